#include <string.h>

#include "base/memory.h"
#include "report/json.h"
#include "report/signals.h"
#include "report/values.h"
#include "session.h"

bool session_take_rack(struct session *session)
{
    struct error error;
    session->unit = report_find_device(session->services->map,
                                       report_text_of(session->request, "rack"), &error);
    if (session->unit == NULL) {
        session_reject(session, "%s", error.text);
    }
    return session->unit != NULL;
}

static void tell_status(struct session *session)
{
    session_succeed(session, report_status(session->services->report));
}

static void list_tags(struct session *session)
{
    const struct report_tag_filter filter = {
        .text = report_text_of(session->request, "search"),
        .offset = (size_t)json_integer_value(json_object_get(session->request, "offset")),
        .limit = REPORT_MAX_TAGS_PER_PAGE,
    };
    session_succeed(session, report_tags(session->services->map, &filter));
}

static void list_signals(struct session *session)
{
    struct error gap;
    bool complete = report_signals(session->services->map, report_is_set(session->request, "blank"),
                                   session_send_row, session, &gap);
    session_succeed(session,
                    json_pack("{so}", "warning", complete ? json_null() : report_text(gap.text)));
}

static void reload(struct session *session)
{
    const struct control_services *services = session->services;
    struct error fault;
    json_t *result = services->reload(services->reload_context, session->origin.name, &fault);
    if (result == NULL) {
        session_fail(session, "%s; the running configuration stays in force", fault.text);
    } else {
        session_succeed(session, result);
    }
}

void session_run(struct session *session)
{
    static const struct {
        const char *name;
        void (*run)(struct session *session);
        enum device_verb verb; /* if there is no function */
    } commands[] = {
        {"status", .run = tell_status},
        {"map", .run = session_map},
        {"tags", .run = list_tags},
        {"reload", .run = reload},
        {"read", .run = session_read},
        {"write", .run = session_write},
        {"test", .run = session_test},
        {"trace", .run = session_trace},
        {"restart", .verb = DEVICE_RESTART},
        {"rescan", .verb = DEVICE_REDISCOVER},
        {"stop", .verb = DEVICE_STOP_SCAN},
        {"resume", .verb = DEVICE_RESUME_SCAN},
        {"ack", .verb = DEVICE_ACKNOWLEDGE},
        {"total", .run = session_set_total},
        {"signals", .run = list_signals},
        {"master_map", .run = session_map},
        {"listeners", .run = session_listeners},
    };
    const char *name = report_text_of(session->request, "command");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, name) != 0) {
            continue;
        }
        if (commands[i].run != NULL) {
            commands[i].run(session);
        } else {
            session_command_rack(session, commands[i].verb);
        }
        return;
    }
    session_reject(session, "mpsud " MPSU_VERSION " has no command \"%s\"", name);
}
