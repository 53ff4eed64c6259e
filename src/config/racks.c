/* [rack] sections. */
#include "base/memory.h"
#include "build.h"

/* A frame says all that the short forms would, so the two together must be a mistake. */
static bool check_frames(struct document *document, const struct section *section,
                         const struct mpsu_framing *framing)
{
    bool frames_requests = mpsu_frame_is_given(&framing->request_frame);
    bool frames_replies = mpsu_frame_is_given(&framing->reply_frame);
    bool states_a_byte =
        framing->service_rule == MPSU_SERVICE_FIXED || framing->service_rule == MPSU_SERVICE_ANY;
    const struct {
        bool clashes;
        const char *key;
        const char *frame;
    } pairs[] = {
        {frames_requests && framing->request_prefix.size > 0, "request_prefix", "request_frame"},
        {frames_requests && framing->request_suffix.size > 0, "request_suffix", "request_frame"},
        {frames_replies && framing->reply_prefix.size > 0, "reply_prefix", "reply_frame"},
        {frames_replies && states_a_byte, "service_byte", "reply_frame"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        if (pairs[i].clashes) {
            return config_fault(document, config_line(section, pairs[i].key),
                                "%s cannot stand beside %s on line %u; put it into the frame",
                                pairs[i].key, pairs[i].frame, config_line(section, pairs[i].frame));
        }
    }
    return true;
}

static bool has_writers(const struct config *config)
{
    bool found = false;
    for (size_t i = 0; i < config->tcp_count; i++) {
        const struct config_tcp *tcp = &config->tcp[i];
        found |= tcp->allow_write.count > 0 &&
                 (tcp->tls.certificate == NULL || tcp->write_role_count > 0);
    }
    for (size_t i = 0; i < config->rtu_count; i++) {
        found |= !config->rtu[i].read_only;
    }
    return found;
}

void config_build_racks(struct document *document, struct config *config)
{
    const struct section_list *sections = &document->sections[SECTION_OF(rack)];
    config->rack_count = sections->count;
    config->racks = memory_new(config->rack_count, sizeof *config->racks);
    for (size_t i = 0; i < config->rack_count; i++) {
        const struct section *section = &sections->items[i];
        struct config_rack *rack = &config->racks[i];
        *rack = (struct config_rack){.types = &config->types,
                                     .silence_ms = 50,
                                     .table_check_ms = 60000,
                                     .outage_ms = 1000,
                                     .states_outage = config_entry(section, "outage_ms") != NULL,
                                     .states_on_reconnect =
                                         config_entry(section, "on_reconnect") != NULL,
                                     .may_be_written = has_writers(config)};
        if (config_fill_device(document, section, i, &rack->device)) {
            check_frames(document, section, &rack->framing);
        }
    }
}
