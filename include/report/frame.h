/* A traced frame, in hex and in words. */
#ifndef REPORT_FRAME_H
#define REPORT_FRAME_H

#include <jansson.h>

#include "device/device.h"

/* The device is that of a TRACE_DEVICE frame, and NULL for a master's. */
json_t *report_frame(const struct device *device, const struct trace_frame *frame);

#endif
