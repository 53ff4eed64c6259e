#include "notices.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "mpsu/names.h"

struct subject notices_subject(const struct notices *notices, const struct rack_module *module)
{
    struct subject subject;
    if (module == NULL) {
        snprintf(subject.text, sizeof subject.text, "%s", notices->rack);
    } else {
        snprintf(subject.text, sizeof subject.text, "%s.%s", notices->rack,
                 mpsu_module_name(notices->types, module->id).text);
    }
    return subject;
}

void notices_report(const struct notices *notices, const struct rack_module *module,
                    enum log_level level, enum journal_kind kind, const char *format, ...)
{
    char text[1100];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct subject subject = notices_subject(notices, module);
    log_say(notices->log, level, "%s: %s", subject.text, text);
    journal_note(&notices->journal, kind, subject.text, "", "%s", text);
}

static struct subject channel_subject(const struct notices *notices, struct channel channel)
{
    struct subject subject;
    snprintf(subject.text, sizeof subject.text, "%s.%s", notices->rack,
             mpsu_channel_name(notices->types, channel).text);
    return subject;
}

static void note_channel(const struct notices *notices, const struct rack_module *module,
                         unsigned number, const char *who)
{
    const struct mpsu_side *side = &module->type->outputs;
    const struct channel output = mpsu_channel_of(module->type, module->id.number, true, number);
    const struct subject subject = channel_subject(notices, output);
    double value = mpsu_value_of(side->kind, module->outputs, number);
    journal_note(&notices->journal, JOURNAL_OUTPUT, subject.text, who, "%s to %g%s",
                 side->kind == CHANNEL_COUNTERS ? "preset" : "set", value,
                 side->kind == CHANNEL_ANALOG ? " V" : "");
    if (notices->observer->output_set != NULL) {
        notices->observer->output_set(notices->observer->context, output, value, who);
    }
}

void notices_outputs(const struct notices *notices, const struct rack_module *module, unsigned word,
                     uint16_t bits, const char *who)
{
    const struct mpsu_side *side = &module->type->outputs;
    for (unsigned channel = 0; channel < side->channels; channel++) {
        unsigned own = side->kind == CHANNEL_BITS ? 1U << channel % MPSU_BITS_PER_WORD : UINT16_MAX;
        if (mpsu_word_of(side->kind, channel) == word && (bits & own) != 0) {
            note_channel(notices, module, channel, who);
        }
    }
}

void notices_total(const struct notices *notices, struct channel counter, uint64_t was,
                   uint64_t total, const char *who)
{
    const struct subject subject = channel_subject(notices, counter);
    struct error text;
    error_set(&text, "set the total from %" PRIu64 " to %" PRIu64 " pulses", was, total);
    journal_note(&notices->journal, JOURNAL_COMMAND, subject.text, who, "%s", text.text);
    log_say(notices->log, LEVEL_INFO, "%s: %s, asked by %s", subject.text, text.text, who);
    if (notices->observer->total_set != NULL) {
        notices->observer->total_set(notices->observer->context, counter, was, total, who);
    }
}

void notices_command(const struct notices *notices, const struct rack_image *image,
                     const struct device_action *action, const char *who)
{
    static const char *const texts[] = {
        [DEVICE_REFRESH] = "read now, or send the outputs again",
        [DEVICE_TEST] = "self-test",
        [DEVICE_RESTART] = "restart",
        [DEVICE_SET_SCAN] = "set scan to",
        [DEVICE_SET_TIMEOUT] = "set timeout_ms to",
        [DEVICE_SET_PERIOD] = "set period_ms to",
        [DEVICE_SET_MASK] = "set mask to",
        [DEVICE_STOP_SCAN] = "stop the scan",
        [DEVICE_RESUME_SCAN] = "resume the scan",
        [DEVICE_REDISCOVER] = "rediscover",
        [DEVICE_ACKNOWLEDGE] = "acknowledge",
    };
    bool is_setting = action->verb >= DEVICE_SET_SCAN && action->verb <= DEVICE_SET_MASK;
    bool of_module = is_setting || action->verb < DEVICE_RESTART;
    struct subject subject =
        notices_subject(notices, of_module ? rack_find_module(image, action->module) : NULL);
    struct error text;
    error_set(&text, is_setting ? "%s %u" : "%s", texts[action->verb], action->value);
    journal_note(&notices->journal, JOURNAL_COMMAND, subject.text, who, "%s", text.text);
    /* A PLC may ask for these two in every cycle. */
    if (action->verb != DEVICE_REFRESH && action->verb != DEVICE_TEST) {
        log_say(notices->log, LEVEL_INFO, "%s: %s, asked by %s", subject.text, text.text, who);
    }
}
