/* Faults that wait for an SVR188's requests, and what they do to a reply. */
#ifndef SIM_SVR_FAULTS_H
#define SIM_SVR_FAULTS_H

#include "faults.h"

/* In the order of the enum. */
#define SVR_FAULT_NAMES "none|deaf|silent|late|refuse|cut|noise|flip|stall|random"

enum svr_fault_kind {
    SVR_FAULT_NONE,
    SVR_FAULT_DEAF,
    SVR_FAULT_SILENT,
    SVR_FAULT_LATE,
    SVR_FAULT_REFUSE,
    SVR_FAULT_CUT,
    SVR_FAULT_NOISE,
    SVR_FAULT_FLIP,
    SVR_FAULT_STALL,
    SVR_FAULT_RANDOM, /* stands for those before the stall */
};

struct svr_fault {
    enum svr_fault_kind kind;
    usec_t delay;
    int bit; /* of the reply, modulo its length; -1 is the lowest of the last result */
};

struct svr_fault_rule {
    unsigned kinds;  /* a bit for each that it draws from */
    uint8_t address; /* 0: any */
    char command;    /* 0: any */
    uint64_t times;
    double rate;
    unsigned short seed[3];
    usec_t delay;
    int bit;
};

struct svr_faults {
    size_t count;
    struct svr_fault_rule rules[FAULTS_AT_ONCE];
    uint64_t struck;
};

/* NULL for none. */
const char *svr_fault_name(enum svr_fault_kind kind);
/* From the oldest rule that strikes this request, which it uses up once. */
struct svr_fault svr_faults_take(struct svr_faults *faults, uint8_t address, char command);
/* The tail is what follows the results: any checksum, and the CR. */
void svr_fault_spoil(struct svr_fault fault, struct frame *reply, size_t tail);

#endif
