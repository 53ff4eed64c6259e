/* Framing a reply, and spoiling it on request. */
#ifndef SIM_FAULTS_H
#define SIM_FAULTS_H

#include "model.h"

enum { FAULTS_AT_ONCE = 64, FRAME_SIZE = 2 * (MPSU_MAX_FRAMED + 8) };

enum fault_kind {
    FAULT_NONE,
    FAULT_DEAF,
    FAULT_SILENT,
    FAULT_LATE,
    FAULT_REFUSE,
    FAULT_CUT,
    FAULT_LONG,
    FAULT_REPEAT,
    FAULT_SIZE,
    FAULT_STATE,
    FAULT_NO_SERVICE,
    FAULT_NOISE,
    FAULT_RANGE,
    FAULT_FLIP,
    FAULT_KINDS,
};

struct fault {
    enum fault_kind kind;
    bool has_target;
    struct module_id target; /* index 0 is the supervisor */
    uint64_t times;
    usec_t delay;
    uint16_t bit; /* of the data, to be flipped */
};

struct faults {
    size_t count;
    struct fault list[FAULTS_AT_ONCE];
};

struct frame {
    size_t size;
    uint8_t bytes[FRAME_SIZE];
    struct mpsu_handshakes handshakes;
};

const char *fault_name(enum fault_kind kind);
const char *fault_meaning(enum fault_kind kind);
/* The oldest fault that applies to the request, which it uses up once; or FAULT_NONE. */
struct fault faults_take(struct faults *faults, const uint8_t *request);
/* The filler is what the frame's `any` bytes are this time. */
struct frame fault_frame(struct fault fault, const struct mpsu_framing *framing,
                         struct model_reply reply, uint8_t filler);

#endif
