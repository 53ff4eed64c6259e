/* A unit's registers. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "driver.h"
#include "map/encoding.h"

enum own_status {
    CLOCK_ERROR = FIRST_OWN_STATUS,
    UNREAD_SAMPLES = CLOCK_ERROR + 2,
    UNREAD_MESSAGES
};

static void read_own_status(const struct view *view, struct span span, uint16_t *values)
{
    const struct svr188_unit *unit = svr188_unit_of(view->unit->device);
    uint16_t error[2];
    encoding_put(TAG_INT32, view->word_order,
                 unit->clock.is_known ? (double)unit->clock.error / SECOND : NAN, error);
    span_put(span, values, CLOCK_ERROR, error, 2);
    for (unsigned i = 0; i < COUNT_OF(unit->collectors); i++) {
        const struct svr188_collector *collector = &unit->collectors[i];
        const uint16_t unread = collector->knows_unread
                                    ? (uint16_t)usec_min(collector->unread, UINT16_MAX - 1)
                                    : UINT16_MAX;
        span_put(span, values, UNREAD_SAMPLES + i, &unread, 1);
    }
}

/* While the slots are in doubt, any channel may stand where a master expects another. */
static const struct svr188_entry *served_in(const struct svr188_unit *unit, unsigned slot)
{
    return unit->stored.is_in_doubt ? NULL : svr188_in_slot(&unit->image, slot);
}

static void read_codes(const struct view *view, struct span span, uint16_t *values)
{
    const struct svr188_unit *unit = svr188_unit_of(view->unit->device);
    for (unsigned slot = span.first; slot < span.end; slot++) {
        const struct svr188_entry *entry = served_in(unit, slot);
        int16_t status = INT16_MIN;
        svr188_fresh_status(&unit->image, entry, view->now, &status);
        enum quality quality = unit->stored.is_in_doubt
                                   ? QUALITY_NOT_READ
                                   : svr188_value(&unit->image, entry, view->now).quality;
        values[slot - span.first] =
            span.base == SVR188_STATUSES ? (uint16_t)status : (uint16_t)quality;
    }
}

static unsigned slot_at(struct span span, unsigned offset)
{
    return (span.base + offset - SVR188_VALUES) / 2;
}

/* An empty slot, and an input among the holding registers, read NaN and are no bad data. */
static enum finding read_values(struct view *view, struct span span, uint16_t *values)
{
    const struct svr188_unit *unit = svr188_unit_of(view->unit->device);
    enum finding finding = FINDS_WRONG_TABLE;
    for (unsigned at = span.first - span.first % 2; at < span.end; at += 2) {
        const struct svr188_entry *entry = served_in(unit, slot_at(span, at));
        if (entry == NULL && (!unit->image.has_list || unit->stored.is_in_doubt)) {
            return FINDS_UNDISCOVERED;
        }
        uint16_t registers[2];
        encoding_put(TAG_FLOAT32, view->word_order, NAN, registers);
        if (entry != NULL &&
            (span.table == TABLE_INPUT || svr188_is_output(entry) || !entry->is_described)) {
            finding = FINDS_RIGHT_TABLE;
            const struct channel_value value = svr188_value(&unit->image, entry, view->now);
            view->has_outputs |= value.is_output;
            if (value.quality == QUALITY_GOOD || !view_mark_bad(view, TAG_FLOAT32, registers)) {
                encoding_put(TAG_FLOAT32, view->word_order, value.value, registers);
            }
        }
        if (values != NULL) {
            span_put(span, values, at, registers, 2);
        }
    }
    return finding;
}

