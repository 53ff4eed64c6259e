#include "events.h"

#include <stdio.h>

#include "scale.h"

/* A root or a filter fills every digit that it is given. */
enum { MEASURED_DIGITS = 7, PLAIN_DIGITS = 10, TOTAL_DIGITS = 15 };

/* As long as an event's text. */
struct amount {
    char text[1200];
};

/* "42.5 %", or "open (1)". */
static struct amount amount_in(const struct config_tag *tag, double value, int digits)
{
    struct amount amount;
    const char *state = config_state_name(tag, value);
    if (state != NULL) {
        snprintf(amount.text, sizeof amount.text, "%s (%g)", state, value);
    } else {
        snprintf(amount.text, sizeof amount.text, "%.*g%s%s", digits, value,
                 tag->unit[0] != '\0' ? " " : "", tag->unit);
    }
    return amount;
}

static struct amount amount_of(const struct config_tag *tag, double value)
{
    bool is_measured = tag_has_signal(tag) || tag->smoothing_ms > 0;
    return amount_in(tag, value, is_measured ? MEASURED_DIGITS : PLAIN_DIGITS);
}

void tag_note_alarm(const struct journal *journal, const struct config_tag *tag,
                    const struct tag_alarm *alarm, double value)
{
    const struct amount amount = amount_of(tag, value);
    if (alarm->status != TAG_IN_RANGE) {
        bool is_above = alarm->status == TAG_ABOVE;
        journal_note(journal, JOURNAL_LIMIT, tag->name, "", "%s is %s of %.10g", amount.text,
                     is_above ? "above the maximum" : "below the minimum",
                     is_above ? tag->max : tag->min);
    } else if (alarm->pending != TAG_IN_RANGE) {
        /* It has gone straight past the other limit, whose delay is running. */
        journal_note(journal, JOURNAL_LIMIT, tag->name, "", "%s is no longer %s", amount.text,
                     alarm->pending == TAG_BELOW ? "above the maximum" : "below the minimum");
    } else {
        journal_note(journal, JOURNAL_LIMIT, tag->name, "", "%s is back in range", amount.text);
    }
}

void tag_note_loop(const struct journal *journal, const struct config_tag *tag,
                   const struct tag_loop *loop, double volts)
{
    const struct config_signal *signal = &tag->scale.signal;
    const char *unit = config_signal_unit(signal);
    double level = volts / config_signal_volts(&tag->scale, 1);
    if (!loop->is_faulty) {
        journal_note(journal, JOURNAL_SIGNAL, tag->name, "", "the signal is back, at %.5g %s",
                     level, unit);
        return;
    }
    bool is_low = level < signal->from;
    journal_note(
        journal, JOURNAL_SIGNAL, tag->name, "",
        "signal fault: %.5g %s is too %s for %g-%g %s; check the transmitter, and look for "
        "%s%s",
        level, unit, is_low ? "low" : "high", signal->from, signal->to, unit,
        is_low ? "a broken wire" : "a short circuit",
        tag_loop_is_restless(loop)
            ? ". It comes and goes, so its end is noted only after a minute without it"
            : "");
}

void tag_note_unset(const struct journal *journal, const struct config_tag *tag)
{
    journal_note(journal, JOURNAL_LIMIT, tag->name, "",
                 "the alarm is over, since the output has lost its setting");
}

void tag_note_unwatched(const struct journal *journal, enum journal_kind kind,
                        const struct config_tag *tag)
{
    journal_note(journal, kind, tag->name, "", "the %s is no longer watched, after a reload",
                 kind == JOURNAL_SIGNAL ? "signal" : "limit");
}

void tag_note_write(const struct journal *journal, const struct config_tag *tag, double value,
                    const char *who)
{
    journal_note(journal, JOURNAL_OUTPUT, tag->name, who, "set to %s", amount_of(tag, value).text);
}

void tag_note_total(const struct journal *journal, const struct config_tag *tag, double was,
                    double total, const char *who)
{
    journal_note(journal, JOURNAL_COMMAND, tag->name, who, "set the total from %s to %s",
                 amount_in(tag, was, TOTAL_DIGITS).text, amount_in(tag, total, TOTAL_DIGITS).text);
}
