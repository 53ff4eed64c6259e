#include "base/memory.h"
#include "control/socket.h"
#include "mpsu/names.h"
#include "report/json.h"
#include "report/values.h"
#include "session.h"

/* Beyond the rack's own time-outs. */
#define DISCOVERY_ALLOWANCE (5 * SECOND)

enum { MOST_VALUES = 20000 };

static void submit(struct session *session, struct rack_action action, session_handler *handler)
{
    const struct rack_plan plan = {1, {action}};
    enum rack_outcome outcome = rack_submit(session->unit->rack, &plan, &session->origin,
                                            session_ticket_for(session, handler));
    if (outcome != RACK_PENDING) {
        handler(session, outcome);
    }
}

static bool collect_values(struct session *session, json_t *values)
{
    for (size_t i = 0; i < json_array_size(session_names(session)); i++) {
        struct report_target target;
        struct error error;
        if (!session_take_target(session, i, &target)) {
            return false;
        }
        if (!report_values(&target, session->asked_at, values, &error)) {
            session_fail(session, "%s", error.text);
            return false;
        }
        if (json_array_size(values) > MOST_VALUES) {
            session_reject(session, "that is more than %d values; ask for fewer", MOST_VALUES);
            return false;
        }
    }
    return true;
}

/* Whatever the outcome of a demand, the image tells the truth, so it is not looked at. */
static void demand_next(struct session *session, enum rack_outcome ignored)
{
    (void)ignored;
    const struct map *map = session->services->map;
    while (session->next_unit < map->unit_count) {
        size_t i = session->next_unit++;
        if (session->demanded[i] != 0 &&
            rack_demand(map->units[i].rack, session->demanded[i], &session->origin,
                        session_ticket_for(session, demand_next)) == RACK_PENDING) {
            return;
        }
    }
    json_t *values = json_array();
    if (collect_values(session, values)) {
        session_succeed(session, json_incref(values));
    }
    json_decref(values);
}

void session_read(struct session *session)
{
    size_t count = json_array_size(session_names(session));
    if (count == 0 || count > CONTROL_MAX_NAMES) {
        session_reject(session, "give from 1 to %d names", CONTROL_MAX_NAMES);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        struct report_target target;
        if (!session_take_target(session, i, &target)) {
            return;
        }
        session->demanded[target.unit - session->services->map->units] |=
            report_unscanned_slots(&target);
    }
    session->asked_at = clock_now();
    demand_next(session, RACK_DONE);
}

static bool tag_takes(const struct config_tag *tag, double value, struct error *error)
{
    if (value < tag->min || value > tag->max) {
        return error_set(error, "%g is %s of %g", value,
                         value < tag->min ? "below the tag's min" : "above the tag's max",
                         value < tag->min ? tag->min : tag->max);
    }
    const struct tag_range range = tag_range_of(tag);
    return (value >= range.least && value <= range.most) ||
           error_set(error, "%.15g is outside the tag's range of %.15g to %.15g", value,
                     range.least, range.most);
}

static bool may_write(const struct report_target *target, struct error *error)
{
    struct rack_action write;
    rack_action_for_channel(target->channel, 0, &write);
    const struct tag_set *tags = target->unit->tags;
    const struct config_tag *owner =
        target->tag != NULL ? tag_set_rival(tags, target->tag) : tag_set_owner(tags, &write);
    return owner == NULL ||
           error_set(error, "%s can be written only through its exclusive tag %s",
                     mpsu_channel_name(rack_types(target->unit->rack), target->channel).text,
                     owner->name);
}

