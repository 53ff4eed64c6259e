/* What the bytes of a frame mean. Any bytes may be given. */
#ifndef REPORT_DECODE_H
#define REPORT_DECODE_H

#include "base/trace.h"
#include "mpsu/types.h"

struct evbuffer;

void report_decode_mpsu(const struct mpsu_types *types, const struct trace_frame *frame,
                        size_t reply_prefix, struct evbuffer *out);
void report_decode_modbus(const struct trace_frame *frame, struct evbuffer *out);

#endif
