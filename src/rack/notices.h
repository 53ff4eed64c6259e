/* What a rack tells people, in the log and the event log. */
#ifndef RACK_NOTICES_H
#define RACK_NOTICES_H

#include "base/journal.h"
#include "base/log.h"
#include "rack/rack.h"

struct notices {
    const char *rack;
    const struct mpsu_types *types;
    struct log *log;
    struct journal journal;
    const struct device_observer *observer; /* hears of outputs and totals too */
};

struct subject {
    char text[CONFIG_MAX_NAME + 32];
};

/* "boiler.M204_00", or for a NULL module "boiler". */
struct subject notices_subject(const struct notices *notices, const struct rack_module *module);
/* To both logs. */
void notices_report(const struct notices *notices, const struct rack_module *module,
                    enum log_level level, enum journal_kind kind, const char *format, ...)
    PRINTF_LIKE(5, 6);
/* An event for each channel that has one of the bits, with the value that the module shows. */
void notices_outputs(const struct notices *notices, const struct rack_module *module, unsigned word,
                     uint16_t bits, const char *who);
void notices_total(const struct notices *notices, struct channel counter, uint64_t was,
                   uint64_t total, const char *who);
void notices_command(const struct notices *notices, const struct rack_image *image,
                     const struct device_action *action, const char *who);

#endif
