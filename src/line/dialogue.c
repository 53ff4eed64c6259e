#include "line/dialogue.h"

#include <string.h>

enum { MOST_STRAGGLERS = 12 * MPSU_MAX_HANDSHAKES };

/* Past the limit the oldest bytes give way, which in an echo then shows as a bad one. */
static void append(struct dialogue_bytes *to, uint8_t byte)
{
    if (to->size == DIALOGUE_MOST_OUTPUT) {
        memmove(to->bytes, to->bytes + 1, --to->size);
    }
    to->bytes[to->size++] = byte;
}

static void say(struct dialogue *dialogue, uint8_t byte)
{
    append(&dialogue->output, byte);
    if (dialogue->sent < dialogue->request.size) {
        append(&dialogue->said, byte);
    }
    if (dialogue->echoes) {
        append(&dialogue->echo, byte);
    }
}

static bool awaits_handshake(const struct dialogue *dialogue)
{
    return dialogue->taken < dialogue->awaited.count;
}

/* Gives those that the reply wants after as much of it as has come. */
static void give_handshakes(struct dialogue *dialogue, size_t data_size)
{
    const struct mpsu_frame frame = mpsu_reply_frame(&dialogue->framing);
    const struct mpsu_handshakes all = mpsu_frame_handshakes(&frame, MPSU_HEADER_SIZE + data_size);
    for (size_t i = 0; i < all.count; i++) {
        if (all.at[i].after == dialogue->reply.size) {
            say(dialogue, all.at[i].byte);
        }
    }
}

static void send_next_part(struct dialogue *dialogue)
{
    bool is_last = !awaits_handshake(dialogue);
    size_t end = is_last ? dialogue->request.size : dialogue->awaited.at[dialogue->taken].after;
    for (; dialogue->sent < end; dialogue->sent++) {
        say(dialogue, dialogue->request.bytes[dialogue->sent]);
    }
    if (is_last) {
        give_handshakes(dialogue, 0);
    }
}

static void expect_new_reply(struct dialogue *dialogue)
{
    dialogue->reply.size = 0;
    dialogue->size_rule = dialogue->framing.size_rule;
}

static bool is_out(const struct dialogue *dialogue)
{
    return dialogue->sent == dialogue->request.size && !dialogue->has_bad_echo;
}

void dialogue_give_up(struct dialogue *dialogue)
{
    size_t owed = dialogue->stragglers + dialogue->awaited.count - dialogue->taken;
    dialogue->stragglers = (unsigned)(owed < MOST_STRAGGLERS ? owed : MOST_STRAGGLERS);
    dialogue->taken = dialogue->awaited.count;
}

void dialogue_begin(struct dialogue *dialogue, const struct mpsu_framing *framing,
                    const struct mpsu_request *request)
{
    bool is_for_table = mpsu_is_table_request(request);
    if (!dialogue->is_for_table) {
        dialogue->earlier_is_out = is_out(dialogue);
        dialogue->earlier_is_heard = !awaits_handshake(dialogue);
    }
    dialogue_give_up(dialogue);
    dialogue->stragglers = is_for_table ? dialogue->stragglers : 0;

    const struct mpsu_frame frame = mpsu_request_frame(framing);
    size_t size = mpsu_request_size(framing, request);
    dialogue->framing = *framing;
    dialogue->request = mpsu_frame_wrap(&frame, request->bytes, size, 0);
    dialogue->awaited = mpsu_frame_handshakes(&frame, size);
    dialogue->sent = 0;
    dialogue->taken = 0;
    dialogue->is_for_table = is_for_table;
    dialogue->has_bad_echo = false;
    dialogue->said.size = dialogue->mirrored = dialogue->unmirrored = 0;
    expect_new_reply(dialogue);
    send_next_part(dialogue);
}

static bool take_echo(struct dialogue *dialogue, uint8_t byte)
{
    struct dialogue_bytes *echo = &dialogue->echo;
    if (echo->size == 0) {
        return false;
    }
    if (echo->bytes[0] == byte) {
        memmove(echo->bytes, echo->bytes + 1, --echo->size);
        return true;
    }
    /* The rack may have heard the same, so a request that is under way is not completed. */
    echo->size = 0;
    dialogue->has_bad_echo = true;
    dialogue->earlier_is_out = false;
    dialogue_give_up(dialogue);
    return false;
}

/* Nothing but the rack's handshakes can come between the bytes of an echo. */
static void look_for_echo(struct dialogue *dialogue, uint8_t byte)
{
    const struct dialogue_bytes *said = &dialogue->said;
    if (dialogue->mirrored < said->size && dialogue->unmirrored <= dialogue->awaited.count) {
        *(said->bytes[dialogue->mirrored] == byte ? &dialogue->mirrored : &dialogue->unmirrored) +=
            1;
    }
}

static struct mpsu_reply judge_reply(const struct dialogue *dialogue, enum mpsu_size_rule rule,
                                     const uint8_t *bytes, size_t count)
{
    const struct mpsu_request any = mpsu_request_table();
    struct mpsu_framing framing = dialogue->framing;
    framing.size_rule = rule;
    return mpsu_reply_parse(&framing, &any, bytes, count);
}

