/* One word to the rack. It is stored as in doubt before it goes out, and as it ended before anybody
 * is answered, so that no crash can leave the store sure of something that is not so. */
#include "worker.h"

static void tell_counters(struct rack *rack, struct output_place place, uint16_t sent,
                          enum word_ending ending)
{
    if (ending == WORD_TAKEN) {
        counters_preset(rack->counters, place.slot, place.word, sent);
        inputs_preset(rack->inputs, place.slot, place.word, sent);
    } else if (ending == WORD_REFUSED) {
        counters_stayed(rack->counters, place.slot);
    } else {
        counters_lose(rack->counters, place.slot, UINT32_C(1) << place.word);
        inputs_fail(rack->inputs, place.slot);
    }
}

struct sender {
    enum exchange_kind kind;
    const char *name;
    /* These are events even if they read back the same, since nobody knew that they were. */
    uint16_t named_bits;
};

static enum mpsu_result send_word(struct rack *rack, struct output_place place,
                                  struct word_write write, struct sender sender)
{
    struct rack_module *module = &rack->image.modules[place.slot];
    const struct word before = *outputs_word(rack->outputs, place);
    bool is_preset = module->type->outputs.kind == CHANNEL_COUNTERS;
    uint16_t sent = outputs_begin(rack->outputs, place, write);
    if (is_preset) {
        counters_may_jump(rack->counters, place.slot, UINT32_C(1) << place.word);
    }
    persist_changes(rack);

    const struct mpsu_request request =
        mpsu_request_write(module->type, module->id.number, place.word, sent);
    enum mpsu_result result = exchange_run(rack, place.slot, &request, sender.kind).result;
    enum word_ending failure = result == MPSU_REFUSED ? WORD_REFUSED : WORD_IN_DOUBT;
    enum word_ending ending = result == MPSU_DONE ? WORD_TAKEN : failure;
    outputs_end(rack->outputs, place, sent, ending);
    if (is_preset) {
        tell_counters(rack, place, sent, ending);
    }
    if (ending == WORD_TAKEN) {
        module->written_at = clock_now();
        demand_note_write(rack, module->written_at);
    }
    publish_module(rack, place.slot);
    if (ending == WORD_TAKEN) {
        uint16_t unknown_bits = is_preset || !word_is_known(&before) ? sender.named_bits : 0;
        notices_outputs(&rack->notices, module, place.word,
                        (uint16_t)((sent ^ word_value(&before)) | unknown_bits), sender.name);
    }
    persist_changes(rack);
    return result;
}

enum mpsu_result writes_send(struct rack *rack, struct output_place place, struct word_write write,
                             const char *who)
{
    const struct word *word = outputs_word(rack->outputs, place);
    if (!word_needs_sending(word, write)) {
        return MPSU_DONE;
    }
    bool is_repeat = !write.is_resend && word_is_repeat(word, write);
    usec_t began_at = clock_now();
    enum mpsu_result result =
        send_word(rack, place, write, (struct sender){EXCHANGE_WRITE, who, (uint16_t)~write.keep});
    if (is_repeat && result == MPSU_DONE) {
        repeats_count_sent(rack, clock_now() - began_at);
    }
    return result;
}

void writes_pay(struct rack *rack, struct output_debt debt)
{
    static const char *const causes[] = {
        [CAUSE_EARLIER_RUN] = "the run before",
        [CAUSE_TRIP] = "watchdog",
        [CAUSE_RECONNECT] = "on_reconnect",
        [CAUSE_START] = "on_start",
        [CAUSE_STOP] = "on_stop",
    };
    send_word(rack, debt.place, WORD_RESEND,
              (struct sender){EXCHANGE_WRITE, causes[debt.cause], UINT16_MAX});
}

void writes_send_skipped(struct rack *rack)
{
    struct output_place place;
    if (repeats_take_next(rack, &place)) {
        send_word(rack, place, WORD_RESEND, (struct sender){EXCHANGE_BACKGROUND, "", 0});
    }
}
