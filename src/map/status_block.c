/* Addresses 0 to 19: the state of the device, and commands to it. */
#include "areas.h"
#include "base/memory.h"
#include "map/encoding.h"

enum status_register {
    STATUS_STATE,
    STATUS_LINK,
    STATUS_RESULT,
    STATUS_SCANNING,
    STATUS_MODULES,
    STATUS_CYCLE,
    STATUS_WRITES,
    STATUS_WATCHDOG,
    STATUS_CYCLES,
    STATUS_STORE,
    STATUS_EXCHANGES = 10,
    STATUS_FAILED = 12,
    STATUS_UPTIME = 14,
    STATUS_WRONG_RACK = 16,
    STATUS_REJECTED = 18,
};

enum control_register { CONTROL_COMMAND, CONTROL_HEARTBEAT };

static const struct map_register registers[] = {
    {"state", "", "0 in order; 1 modules changed; 2 restart failed; 3 not discovered; 4 restarting",
     MAP_INPUT(STATUS_STATE)},
    {"link", "", "1 up; 0 down", MAP_INPUT(STATUS_LINK)},
    {"result", "", "last exchange result", MAP_INPUT(STATUS_RESULT)},
    {"scanning", "", "1 while scanning", MAP_INPUT(STATUS_SCANNING)},
    {"modules", "", "number of modules", MAP_INPUT(STATUS_MODULES)},
    {"cycle", "ms", "last scan cycle", MAP_INPUT(STATUS_CYCLE)},
    {"writes_waiting", "", "writes waiting", MAP_INPUT(STATUS_WRITES)},
    {"watchdog", "", "1 once the watchdog has tripped", MAP_INPUT(STATUS_WATCHDOG)},
    {"cycles", "", "scan cycles, wrapping", MAP_INPUT(STATUS_CYCLES)},
    {"store", "", "0 in order; 1 cannot be written; 2 was lost", MAP_INPUT(STATUS_STORE)},
    {"exchanges", "", "exchanges", MAP_INPUT(STATUS_EXCHANGES), true},
    {"failed_exchanges", "", "failed exchanges", MAP_INPUT(STATUS_FAILED), true},
    {"uptime", "s", "time since the gateway started", MAP_INPUT(STATUS_UPTIME), true},
    {"wrong_rack", "", "1 while another rack answers on the port", MAP_INPUT(STATUS_WRONG_RACK)},
    {"rejected_readings", "", "readings that were not borne out", MAP_INPUT(STATUS_REJECTED), true},
    {"command", "", "1 restart; 2 stop the scan; 3 resume; 4 rediscover; 5 acknowledge",
     MAP_HOLDING(CONTROL_COMMAND)},
    {"heartbeat", "", "any write feeds the watchdog", MAP_HOLDING(CONTROL_HEARTBEAT)},
};

static void put_uint32(const struct view *view, uint64_t count, uint16_t *pair)
{
    encoding_put(TAG_UINT32, view->word_order, (uint32_t)count, pair);
}

static void put_status(const struct view *view, struct span span, uint16_t *values)
{
    const struct device *device = view->unit->device;
    const struct device_status status = device->driver->channels->status(device);
    uint16_t block[FIRST_OWN_STATUS] = {
        [STATUS_STATE] = (uint16_t)status.state,
        [STATUS_LINK] = status.link_up,
        [STATUS_RESULT] = (uint16_t)status.last_result,
        [STATUS_SCANNING] = status.link_up && !status.is_restarting && !status.scan_stopped,
        [STATUS_MODULES] = (uint16_t)status.parts,
        [STATUS_CYCLE] =
            (uint16_t)usec_min((status.last_cycle + MILLISECOND / 2) / MILLISECOND, UINT16_MAX),
        [STATUS_WRITES] = (uint16_t)usec_min(status.writes_waiting, UINT16_MAX),
        [STATUS_WATCHDOG] = status.watchdog_tripped,
        [STATUS_CYCLES] = (uint16_t)status.scan_cycles,
        [STATUS_STORE] = (uint16_t)status.store,
        [STATUS_WRONG_RACK] = status.is_wrong_device,
    };
    put_uint32(view, status.exchanges, block + STATUS_EXCHANGES);
    put_uint32(view, status.failed_exchanges, block + STATUS_FAILED);
    put_uint32(view, status.rejected_readings, block + STATUS_REJECTED);
    put_uint32(view, (uint64_t)((view->now - status.started_at) / SECOND), block + STATUS_UPTIME);
    span_put(span, values, 0, block, FIRST_OWN_STATUS);
}

/* Its bits stand for nothing, and masters read them to see that the gateway is there. */
enum finding status_block_read(struct view *view, struct span span, uint16_t *values)
{
    if (span.table == TABLE_INPUT && values != NULL) {
        put_status(view, span, values);
        view->unit->device->driver->blocks->read(view, span, values);
    }
    bool has_registers = span.table == TABLE_INPUT || span.table == TABLE_HOLDING;
    return has_registers ? FINDS_RIGHT_TABLE : FINDS_NOTHING;
}

static void add_command(struct draft *draft, uint16_t code)
{
    static const enum device_verb commands[] = {DEVICE_RESTART, DEVICE_STOP_SCAN,
                                                DEVICE_RESUME_SCAN, DEVICE_REDISCOVER,
                                                DEVICE_ACKNOWLEDGE};
    if (code > COUNT_OF(commands)) {
        draft->has_bad_value = true;
    } else if (code > 0) {
        enum device_verb verb = commands[code - 1];
        draft_add(draft, device_takes(draft->unit->device, verb),
                  (struct device_action){.verb = verb});
    }
}

enum map_answer status_block_write(struct draft *draft, struct span span, const uint16_t *values)
{
    if (span.table != TABLE_HOLDING || span.end > CONTROL_HEARTBEAT + 1) {
        return MAP_BAD_ADDRESS;
    }
    if (span.first == CONTROL_COMMAND) {
        add_command(draft, values[0]);
    }
    if (span.end > CONTROL_HEARTBEAT) {
        draft_add(draft, true, (struct device_action){.verb = DEVICE_HEARTBEAT});
    }
    return MAP_OK;
}

void status_block_list(const struct map_lister *lister)
{
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        map_list_register(lister, "", 0, &registers[i]);
    }
}
