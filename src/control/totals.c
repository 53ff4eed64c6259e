/* The command that sets a total. The counter is read first, so that no earlier pulse is added. */
#include <math.h>

#include "mpsu/names.h"
#include "session.h"

/* Fifteen digits, which JSON and a tag's arithmetic carry exactly. */
static const double most_pulses = 999999999999999;

static bool plan_total(const struct report_target *target, double value, uint64_t *total,
                       struct error *error)
{
    const struct config_tag *tag = target->tag;
    bool is_counter = (target->kind == REPORT_CHANNEL || target->kind == REPORT_TAG) &&
                      !target->channel.is_output && target->channel.kind == MPSU_COUNTERS;
    if (!is_counter) {
        return error_set(error, "name a counter, such as M230_00.5, or a tag with mode = total");
    }
    if (tag != NULL && tag->mode != TAG_TOTAL) {
        return error_set(error,
                         "that tag lacks mode = total; name one that has it, or the counter %s",
                         mpsu_channel_name(rack_types(target->unit->rack), target->channel).text);
    }
    double pulses = tag != NULL ? round(tag_pulses_for(tag, value)) : value;
    if (!(pulses >= 0 && pulses <= most_pulses && pulses == round(pulses))) {
        return error_set(error, "%.15g%s is not a whole number of pulses from 0 to %.0f", value,
                         tag != NULL ? ", by the tag's calibration," : "", most_pulses);
    }
    *total = (uint64_t)pulses;
    return true;
}

static void on_stored(struct session *session, enum rack_outcome outcome)
{
    if (!session_went_well(session, outcome)) {
        return;
    }
    enum rack_store_state store = rack_lock(session->unit->rack)->store;
    rack_unlock(session->unit->rack);
    if (store == RACK_STORE_FAILING) {
        session_fail(session, "the total is set, but a restart would lose it: %s",
                     rack_store_text(store));
    } else {
        session_tell_changed(session, false);
    }
}

static void on_read(struct session *session, enum rack_outcome outcome)
{
    if (outcome == RACK_DONE) {
        outcome = rack_set_total(session->unit->rack, session->counter, session->total,
                                 &session->origin, session_ticket_for(session, on_stored));
    }
    if (outcome != RACK_PENDING) {
        session_fail(
            session, "the total was not set, since %s could not be read first: %s",
            mpsu_module_name(rack_types(session->unit->rack), session->counter.module).text,
            rack_outcome_text(outcome));
    }
}

static void read_counter(struct session *session)
{
    struct rack *rack = session->unit->rack;
    const struct rack_image *image = rack_lock(rack);
    const struct rack_module *module = rack_find_module(image, session->counter.module);
    uint64_t slots = module != NULL ? rack_slot_bit((size_t)(module - image->modules)) : 0;
    rack_unlock(rack);
    enum rack_outcome outcome =
        rack_demand(rack, slots, &session->origin, session_ticket_for(session, on_read));
    if (outcome != RACK_PENDING) {
        on_read(session, outcome);
    }
}

void session_set_total(struct session *session)
{
    const json_t *value = json_object_get(session->request, "value");
    struct report_target target;
    struct error error;
    if (!session_take_target(session, 0, &target)) {
        return;
    }
    session->counter = target.channel;
    if (!json_is_number(value)) {
        session_reject(session, "the value must be a number");
    } else if (!plan_total(&target, json_number_value(value), &session->total, &error)) {
        session_reject(session, "no total was set: %s", error.text);
    } else if (session_holds_module(session, target.channel.module)) {
        read_counter(session);
    }
}
