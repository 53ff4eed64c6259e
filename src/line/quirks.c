/* What only the modules' replies can show of a line: a service byte that varies with the reply,
 * and stray bytes that come like a clock. */
#include "inside.h"

/* Even intervals that it takes to blame a heartbeat, which is far likelier on a network. */
enum { BEATS_ON_A_NETWORK = 2, BEATS_ON_A_CABLE = 5 };

static void note_stray_bytes(struct line *line)
{
    bool is_network = port_is_tcp(line->settings.port->path);
    usec_t interval =
        rhythm_note(&line->strays, is_network ? BEATS_ON_A_NETWORK : BEATS_ON_A_CABLE, clock_now());
    line->news.stray_interval = interval != 0 ? interval : line->news.stray_interval;
}

/* 0 for the supervisor. */
static uint64_t bit_of(const struct line *line, const struct mpsu_request *request)
{
    const struct mpsu_id id = {request->bytes[0], request->bytes[1]};
    for (size_t place = 0; place < line->table.count; place++) {
        if (mpsu_same_id(line->table.modules[place].id, id)) {
            return UINT64_C(1) << place;
        }
    }
    return 0;
}

/* A module that always fails is tried at even intervals too, so only its first failure counts. */
static void note_result(struct line *line, uint64_t module, enum mpsu_result result)
{
    bool is_spoiled = result == MPSU_BAD_DATA || result == MPSU_NO_SERVICE_BYTE;
    if (is_spoiled && (line->spoiled & module) == 0) {
        line->spoiled |= module;
        note_stray_bytes(line);
    } else if (result == MPSU_DONE) {
        line->spoiled &= ~module;
    }
}

static bool closes_as_tables_do(const struct line *line)
{
    return line->reply.bytes[line->reply.size - 1] == line->wire.framing.service_byte;
}

/* One odd byte may be noise, so the rack is given another occasion for a reply that is no table. */
static bool closes_oddly_again(struct line *line, struct line_wait wait)
{
    const struct wire_frame first = line->reply;
    const struct mpsu_request vain = mpsu_resources_vain_request(&line->table);
    bool is_odd = line->is_in_step && line_expect_silence(line, line->wire.clean_at) == MPSU_DONE &&
                  wire_is_whole(line_ask_module(line, &vain, wait).result) &&
                  !closes_as_tables_do(line);
    line->reply = first;
    return is_odd;
}

/* Tables are all alike, so a byte that they share may still be a check of some kind. */
static struct mpsu_reply try_service_byte(struct line *line, const struct mpsu_request *request,
                                          struct line_wait wait)
{
    struct mpsu_framing *framing = &line->wire.framing;
    framing->service_rule = MPSU_SERVICE_ANY;
    struct mpsu_reply reply = line_ask_module(line, request, wait);
    bool is_odd = wire_is_whole(reply.result) && !closes_as_tables_do(line);
    bool varies = is_odd && closes_oddly_again(line, wait);
    framing->service_rule = varies ? MPSU_SERVICE_ANY : MPSU_SERVICE_FIXED;
    line->news.service_byte_varies |= varies;
    line->tries_service_byte = !varies && (is_odd || !wire_is_whole(reply.result));
    if (is_odd && !varies) {
        reply.result = MPSU_NO_SERVICE_BYTE;
        line->totals.last_result = reply.result;
        line_fail(line, reply.result);
    }
    return reply;
}

struct mpsu_reply line_exchange(struct line *line, const struct mpsu_request *request,
                                struct line_wait wait)
{
    struct mpsu_reply reply = line->tries_service_byte ? try_service_byte(line, request, wait)
                                                       : line_ask_module(line, request, wait);
    note_result(line, bit_of(line, request), reply.result);
    return reply;
}

enum mpsu_result line_check_clear(struct line *line)
{
    enum mpsu_result result =
        line_expect_silence(line, usec_max(clock_now(), wire_rested_at(&line->wire)));
    if (result == MPSU_BAD_DATA) {
        line_count(line, result);
        note_stray_bytes(line);
    }
    return result;
}