static enum finding read_block(struct view *view, struct span span, uint16_t *values)
{
    if (span.base == 0) {
        read_own_status(view, span, values);
        return FINDS_RIGHT_TABLE;
    }
    bool holds_values = span.base < SVR188_STATUSES;
    if (span.base > SVR188_QUALITIES ||
        !(span.table == TABLE_INPUT || (span.table == TABLE_HOLDING && holds_values))) {
        return FINDS_NO_ADDRESS;
    }
    if (holds_values) {
        return read_values(view, span, values);
    }
    if (values != NULL) {
        read_codes(view, span, values);
    }
    return FINDS_RIGHT_TABLE;
}

static bool is_owned(const struct tag_set *tags, const struct svr188_entry *entry)
{
    const struct channel channel = svr188_channel_of(entry);
    return tag_set_owner(tags, &channel) != NULL;
}

static enum map_answer write_block(struct draft *draft, struct span span, const uint16_t *values)
{
    const struct svr188_unit *unit = svr188_unit_of(draft->unit->device);
    if (span.table != TABLE_HOLDING || span.base >= SVR188_STATUSES || span.first % 2 != 0 ||
        span.end % 2 != 0) {
        return MAP_BAD_ADDRESS;
    }
    if (unit->stored.is_in_doubt) {
        return MAP_DEVICE_FAILURE;
    }
    for (unsigned at = span.first; at < span.end; at += 2) {
        const struct svr188_entry *entry = served_in(unit, slot_at(span, at));
        if (entry == NULL) {
            return unit->image.has_list ? MAP_BAD_ADDRESS : MAP_NO_ANSWER;
        }
        if ((entry->is_described && !svr188_is_output(entry)) ||
            is_owned(draft->unit->tags, entry)) {
            return MAP_BAD_ADDRESS;
        }
        struct device_action action;
        double value = encoding_get(TAG_FLOAT32, draft->word_order, values + (at - span.first));
        bool is_valid = svr188_plan_write(&unit->image, entry, value, &action);
        draft_add(draft, is_valid, action);
    }
    return MAP_OK;
}

static void list_entry(const struct map_lister *lister, const struct svr188_entry *entry)
{
    const struct svr188_subject name =
        svr188_subject(device_name(lister->device), entry->label.text);
    bool is_output = svr188_is_output(entry);
    const char *what = !entry->is_listed ? "a channel that is gone"
                       : is_output       ? "output"
                                         : "input";
    lister->visit(lister->context,
                  &(struct map_entry){name.text, is_output ? TABLE_HOLDING : TABLE_INPUT,
                                      (uint16_t)(SVR188_VALUES + 2 * entry->slot), TAG_FLOAT32,
                                      is_output && !is_owned(lister->tags, entry), "", what});
    static const struct map_register codes[] = {
        {"status", "", "the unit's own: 0 normal; -1 below; -2 above; -3 inactive; -7 invalid",
         MAP_INPUT(SVR188_STATUSES), .is_signed = true},
        {"quality", "", "0 good; otherwise the data is bad", MAP_INPUT(SVR188_QUALITIES)},
    };
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        map_list_register(lister, entry->label.text, entry->slot, &codes[i]);
    }
}

static bool list(const struct map_lister *lister)
{
    static const struct map_register registers[] = {
        {"clock_error", "s", "by which the unit's clock is ahead", MAP_INPUT(CLOCK_ERROR), true,
         true},
        {"unread_samples", "", "still to be collected; 65535 if not known",
         MAP_INPUT(UNREAD_SAMPLES)},
        {"unread_messages", "", "still to be collected; 65535 if not known",
         MAP_INPUT(UNREAD_MESSAGES)},
    };
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        map_list_register(lister, "", 0, &registers[i]);
    }
    struct svr188_image *image = svr188_snapshot(lister->device);
    for (unsigned slot = 0; slot < SVR188_SLOTS && image->has_list; slot++) {
        if (svr188_in_slot(image, slot) != NULL) {
            list_entry(lister, svr188_in_slot(image, slot));
        }
    }
    bool is_whole = image->discovered;
    free(image);
    return is_whole;
}

const struct map_blocks svr188_blocks = {read_block, write_block, NULL, list};
