/* A unit and its channels, for people. */
#include <event2/buffer.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "driver.h"
#include "report/json.h"

static void put_details(json_t *view, const struct svr188_image *image,
                        const struct svr188_entry *entry, usec_t now)
{
    const struct svr188_description *description = &entry->description;
    bool is_described = entry->is_described;
    report_put(view, "slot",
               entry->slot != SVR188_NO_SLOT ? json_integer(entry->slot) : json_null());
    report_put(view, "present", json_boolean(entry->is_listed));
    report_put(view, "period_ms",
               report_number(is_described ? description->period_s * 1000.0 : NAN));
    report_put(view, "min", report_number(is_described ? description->min : NAN));
    report_put(view, "max", report_number(is_described ? description->max : NAN));
    report_put(view, "errors", report_count(entry->errors));
    int16_t status;
    bool is_fresh = svr188_fresh_status(image, entry, now, &status);
    report_put(view, "own_status", is_fresh ? json_integer(status) : json_null());
    report_put(view, "own_status_text",
               is_fresh ? json_string(svr188_status_text(status)) : json_null());
}

static json_t *channels_view(const struct svr188_image *image)
{
    json_t *channels = json_array();
    usec_t now = clock_now();
    for (size_t i = 0; i < image->count && image->has_list; i++) {
        const struct svr188_entry *entry = &image->entries[i];
        const struct channel_value value = svr188_value(image, entry, now);
        json_t *view = json_object();
        report_put(view, "name", report_text(entry->label.text));
        report_put(view, "output", json_boolean(value.is_output));
        const struct channel channel = svr188_channel_of(entry);
        report_put_quality(view, &channel, value.quality);
        report_put(view, "age_ms", report_age(value.at, now));
        put_details(view, image, entry, now);
        json_array_append_new(channels, view);
    }
    return channels;
}

static double unread_of(const struct svr188_unit *unit, const struct svr188_collector *collector)
{
    return unit->image.link_up && collector->knows_unread ? (double)collector->unread : NAN;
}

/* What the unit said of itself is not known while it is silent. */
static json_t *figures_view(const struct svr188_unit *unit)
{
    json_t *figures = json_array();
    report_add_figure(figures, "address", "Address on the bus", unit->config->address);
    report_add_figure(figures, "clock_error_seconds", "Clock ahead by, in seconds",
                      unit->image.link_up && unit->clock.is_known
                          ? round((double)unit->clock.error / SECOND) + 0.0
                          : NAN);
    if (unit->collectors[0].stream != NULL) {
        const struct svr188_collector *samples = &unit->collectors[0];
        const struct svr188_collector *messages = &unit->collectors[1];
        report_add_figure(figures, "samples_collected_total", "Samples collected",
                          (double)samples->collected);
        report_add_figure(figures, "samples_unread", "Samples still to collect",
                          unread_of(unit, samples));
        report_add_figure(figures, "messages_collected_total", "Messages collected",
                          (double)messages->collected);
        report_add_figure(figures, "messages_unread", "Messages still to collect",
                          unread_of(unit, messages));
    }
    return figures;
}

static json_t *block_view(const char *description, int base, int size)
{
    return json_pack("{sssisi}", "description", description, "base", base, "size", size);
}

static json_t *blocks_view(void)
{
    return json_pack("[ooo]", block_view("values", SVR188_VALUES, 2 * SVR188_SLOTS),
                     block_view("own statuses", SVR188_STATUSES, SVR188_SLOTS),
                     block_view("qualities", SVR188_QUALITIES, SVR188_SLOTS));
}

static const char *trouble_of(const struct svr188_unit *unit)
{
    if (!unit->image.link_up && unit->link_fault.text[0] != '\0') {
        return unit->link_fault.text;
    }
    if (!unit->image.discovered) {
        return device_state_text(DEVICE_NOT_DISCOVERED);
    }
    return unit->stored.is_in_doubt ? SVR188_SLOTS_LOST : "";
}

