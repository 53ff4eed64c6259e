/* What is known of a rack. Its thread publishes here; everybody else only reads. */
#ifndef RACK_IMAGE_H
#define RACK_IMAGE_H

#include "base/clock.h"
#include "config/config.h"
#include "device/status.h"
#include "device/value.h"
#include "mpsu/reply.h"
#include "mpsu/resources.h"
#include "mpsu/types.h"

/* The 40 modules that a rack can hold, and room to remember those that have gone. */
enum {
    RACK_SLOTS = 64,
    RACK_NO_SLOT = RACK_SLOTS,
    RACK_BLOCKS = MPSU_LAST_BASE / MPSU_BLOCK_SIZE + 1
};

struct rack_module {
    struct module_id id;
    const struct mpsu_type *type; /* NULL if unknown: listed, and otherwise left alone */
    uint16_t base;                /* 0 if unmapped */
    bool present;
    struct config_scan scan;

    enum quality fault; /* GOOD, or past its retries NO_ANSWER or MODULE_ERROR */
    enum mpsu_result last_result;
    uint16_t test_code;
    uint64_t errors;
    uint64_t rejected_readings; /* that the next did not bear out */

    bool is_read;         /* the inputs answer the present mask, in this run of the rack */
    usec_t read_at;       /* when the oldest of the inputs was asked for; 0 if never */
    usec_t checking_time; /* of its latest reading, if that had to be repeated; or 0 */
    uint32_t read_words;  /* a bit for each input word that holds a reading */
    uint16_t inputs[MPSU_MAX_WORDS];
    uint64_t totals[MPSU_MAX_WORDS]; /* of counters: the counts, accumulated across wraps */

    usec_t written_at;        /* when the rack last confirmed a write; 0 if never */
    uint32_t confirmed_words; /* the other output words are assumed */
    uint32_t unset_words;     /* never written, or known to have been lost since */
    uint16_t outputs[MPSU_MAX_WORDS];
};

struct rack_image {
    const struct mpsu_types *types; /* constant, and there for as long as the rack */
    bool discovered;
    bool link_up;
    bool restarting;
    bool restart_failed;
    bool modules_changed;
    bool wrong_rack; /* another configured rack answers on this port. The link counts as down */
    bool watchdog_armed;
    bool watchdog_tripped;
    bool watchdog_latched;
    enum device_store_state store;
    const char *warning;     /* about the configuration; a constant text, or NULL */
    bool repeats_crowd_line; /* writes that change nothing take over a fifth of it */
    bool scan_stopped;
    usec_t scan_stopped_at;
    char link_fault[320]; /* while the link is down: the cause and the remedy */
    struct mpsu_framing framing;
    uint32_t timeout_ms; /* for modules without their own */

    enum mpsu_result last_result;
    uint64_t exchanges;
    uint64_t failed_exchanges;
    uint64_t rejected_readings;
    uint64_t outages;
    uint64_t scan_cycles;
    uint64_t discoveries; /* resource tables accepted after a fault or a command */
    usec_t started_at;
    usec_t last_cycle;
    usec_t normal_cycle; /* of the scan alone, without writes or faults */
    usec_t wire_time;    /* all bytes so far, at the configured baud rate */
    uint32_t writes_waiting;

    size_t listed_count;
    uint8_t listed[MPSU_MAX_MODULES]; /* slots, in the order of the resource table */
    size_t module_count;
    struct rack_module modules[RACK_SLOTS]; /* a module keeps its slot, even when gone */
    uint8_t block_owner[RACK_BLOCKS];       /* slot + 1 for each hundred addresses, or 0 */
};

static inline uint64_t rack_slot_bit(size_t slot)
{
    return UINT64_C(1) << slot;
}

/* Both return NULL if there is no such module. */
const struct rack_module *rack_find_module(const struct rack_image *image, struct module_id id);
const struct rack_module *rack_module_at_address(const struct rack_image *image, uint16_t address);

enum device_state rack_state(const struct rack_image *image);

/* Freshness is decided here and nowhere else. A reader who has waited for the rack passes the time
 * at which it asked as `now`, so that its own wait does not make the answer stale. */
enum quality rack_input_quality(const struct rack_image *image, const struct rack_module *module,
                                usec_t now);
enum quality rack_output_quality(const struct rack_image *image, const struct rack_module *module);
/* That of the inputs, if the module has any. */
enum quality rack_module_quality(const struct rack_image *image, const struct rack_module *module,
                                 usec_t now);
usec_t rack_stale_after(const struct rack_image *image, const struct rack_module *module);
bool rack_has_inputs(const struct rack_module *module);
bool rack_outputs_confirmed(const struct rack_module *module);
/* A bit for each input word that the scan wants. */
uint32_t rack_words_to_read(const struct rack_module *module);
/* And for each that it asks for, to be sure of getting those. */
uint32_t rack_words_to_ask(const struct rack_image *image, const struct rack_module *module,
                           uint32_t wanted);
bool rack_input_is_known(const struct rack_module *module, unsigned word);

/* Any channel of a known type. One outside its module's mask has QUALITY_SCAN_STOPPED; one whose
 * module the rack does not list has QUALITY_GONE. */
struct channel_value rack_channel_value(const struct rack_image *image,
                                        const struct channel *channel, usec_t now);

#define RACK_REPEATS_ADVICE                                                                        \
    "writes that change nothing take over a fifth of the line, which slows the scan and other "    \
    "writes; set repeat_writes = skip"

#endif