static bool is_spoiled(enum mpsu_result result)
{
    return result == MPSU_BAD_DATA || result == MPSU_NO_SERVICE_BYTE;
}

/* Only between replies, since data may have any value. */
static bool take_handshake(struct dialogue *dialogue, uint8_t byte)
{
    if (dialogue->reply.size > 0 || dialogue->awaited.count == 0) {
        return false;
    }
    if (awaits_handshake(dialogue) && dialogue->awaited.at[dialogue->taken].byte == byte) {
        dialogue->taken++;
        dialogue->earlier_is_heard = true;
        send_next_part(dialogue);
        return true;
    }
    bool is_straggler = false;
    for (size_t i = 0; i < dialogue->awaited.count && dialogue->stragglers > 0; i++) {
        is_straggler |= dialogue->awaited.at[i].byte == byte;
    }
    is_straggler &= is_spoiled(judge_reply(dialogue, dialogue->size_rule, &byte, 1).result);
    dialogue->stragglers -= is_straggler;
    return is_straggler;
}

/* A reply that fails its check gets no handshake. */
static void answer_reply(struct dialogue *dialogue)
{
    const struct mpsu_framed *heard = &dialogue->reply;
    struct mpsu_reply reply = judge_reply(dialogue, dialogue->size_rule, heard->bytes, heard->size);
    if (is_spoiled(reply.result) && dialogue->size_rule == MPSU_SIZE_AUTO) {
        dialogue->size_rule = MPSU_SIZE_WITH_HEADER;
        reply = judge_reply(dialogue, dialogue->size_rule, heard->bytes, heard->size);
    }
    if (!is_spoiled(reply.result)) {
        give_handshakes(dialogue, reply.data_size);
    }
    if (reply.result != MPSU_IN_PROGRESS) {
        expect_new_reply(dialogue);
    }
}

static bool has_handshakes(const struct dialogue *dialogue)
{
    return dialogue->awaited.count > 0 ||
           mpsu_frame_has(&dialogue->framing.reply_frame, MPSU_ITEM_HANDSHAKE);
}

size_t dialogue_hear(struct dialogue *dialogue, uint8_t *bytes, size_t count)
{
    bool follows_replies = has_handshakes(dialogue);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        look_for_echo(dialogue, bytes[i]);
        if (take_echo(dialogue, bytes[i]) || take_handshake(dialogue, bytes[i])) {
            continue;
        }
        bytes[kept++] = bytes[i];
        if (follows_replies) {
            dialogue->reply.bytes[dialogue->reply.size++] = bytes[i];
            answer_reply(dialogue);
        }
    }
    return kept;
}

/* AUTO is followed as the longer of the two readings, which the shorter would cut off. */
bool dialogue_listens_for_pause(const struct dialogue *dialogue)
{
    const struct mpsu_framed *heard = &dialogue->reply;
    if (dialogue->size_rule != MPSU_SIZE_AUTO || heard->size == 0) {
        return false;
    }
    struct mpsu_reply reply =
        judge_reply(dialogue, MPSU_SIZE_WITH_HEADER, heard->bytes, heard->size);
    const struct mpsu_frame frame = mpsu_reply_frame(&dialogue->framing);
    const struct mpsu_handshakes all =
        mpsu_frame_handshakes(&frame, MPSU_HEADER_SIZE + reply.data_size);
    bool is_at_one = false;
    for (size_t i = 0; i < all.count; i++) {
        is_at_one |= all.at[i].after == heard->size;
    }
    return is_at_one && reply.has_header && !is_spoiled(reply.result);
}

void dialogue_hear_pause(struct dialogue *dialogue)
{
    if (dialogue_listens_for_pause(dialogue)) {
        dialogue->size_rule = MPSU_SIZE_WITH_HEADER;
        answer_reply(dialogue);
    }
}

struct dialogue_bytes dialogue_take_output(struct dialogue *dialogue)
{
    struct dialogue_bytes output = dialogue->output;
    dialogue->output.size = 0;
    return output;
}

const struct mpsu_framed *dialogue_request(const struct dialogue *dialogue)
{
    return &dialogue->request;
}

bool dialogue_is_halfway(const struct dialogue *dialogue)
{
    return dialogue->sent < dialogue->request.size && awaits_handshake(dialogue);
}

bool dialogue_has_delivered(const struct dialogue *dialogue)
{
    return dialogue->is_for_table ? dialogue->earlier_is_out && dialogue->earlier_is_heard
                                  : is_out(dialogue) && !awaits_handshake(dialogue);
}

bool dialogue_lacks_echo(const struct dialogue *dialogue)
{
    return dialogue->has_bad_echo;
}

bool dialogue_hears_itself(const struct dialogue *dialogue)
{
    return !dialogue->echoes && dialogue->mirrored > 0 && dialogue->mirrored == dialogue->said.size;
}
