/* From a capture to what it says about the rack, and to its exchanges. No I/O. */
#ifndef TAP_ANALYSIS_H
#define TAP_ANALYSIS_H

#include "tap/capture.h"
#include "tap/findings.h"

enum tap_outcome { TAP_DONE, TAP_REFUSED, TAP_UNANSWERED, TAP_SPOILED, TAP_OUTCOMES };

struct tap_bytes {
    const uint8_t *at; /* valid as long as the analysis is */
    size_t size;
};

struct tap_exchange {
    usec_t at;
    enum tap_outcome outcome;
    struct tap_bytes request; /* the bodies; the reply's is empty if none came */
    struct tap_bytes reply;
    struct tap_bytes
        sent; /* all of the host's bytes and the rack's, if they fit; else the bodies */
    struct tap_bytes answered;
    usec_t took;
    char meaning[64]; /* "read M204_00, parameter 0x05" */
};

struct tap_analysis;

struct tap_analysis *tap_analyse(const struct tap_capture *capture);
void tap_analysis_free(struct tap_analysis *analysis);
const struct tap_findings *tap_findings_of(const struct tap_analysis *analysis);
/* 0 unless a frame was found. */
size_t tap_exchange_count(const struct tap_analysis *analysis);
struct tap_exchange tap_exchange_at(const struct tap_analysis *analysis, size_t which);

#endif
