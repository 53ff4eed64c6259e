/* What tap and explain print. */
#ifndef MPSUCTL_EXPLAIN_H
#define MPSUCTL_EXPLAIN_H

#include "commands.h"
#include "tap/analysis.h"

/* A whole configuration; or only comments, with the bytes aligned, if no frame was found. */
void ctl_print_analysis(FILE *out, const struct tap_capture *capture,
                        const struct tap_analysis *analysis, bool with_exchanges);
enum ctl_exit ctl_explain_capture(const struct ctl_options *options,
                                  const struct tap_capture *capture, bool with_exchanges);

#endif