static void put_warning(const struct svr188_unit *unit, struct error *warning)
{
    const struct svr188_entry *laggard = svr188_find_laggard(&unit->image);
    if (unit->config_warning != NULL) {
        error_set(warning, "%s", unit->config_warning);
    } else if (svr188_clock_is_wrong(&unit->clock)) {
        error_set(warning, "the unit's clock is off by %+.0f s; check utc_offset, and %s",
                  (double)unit->clock.error / SECOND,
                  unit->config->set_clock ? "the gateway's own clock"
                                          : "set the clock or set_clock");
    } else if (laggard != NULL) {
        error_set(warning,
                  "the line is too slow for the periods, so %s counts as good at an age of up to "
                  "%.0f s; raise baud or the periods, or set stale_ms",
                  laggard->label.text, (double)svr188_stale_after(&unit->image, laggard) / SECOND);
    } else {
        error_set(warning, "%s", "");
    }
}

static void summarize(struct device *device, struct device_summary *summary, json_t *view)
{
    struct svr188_unit *unit = memory_new(1, sizeof *unit);
    device_lock(device);
    *unit = *svr188_unit_of(device);
    summary->status = svr188_channels.status(device);
    device_unlock(device);
    summary->state_text = summary->status.state == DEVICE_MODULES_CHANGED
                              ? "the channel set changed"
                              : device_state_text(summary->status.state);
    summary->store_text =
        unit->stored.is_in_doubt ? SVR188_SLOTS_LOST : device_store_text(summary->status.store);
    error_set(&summary->trouble, "%s", trouble_of(unit));
    put_warning(unit, &summary->warning);
    if (view != NULL) {
        report_put(view, "channels", channels_view(&unit->image));
        report_put(view, "figures", figures_view(unit));
        report_put(view, "blocks", blocks_view());
    }
    free(unit);
}

static void visit_entry(const struct svr188_image *image, const struct svr188_entry *entry,
                        const struct report_channel_query *query)
{
    const struct report_channel row = {.channel = svr188_channel_of(entry),
                                       .value = svr188_value(image, entry, query->now),
                                       .has_address = entry->slot != SVR188_NO_SLOT,
                                       .table =
                                           svr188_is_output(entry) ? TABLE_HOLDING : TABLE_INPUT,
                                       .address = (uint16_t)(SVR188_VALUES + 2 * entry->slot),
                                       .details = json_object()};
    report_put(row.details, "channel", report_text(entry->label.text));
    put_details(row.details, image, entry, query->now);
    query->visit(query->context, &row);
}

static bool explain_absence(const struct device *device, const struct svr188_image *image,
                            const char *label, struct error *error)
{
    error_set(error, "SVR188 %s has no %s; it has", device_name(device), label);
    const char *separator = "";
    for (size_t i = 0; i < image->count; i++) {
        if (image->entries[i].is_listed) {
            error_set(error, "%s%s %s", error->text, separator, image->entries[i].label.text);
            separator = ",";
        }
    }
    return error_set(error, "%s%s", error->text, *separator == '\0' ? " no channels" : "");
}

static bool each_channel(struct device *device, const struct report_channel_query *query,
                         struct error *error)
{
    struct svr188_image *image = svr188_snapshot(device);
    const char *wanted = query->channel != NULL ? query->channel->label : NULL;
    for (size_t i = 0; i < image->count; i++) {
        const struct svr188_entry *entry = &image->entries[i];
        if (wanted != NULL ? strcmp(entry->label.text, wanted) == 0
                           : query->for_tags_of == NULL || svr188_is_polled(entry)) {
            visit_entry(image, entry, query);
        }
    }
    bool is_found = wanted == NULL || svr188_find(image, wanted) != NULL ||
                    explain_absence(device, image, wanted, error);
    free(image);
    return is_found;
}

static void decode(const struct device *device, const struct trace_frame *frame,
                   struct evbuffer *out)
{
    if (frame->size == 0) {
        evbuffer_add_printf(out, "%s", mpsu_result_text((enum mpsu_result)frame->result));
        return;
    }
    struct svr188_line line = {.size =
                                   frame->size < SVR188_MAX_LINE ? frame->size : SVR188_MAX_LINE};
    memcpy(line.bytes, frame->bytes, line.size);
    char text[4 * SVR188_MAX_LINE];
    (frame->is_reply ? svr188_explain_reply : svr188_explain_request)(
        &line, svr188_config_of(device->config)->checksum, text, sizeof text);
    evbuffer_add_printf(out, "%s", text);
}

const struct report_views svr188_views = {summarize, each_channel, NULL, "svr188", decode};
