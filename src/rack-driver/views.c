/* A rack, its modules and their channels, for people. */
#include "modules.h"
#include "mpsu/names.h"
#include "report/json.h"

static json_t *module_view(const struct rack_image *image, const struct rack_module *module,
                           usec_t now)
{
    const struct mpsu_type *type = module->type;
    json_t *view = json_object();
    report_put(view, "name", json_string(mpsu_module_name(image->types, module->id).text));
    report_put(view, "description", report_text(type != NULL ? type->description : "unknown type"));
    report_put(view, "known", json_boolean(type != NULL));
    report_put(view, "present", json_boolean(module->present));
    report_put(view, "base", module->base != 0 ? json_integer(module->base) : json_null());
    report_put_code(view, "test", module->test_code, mpsu_test_text(module->test_code));
    if (type == NULL) {
        return view;
    }
    enum quality quality = rack_module_quality(image, module, now);
    bool has_inputs = rack_has_inputs(module);
    report_put_code(view, "quality", quality, quality_text(quality));
    report_put(view, "age_ms", report_age(has_inputs ? module->read_at : module->written_at, now));
    report_put(view, "errors", report_count(module->errors));
    report_put_code(view, "last_result", module->last_result,
                    mpsu_result_text(module->last_result));
    if (has_inputs) {
        report_put(view, "scan", json_boolean(module->scan.scan));
        report_put(view, "verify", json_boolean(module->scan.verify));
        report_put(view, "rejected_readings", report_count(module->rejected_readings));
    }
    if (mpsu_holds_outputs(type)) {
        report_put(view, "outputs_confirmed", json_boolean(rack_outputs_confirmed(module)));
    }
    return view;
}

static const char *trouble_of(const struct rack_image *image)
{
    if (!image->link_up && image->link_fault[0] != '\0') {
        return image->link_fault;
    }
    if (!image->discovered || image->restarting) {
        return device_state_text(rack_state(image));
    }
    return image->link_up ? "" : "the link is down";
}

static void put_own(json_t *view, const struct rack_image *image)
{
    report_put(view, "wrong_rack", json_boolean(image->wrong_rack));
    report_put(view, "outages", report_count(image->outages));
    report_put(view, "watchdog_armed", json_boolean(image->watchdog_armed));
    report_put(view, "watchdog_tripped", json_boolean(image->watchdog_tripped));
    report_put(view, "watchdog_latched", json_boolean(image->watchdog_latched));
    report_put(view, "framing", json_string(mpsu_framing_describe(&image->framing).text));
    report_put(view, "advice",
               image->repeats_crowd_line ? json_string(RACK_REPEATS_ADVICE) : json_null());
    json_t *modules = json_array();
    usec_t now = clock_now();
    for (size_t slot = 0; slot < image->module_count; slot++) {
        json_array_append_new(modules, module_view(image, &image->modules[slot], now));
    }
    report_put(view, "modules", modules);
}

static void summarize(struct device *device, struct device_summary *summary, json_t *view)
{
    struct rack_image image;
    rack_device_snapshot(device, &image);
    summary->status = rack_status_of(&image);
    summary->state_text = device_state_text(summary->status.state);
    summary->store_text = device_store_text(image.store);
    error_set(&summary->trouble, "%s", trouble_of(&image));
    error_set(&summary->warning, "%s", image.warning != NULL ? image.warning : "");
    if (view != NULL) {
        put_own(view, &image);
    }
}

static void visit_channel(const struct rack_image *image, const struct rack_module *module,
                          struct channel channel, const struct report_channel_query *query)
{
    struct report_channel row = {channel, rack_channel_value(image, &channel, query->now),
                                 .details = json_object()};
    report_put(row.details, "module", json_string(mpsu_module_name(image->types, module->id).text));
    report_put(row.details, "channel", json_integer(channel.number));
    if (channel.kind == CHANNEL_COUNTERS && !channel.is_output) {
        report_put(row.details, "total", report_count(module->totals[channel.number]));
    }
    row.has_address = module_locate(module, channel, &row.table, &row.address);
    query->visit(query->context, &row);
}

static void visit_module(const struct rack_image *image, const struct rack_module *module,
                         const struct report_channel_query *query)
{
    const struct mpsu_type *type = module->type;
    if (type == NULL) {
        return;
    }
    /* A tag is checked against the file's mask, and not one that a master has set. */
    unsigned mask =
        query->for_tags_of != NULL
            ? config_module_for(config_as_rack(query->for_tags_of), module->id).scan.mask
            : module->scan.mask;
    for (unsigned number = 0; number < type->inputs.channels; number++) {
        if (!type->has_mask || (mask >> number & 1) != 0) {
            visit_channel(image, module, mpsu_channel_of(type, module->id.number, false, number),
                          query);
        }
    }
    for (unsigned number = 0; mpsu_holds_outputs(type) && number < type->outputs.channels;
         number++) {
        visit_channel(image, module, mpsu_channel_of(type, module->id.number, true, number), query);
    }
}

static bool explain_absence(const struct device *device, const struct rack_image *image,
                            struct module_id id, struct error *error)
{
    error_set(error, "rack %s has no %s; it has", device_name(device),
              mpsu_module_name(image->types, id).text);
    for (size_t i = 0; i < image->listed_count; i++) {
        error_set(error, "%s%s %s", error->text, i > 0 ? "," : "",
                  mpsu_module_name(image->types, image->modules[image->listed[i]].id).text);
    }
    return error_set(error, "%s%s", error->text, image->listed_count == 0 ? " no modules" : "");
}

static bool each_channel(struct device *device, const struct report_channel_query *query,
                         struct error *error)
{
    struct rack_image image;
    rack_device_snapshot(device, &image);
    if (query->module == NULL) {
        bool only_listed = query->for_tags_of != NULL;
        for (size_t i = 0; i < (only_listed ? image.listed_count : image.module_count); i++) {
            visit_module(&image, &image.modules[only_listed ? image.listed[i] : i], query);
        }
        return true;
    }
    const struct rack_module *module = rack_find_module(&image, *query->module);
    if (module == NULL) {
        return explain_absence(device, &image, *query->module, error);
    }
    if (query->channel != NULL) {
        visit_channel(&image, module, *query->channel, query);
    } else {
        visit_module(&image, module, query);
    }
    return true;
}

static bool parse_module(const struct device *device, const char *text, struct module_id *module,
                         struct error *error)
{
    return mpsu_parse_module(config_as_rack(device->config)->types, text, module, error);
}

static void decode(const struct device *device, const struct trace_frame *frame,
                   struct evbuffer *out)
{
    const struct config_rack *config = config_as_rack(device->config);
    const struct mpsu_frame reply = mpsu_reply_frame(&config->framing);
    rack_decode_frame(config->types, frame, mpsu_frame_head_size(&reply), out);
}

const struct report_views rack_views = {summarize, each_channel, parse_module, "mpsu", decode};
