/* The state of a device as a whole, in the terms that all devices share. */
#ifndef DEVICE_STATUS_H
#define DEVICE_STATUS_H

#include "base/clock.h"
#include "base/error.h"
#include "mpsu/codes.h"

/* Masters read these numbers, so they never change. */
enum device_state {
    DEVICE_IN_ORDER = 0,
    DEVICE_MODULES_CHANGED = 1,
    DEVICE_RESTART_FAILED = 2,
    DEVICE_NOT_DISCOVERED = 3,
    DEVICE_RESTARTING = 4,
};

enum device_store_state {
    DEVICE_STORE_IN_ORDER = 0,
    DEVICE_STORE_FAILING = 1,
    DEVICE_STORE_WAS_LOST = 2, /* damaged or out of date at the start, and not yet acknowledged */
};

struct device_status {
    enum device_state state;
    enum device_store_state store;
    enum mpsu_result last_result;
    bool discovered;
    bool link_up;
    bool is_restarting;
    bool scan_stopped;
    bool watchdog_tripped;
    bool is_wrong_device;
    uint32_t parts; /* the modules that it lists, or else its channels */
    uint32_t writes_waiting;
    uint32_t timeout_ms;
    uint64_t exchanges;
    uint64_t failed_exchanges;
    uint64_t rejected_readings;
    uint64_t scan_cycles;
    uint64_t discoveries;  /* completed after a fault or a command */
    usec_t discovery_time; /* that one may take beyond its time-outs */
    usec_t started_at;
    usec_t last_cycle;
    usec_t wire_time; /* all bytes on its line so far, at the configured baud rate */
};

/* The same, with the texts that only people need. Each is empty if there is nothing to say. */
struct device_summary {
    struct device_status status;
    struct error trouble; /* why it cannot serve masters */
    struct error warning;
    const char *state_text;
    const char *store_text;
};

const char *device_state_text(enum device_state state);
const char *device_store_text(enum device_store_state state);

#endif
