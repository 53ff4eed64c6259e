/* The codes of all devices, in words. */
#include "device/job.h"
#include "device/status.h"
#include "device/value.h"

const char *quality_text(enum quality quality)
{
    static const char *const texts[] = {
        [QUALITY_GOOD] = "good",
        [QUALITY_NOT_READ] = "not read yet",
        [QUALITY_NO_ANSWER] = "no answer",
        [QUALITY_MODULE_ERROR] = "module error",
        [QUALITY_SCAN_STOPPED] = "scan stopped",
        [QUALITY_GONE] = "gone from the rack",
        [QUALITY_STALE] = "stale",
        [QUALITY_TEST_FAILED] = "self-test failed",
        [QUALITY_SIGNAL_FAULT] = "signal fault",
    };
    return texts[quality];
}

const char *device_state_text(enum device_state state)
{
    static const char *const texts[] = {
        [DEVICE_IN_ORDER] = "in order",
        [DEVICE_MODULES_CHANGED] = "the module set changed",
        [DEVICE_RESTART_FAILED] = "restart failed",
        [DEVICE_NOT_DISCOVERED] = "not discovered yet",
        [DEVICE_RESTARTING] = "restarting",
    };
    return texts[state];
}

const char *device_store_text(enum device_store_state state)
{
    static const char *const texts[] = {
        [DEVICE_STORE_IN_ORDER] = "in order",
        [DEVICE_STORE_FAILING] = "the state files cannot be written; check the disk",
        [DEVICE_STORE_WAS_LOST] =
            "stored state was lost; check outputs and totals, then acknowledge",
    };
    return texts[state];
}

struct error device_outcome_text(enum device_outcome outcome, const char *noun)
{
    static const char *const texts[] = {
        [DEVICE_DONE] = "done",
        [DEVICE_PENDING] = "pending",
        [DEVICE_BUSY] =
            "not sent: the line was busy, the outputs were going safe, or a later write came first",
        [DEVICE_LATCHED] = "not sent: the watchdog has tripped, and must be acknowledged first",
    };
    struct error text;
    if (outcome == DEVICE_REFUSED) {
        error_set(&text, "the %s says that the operation failed", noun);
    } else if (outcome == DEVICE_NO_ANSWER) {
        error_set(&text, "no valid answer from the %s", noun);
    } else {
        error_set(&text, "%s", texts[outcome]);
    }
    return text;
}
