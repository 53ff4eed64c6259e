#include "rota.h"

#include <stdlib.h>

#include "base/memory.h"

struct rota {
    struct rack_image *image;
    const struct health *health;
    const struct port_settings *port;
    usec_t gap; /* after each reply */
    size_t last_slot;
    usec_t cycle_started_at; /* 0 between cycles */
    usec_t due_at[RACK_SLOTS];
    usec_t read_time[RACK_SLOTS];
};

struct rota *rota_new(struct rack_image *image, const struct health *health,
                      const struct port_settings *port, usec_t gap)
{
    struct rota *rota = memory_new(1, sizeof *rota);
    *rota = (struct rota){
        .image = image, .health = health, .port = port, .gap = gap, .last_slot = RACK_NO_SLOT};
    return rota;
}

void rota_free(struct rota *rota)
{
    free(rota);
}

static bool is_scanned(const struct rota *rota, size_t slot)
{
    const struct rack_module *module = &rota->image->modules[slot];
    return module->present && rack_has_inputs(module) && module->scan.scan &&
           !rota->image->scan_stopped;
}

static usec_t due_at(const struct rota *rota, size_t slot, uint64_t wanted)
{
    if ((wanted & rack_slot_bit(slot)) != 0) {
        return 0;
    }
    return is_scanned(rota, slot)
               ? usec_max(rota->due_at[slot], health_retry_at(rota->health, slot))
               : NEVER;
}

size_t rota_choose(const struct rota *rota, uint64_t wanted, usec_t now)
{
    size_t count = rota->image->module_count;
    size_t first = rota->last_slot < count ? rota->last_slot + 1 : 0;
    for (size_t i = 0; i < count; i++) {
        size_t slot = (first + i) % count;
        if (due_at(rota, slot, wanted) <= now) {
            return slot;
        }
    }
    return RACK_NO_SLOT;
}

usec_t rota_next_due(const struct rota *rota, uint64_t wanted)
{
    usec_t next = NEVER;
    for (size_t slot = 0; slot < rota->image->module_count; slot++) {
        next = usec_min(next, due_at(rota, slot, wanted));
    }
    return next;
}

static usec_t expected_read_time(const struct rota *rota, size_t slot)
{
    const struct rack_module *module = &rota->image->modules[slot];
    uint32_t asked = rack_words_to_ask(rota->image, module, rack_words_to_read(module));
    size_t words = (size_t)__builtin_popcount(asked);
    size_t exchanges = module->type->read_style == MPSU_READ_BY_CHANNEL ? words : 1;
    usec_t gaps = (usec_t)exchanges * rota->gap;
    if (rota->read_time[slot] != 0) {
        return rota->read_time[slot] + gaps;
    }
    const struct mpsu_frame frame = mpsu_request_frame(&rota->image->framing);
    size_t each = module->type->inputs.request_size + mpsu_frame_overhead(&frame) +
                  mpsu_reply_overhead(&rota->image->framing);
    return port_wire_time(rota->port, exchanges * each + 2 * words) + gaps;
}

void rota_estimate_cycle(struct rota *rota)
{
    struct rack_image *image = rota->image;
    image->normal_cycle = 0;
    for (size_t slot = 0; slot < image->module_count; slot++) {
        image->normal_cycle += is_scanned(rota, slot) ? expected_read_time(rota, slot) : 0;
    }
}

void rota_end_cycle(struct rota *rota, usec_t now)
{
    if (rota->cycle_started_at != 0) {
        rota->image->last_cycle = now - rota->cycle_started_at;
        rota->image->scan_cycles++;
        rota->cycle_started_at = 0;
        rota_estimate_cycle(rota);
    }
}

void rota_take_turn(struct rota *rota, size_t slot, usec_t now)
{
    if (slot <= rota->last_slot) {
        rota_end_cycle(rota, now);
    }
    rota->last_slot = slot;
    if (!is_scanned(rota, slot)) {
        return;
    }
    if (rota->cycle_started_at == 0) {
        rota->cycle_started_at = now;
    }
    /* Counted from when it was due, so that the period does not drift. */
    usec_t period = rota->image->modules[slot].scan.period_ms * MILLISECOND;
    usec_t *due = &rota->due_at[slot];
    if (*due <= now) {
        *due = *due + period > now ? *due + period : now + period;
    }
}

void rota_make_due(struct rota *rota, uint64_t slots)
{
    for (; slots != 0; slots &= slots - 1) {
        rota->due_at[__builtin_ctzll(slots)] = 0;
    }
}

void rota_note_read_time(struct rota *rota, size_t slot, usec_t time, bool is_repeated)
{
    rota->read_time[slot] = time;
    rota->image->modules[slot].checking_time = is_repeated ? time : 0;
    /* A cycle that has just become longer must make nothing stale. */
    if (is_repeated) {
        rota_estimate_cycle(rota);
    }
}
