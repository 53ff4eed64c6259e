/* A traced frame, in hex and in words. */
#ifndef REPORT_FRAME_H
#define REPORT_FRAME_H

#include <jansson.h>

#include "base/trace.h"
#include "mpsu/types.h"

/* `reply_prefix` is the number of bytes that the frame's rack sends before a reply. */
json_t *report_frame(const struct mpsu_types *types, const struct trace_frame *frame,
                     size_t reply_prefix);

#endif