static bool plan_write(struct report_target target, double value, struct rack_action *action,
                       struct error *error)
{
    static const char *const spans[] = {
        [MPSU_BITS] = "0 or 1",
        [MPSU_ANALOG] = "-10.235 to 10.235 V",
        [MPSU_WORDS] = "0 to 65535",
        [MPSU_COUNTERS] = "0 to 65535",
    };
    if (target.kind != REPORT_CHANNEL && target.kind != REPORT_TAG) {
        return error_set(error, "name one channel, such as M203_00.5, or a tag");
    }
    const struct mpsu_types *types = rack_types(target.unit->rack);
    const struct mpsu_side *outputs = &mpsu_type_of(types, target.channel.module.index)->outputs;
    enum mpsu_kind kind = target.channel.kind;
    bool is_preset = outputs->kind == MPSU_COUNTERS && target.channel.number < outputs->channels &&
                     target.tag == NULL;
    if (!target.channel.is_output && !is_preset) {
        return error_set(error, "%s is an input", mpsu_channel_name(types, target.channel).text);
    }
    target.channel.is_output = true;
    const struct config_tag *tag = target.tag;
    if (!may_write(&target, error) || (tag != NULL && !tag_takes(tag, value, error))) {
        return false;
    }
    bool fits = tag != NULL ? tag_write_action(tag, value, action)
                            : (kind != MPSU_BITS || value == 0 || value == 1) &&
                                  rack_action_for_channel(target.channel, value, action);
    return fits || error_set(error, "%g%s is out of range: %s takes %s", value,
                             tag != NULL ? ", once calibrated," : "",
                             mpsu_channel_name(types, target.channel).text, spans[kind]);
}

static void on_written(struct session *session, enum rack_outcome outcome)
{
    if (session_went_well(session, outcome)) {
        session_tell_changed(session, true);
    }
}

void session_write(struct session *session)
{
    const json_t *value = json_object_get(session->request, "value");
    struct report_target target;
    struct rack_action action = {0};
    struct error error;
    if (!session_take_target(session, 0, &target)) {
        return;
    }
    if (!json_is_number(value)) {
        session_reject(session, "the value must be a number");
    } else if (!plan_write(target, json_number_value(value), &action, &error)) {
        session_reject(session, "nothing was written: %s", error.text);
    } else if (session_holds_module(session, target.channel.module)) {
        submit(session, action, on_written);
    }
}

static void on_tested(struct session *session, enum rack_outcome outcome)
{
    struct report_target target;
    if (session_went_well(session, outcome) && session_take_target(session, 0, &target)) {
        struct rack_image image;
        struct error error;
        rack_snapshot(session->unit->rack, &image);
        const struct rack_module *module =
            report_find_module(session->unit, &image, target.channel.module, &error);
        if (module == NULL) {
            session_fail(session, "%s", error.text);
        } else {
            session_succeed(session, report_module(&image, module, clock_now()));
        }
    }
}

void session_test(struct session *session)
{
    struct report_target target;
    if (!session_take_target(session, 0, &target)) {
        return;
    }
    if (target.kind != REPORT_MODULE) {
        session_reject(session, "name a module, such as M204_00");
    } else if (session_holds_module(session, target.channel.module)) {
        submit(session, (struct rack_action){RACK_TEST, .module = target.channel.module},
               on_tested);
    }
}

static void tell_rack(struct session *session, enum rack_outcome outcome)
{
    if (session_went_well(session, outcome)) {
        session_succeed(session, report_rack(session->services->report, session->unit));
    }
}

static void look_for_discovery(struct session *session)
{
    const struct rack_image *image = rack_lock(session->unit->rack);
    bool is_found = image->discoveries > session->discoveries && !image->restarting;
    rack_unlock(session->unit->rack);
    if (is_found || clock_now() > session->deadline) {
        tell_rack(session, is_found ? RACK_DONE : RACK_NO_ANSWER);
    }
}

static void await_discovery(struct session *session, enum rack_outcome outcome)
{
    if (session_went_well(session, outcome)) {
        usec_t timeout = rack_lock(session->unit->rack)->timeout_ms * MILLISECOND;
        rack_unlock(session->unit->rack);
        session->deadline = clock_now() + 3 * timeout + DISCOVERY_ALLOWANCE;
        session_start_ticking(session, look_for_discovery);
    }
}

void session_command_rack(struct session *session, enum rack_verb verb)
{
    if (!session_take_rack(session)) {
        return;
    }
    session->discoveries = rack_lock(session->unit->rack)->discoveries;
    rack_unlock(session->unit->rack);
    bool discovers = verb == RACK_RESTART || verb == RACK_REDISCOVER;
    submit(session, (struct rack_action){.verb = verb}, discovers ? await_discovery : tell_rack);
}
