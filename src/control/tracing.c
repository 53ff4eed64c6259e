#include <string.h>

#include "report/frame.h"
#include "report/json.h"
#include "report/target.h"
#include "session.h"

/* Past this, frames stay in the ring, where they are overwritten and counted. */
enum { MOST_BACKLOG = 256 * 1024 };

static bool is_wanted(const struct session *session, const struct trace_frame *frame)
{
    if (frame->protocol != TRACE_MPSU) {
        return report_is_set(session->request, "masters");
    }
    return report_is_set(session->request, "racks") &&
           (session->unit == NULL || strcmp(frame->peer, rack_name(session->unit->rack)) == 0);
}

static size_t reply_prefix_of(const struct control_services *services,
                              const struct trace_frame *frame)
{
    struct error unused;
    const struct map_unit *unit = frame->protocol == TRACE_MPSU
                                      ? report_find_rack(services->map, frame->peer, &unused)
                                      : NULL;
    if (unit == NULL) {
        return 0;
    }
    const struct mpsu_frame reply =
        mpsu_reply_frame(&report_rack_config(services->report, unit)->framing);
    return mpsu_frame_head_size(&reply);
}

static void send_and_free(struct session *session, json_t *row)
{
    session_send_row(session, row);
    json_decref(row);
}

static void send_frames(struct session *session)
{
    const struct mpsu_types *types = rack_types(session->services->map->units[0].rack);
    struct trace_frame frame;
    for (size_t i = 0; i < TRACE_RING_FRAMES && session_backlog(session) < MOST_BACKLOG; i++) {
        uint64_t lost = 0;
        if (!trace_next(session->services->trace, &session->trace_position, &frame, &lost)) {
            return;
        }
        if (lost > 0) {
            send_and_free(session, json_pack("{so}", "lost", report_count(lost)));
        }
        if (is_wanted(session, &frame)) {
            send_and_free(session,
                          report_frame(types, &frame, reply_prefix_of(session->services, &frame)));
        }
    }
}

void session_trace(struct session *session)
{
    if (*report_text_of(session->request, "rack") != '\0' && !session_take_rack(session)) {
        return;
    }
    session->trace_position = trace_watch(session->services->trace);
    session->is_tracing = true;
    /* An empty row tells the client that no later frame can be missed unnoticed. */
    send_and_free(session, json_object());
    session_start_ticking(session, send_frames);
}
