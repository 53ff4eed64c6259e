/* The tags that each channel carries, at one moment. */
#ifndef REPORT_LABELS_H
#define REPORT_LABELS_H

#include <jansson.h>

#include "report/target.h"

struct report_labels;

/* Of the target's device, or only of its module. */
struct report_labels *report_labels_new(const struct report_target *target);
void report_labels_free(struct report_labels *labels);
/* Puts "tag_count" and "tags". Where not all fit, those in alarm are the last to be left out. */
void report_put_labels(json_t *view, const struct report_labels *labels, struct channel channel);

#endif
