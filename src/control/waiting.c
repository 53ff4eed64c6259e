/* What the commands that wait for a rack share: their target, their ticket and their answer. */
#include "base/memory.h"
#include "mpsu/names.h"
#include "report/json.h"
#include "report/values.h"
#include "session.h"

static void on_ticket(struct rack_ticket *ticket, enum rack_outcome outcome)
{
    struct session *session = CONTAINER_OF(ticket, struct session, ticket);
    session->on_outcome(session, outcome);
}

struct rack_ticket *session_ticket_for(struct session *session, session_handler *handler)
{
    session->on_outcome = handler;
    session->ticket = (struct rack_ticket){session->services->mailbox, on_ticket, NULL};
    return &session->ticket;
}

bool session_went_well(struct session *session, enum rack_outcome outcome)
{
    if (outcome != RACK_DONE) {
        struct rack_image image;
        rack_snapshot(session->unit->rack, &image);
        const char *trouble = report_rack_trouble(&image);
        session_fail(session, "rack %s: %s%s%s", rack_name(session->unit->rack),
                     rack_outcome_text(outcome), trouble != NULL ? ": " : "",
                     trouble != NULL ? trouble : "");
    }
    return outcome == RACK_DONE;
}

const json_t *session_names(const struct session *session)
{
    return json_object_get(session->request, "names");
}

bool session_take_target(struct session *session, size_t index, struct report_target *target)
{
    const char *name = json_string_value(json_array_get(session_names(session), index));
    struct error error;
    if (!report_find_target(session->services->map, name != NULL ? name : "", target, &error)) {
        session_reject(session, "%s", error.text);
        return false;
    }
    session->unit = target->unit;
    return true;
}

bool session_holds_module(struct session *session, struct mpsu_id id)
{
    struct rack_image image;
    struct error error;
    rack_snapshot(session->unit->rack, &image);
    const struct rack_module *module = report_find_module(session->unit, &image, id, &error);
    if (module == NULL) {
        session_fail(session, "%s", error.text);
    } else if (!module->present) {
        session_fail(session, "%s is gone from the rack", mpsu_module_name(image.types, id).text);
    }
    return module != NULL && module->present;
}

/* It is done, so a name that a reload has since taken away must not make it look failed. */
void session_tell_changed(struct session *session, bool is_output)
{
    const char *name = json_string_value(json_array_get(session_names(session), 0));
    json_t *values = json_array();
    struct report_target target;
    struct error error;
    if (report_find_target(session->services->map, name, &target, &error)) {
        target.channel.is_output = is_output;
        report_values(&target, clock_now(), values, &error);
    }
    session_succeed(session, values);
}
