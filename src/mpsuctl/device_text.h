/* A device's status, as people read it. */
#ifndef MPSUCTL_DEVICE_TEXT_H
#define MPSUCTL_DEVICE_TEXT_H

#include <jansson.h>

#include "commands.h"

void ctl_print_device(const struct ctl_options *options, const json_t *device);
void ctl_print_headline(const json_t *device);
/* Its modules, or its channels. */
void ctl_print_parts(const struct ctl_options *options, const json_t *device);
/* Of a device or of the gateway. */
void ctl_print_alarms(const char *heading, const json_t *view);

#endif
