#include "svr_faults.h"

#include <stdlib.h>
#include <string.h>

const char *svr_fault_name(enum svr_fault_kind kind)
{
    static const char *const names[] = {NULL,  "deaf",  "silent", "late", "refuse",
                                        "cut", "noise", "flip",   "stall"};
    return names[kind];
}

static struct svr_fault draw(struct svr_fault_rule *rule)
{
    struct svr_fault fault = {.delay = rule->delay, .bit = rule->bit};
    do {
        fault.kind = (enum svr_fault_kind)(nrand48(rule->seed) % SVR_FAULT_RANDOM);
    } while ((rule->kinds >> fault.kind & 1) == 0);
    if (rule->rate < 1 && fault.bit < 0) {
        fault.bit = (int)nrand48(rule->seed);
    }
    return fault;
}

struct svr_fault svr_faults_take(struct svr_faults *faults, uint8_t address, char command)
{
    for (size_t i = 0; i < faults->count; i++) {
        struct svr_fault_rule *rule = &faults->rules[i];
        if ((rule->address != 0 && rule->address != address) ||
            (rule->command != 0 && rule->command != command) || erand48(rule->seed) >= rule->rate) {
            continue;
        }
        struct svr_fault fault = draw(rule);
        faults->struck++;
        if (--rule->times == 0) {
            faults->count--;
            memmove(rule, rule + 1, (faults->count - i) * sizeof *rule);
        }
        return fault;
    }
    return (struct svr_fault){.kind = SVR_FAULT_NONE};
}

void svr_fault_spoil(struct svr_fault fault, struct frame *reply, size_t tail)
{
    static const uint8_t noise[] = {0xFF, 0x55, 0xAA};
    if (fault.kind == SVR_FAULT_SILENT) {
        reply->size = 0;
    } else if (fault.kind == SVR_FAULT_CUT) {
        reply->size /= 2;
    } else if (fault.kind == SVR_FAULT_NOISE) {
        memmove(reply->bytes + sizeof noise, reply->bytes, reply->size);
        memcpy(reply->bytes, noise, sizeof noise);
        reply->size += sizeof noise;
    } else if (fault.kind == SVR_FAULT_FLIP) {
        size_t bit = fault.bit < 0 ? 8 * (reply->size - tail - 1) : (size_t)fault.bit;
        reply->bytes[bit / 8 % reply->size] ^= (uint8_t)(1U << bit % 8);
    }
}
