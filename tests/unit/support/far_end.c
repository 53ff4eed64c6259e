/* The rack at the far end of the virtual line. */
#include <string.h>

#include "virtual.h"

enum { STX = 2, ETX = 3, ENQ = 5, ACK = 6 };

struct bytes {
    size_t size;
    uint8_t at[600];
};

static void put_word(struct bytes *bytes, unsigned word)
{
    bytes->at[bytes->size++] = (uint8_t)word;
    bytes->at[bytes->size++] = (uint8_t)(word >> 8);
}

static void insert(struct bytes *bytes, size_t place, uint32_t byte)
{
    memmove(bytes->at + place + 1, bytes->at + place, bytes->size++ - place);
    bytes->at[place] = (uint8_t)byte;
}

static uint32_t words_asked_for(const uint8_t *request)
{
    if (request[2] == 'U') {
        return request[0] == M113 ? 1U << request[3] : request[3];
    }
    if (request[2] != 'D') {
        return 0;
    }
    return request[0] == M230 ? UINT32_MAX : request[0] == M201 ? 3 : 1;
}

static void put_inputs(struct world *world, struct far_module *module, const uint8_t *request,
                       struct bytes *reply)
{
    for (unsigned word = 0; word < 32; word++) {
        if ((words_asked_for(request) >> word & 1U) == 0) {
            continue;
        }
        uint32_t value = module->is_still
                             ? module->still
                             : world_random(world, request[2] == 'U' ? 0x4800 : 0x10000);
        value = world->input != NULL ? world->input(world, module, word) : value;
        struct sample *samples = module->samples[word];
        memmove(samples + 1, samples, (SAMPLES_KEPT - 1) * sizeof *samples);
        samples[0] = (struct sample){world->now, (uint16_t)value};
        put_word(reply, value);
    }
}

/* Returns whether the rack has what the request is for. */
static bool put_data(struct world *world, const uint8_t *request, struct bytes *reply)
{
    bool found = request[0] == 0;
    for (size_t i = 0; i < world->module_count; i++) {
        struct far_module *module = &world->modules[i];
        if (request[2] == 'L') {
            put_word(reply, (unsigned)(module->id.number << 8 | module->id.index));
            reply->size += 4;
        } else if (module->id.index == request[0] && module->id.number == request[1]) {
            put_inputs(world, module, request, reply);
            if (request[2] == 'C' || request[2] == 'V') {
                module->terminals[request[3]] = (uint16_t)(request[4] | request[5] << 8);
            }
            reply->size += request[2] == 'T' ? 2 : 0;
            found = true;
        }
    }
    reply->size += request[2] != 'L' ? 0 : world->size_counts_header ? 6 : 10;
    return found;
}

static uint8_t xor_of(const uint8_t *bytes, size_t size)
{
    uint8_t check = 0;
    for (size_t i = 0; i < size; i++) {
        check ^= bytes[i];
    }
    return check;
}

static struct bytes reply_to(struct world *world, const uint8_t *request, enum mishap mishap)
{
    struct bytes reply = {.size = 4};
    bool done = mishap != STATE_2 && put_data(world, request, &reply);
    reply.size += mishap == WRONG_SIZE ? 2 : 0;
    reply.size += words_asked_for(request) != 0 && done ? world->padding : 0;
    reply.at[0] = mishap == BAD_STATE ? 3 : done ? 1 : 2;
    reply.at[2] = (uint8_t)(reply.size - (world->size_counts_header ? 0 : 4));
    if (world->frames != BARE) {
        insert(&reply, 0, (uint32_t)reply.size);
        insert(&reply, reply.size, xor_of(reply.at, reply.size));
        insert(&reply, 0, STX);
        insert(&reply, reply.size, ETX);
    } else if (!world->has_no_service_byte) {
        reply.at[reply.size++] = world->service_byte;
    }
    return reply;
}

static void spoil(struct world *world, enum mishap mishap, struct bytes *reply)
{
    size_t place = reply->size > 0 ? world_random(world, (uint32_t)reply->size) : 0;
    if (mishap == CUT_SHORT) {
        reply->size = place;
    } else if (mishap == BYTE_LOST) {
        memmove(reply->at + place, reply->at + place + 1, --reply->size - place);
    } else if (mishap == BYTE_ADDED) {
        insert(reply, place, world_random(world, 256));
    } else if (mishap == SENT_TWICE) {
        memcpy(reply->at + reply->size, reply->at, reply->size);
        reply->size *= 2;
    }
    for (uint32_t count = 1 + world_random(world, 6);
         count > 0 && (mishap == NOISE_BEFORE || mishap == NOISE_AFTER); count--) {
        insert(reply, mishap == NOISE_BEFORE ? 0 : reply->size, world_random(world, 256));
    }
}

/* Among what is on its way already, by its time. */
static void put_on_wire(struct world *world, usec_t at, uint8_t byte)
{
    size_t place = world->wire_end++;
    for (; place > world->wire_first && world->wire[(place - 1) % WIRE_SIZE].at > at; place--) {
        world->wire[place % WIRE_SIZE] = world->wire[(place - 1) % WIRE_SIZE];
    }
    world->wire[place % WIRE_SIZE] = (struct sample){at, byte};
    assert_true(world->wire_end - world->wire_first <= WIRE_SIZE);
}

/* After all that it has still to say. */
static void answer(struct world *world, usec_t at, usec_t delay, const struct bytes *reply)
{
    if (world->wire_first < world->wire_end) {
        at = usec_max(at, world->wire[(world->wire_end - 1) % WIRE_SIZE].at);
    }
    for (size_t i = 0; i < reply->size; i++) {
        put_on_wire(world, at + delay + (usec_t)(i + 1) * CHARACTER, reply->at[i]);
    }
}

static void serve(struct world *world, const uint8_t *request, usec_t heard_at)
{
    enum mishap mishap = world->on_request != NULL ? world->on_request(world, request) : NO_MISHAP;
    if (mishap == NOT_HEARD) {
        return;
    }
    if (world->frames >= HANDSHAKES) {
        answer(world, heard_at, 0, &(struct bytes){1, {ACK}});
    }
    struct bytes reply = reply_to(world, request, mishap);
    memcpy(world->last_reply, reply.at, world->last_size = reply.size);
    reply.size = mishap == NOT_ANSWERED ? 0 : reply.size;
    spoil(world, mishap, &reply);
    if (world->on_reply != NULL) {
        world->on_reply(world, request, reply.at, reply.size);
    }
    answer(world, heard_at, world->think_time + (mishap == LATE ? world->lateness : 0), &reply);
    if (reply.size > 0) {
        world->replied_until = world->wire[(world->wire_end - 1) % WIRE_SIZE].at;
    }
}

void far_end_hear(struct world *world, const uint8_t *bytes, size_t size)
{
    for (; world->frames != BARE && size > 0 && bytes[0] == ACK; bytes++, size--) {
        world->acknowledged++;
    }
    usec_t heard_at = world->now + (usec_t)size * CHARACTER;
    usec_t since_reply = world->now - world->replied_until;
    if (size == 0 || (since_reply >= 0 && since_reply < world->gap)) {
        return;
    }
    if (world->frames == BARE) {
        serve(world, bytes, heard_at);
    } else if (world->repeats_itself) {
        struct bytes again = {world->last_size, {0}};
        memcpy(again.at, world->last_reply, again.size);
        answer(world, heard_at, world->lateness, &again);
        world->repeats_itself = false;
    } else if (world->frames == ENQUIRY && bytes[0] == ENQ) {
        answer(world, heard_at, world->enquiry_time,
               &(struct bytes){!world->ignores_enquiries, {ACK}});
    } else {
        size_t length = bytes[1];
        assert_true(bytes[0] == STX && size >= length + 4 && bytes[length + 3] == ETX);
        assert_int_equal(xor_of(bytes + 1, length + 2), 0);
        serve(world, bytes + 2, heard_at);
    }
}

void far_end_echo(struct world *world, const uint8_t *bytes, size_t size)
{
    world->echoed_until = usec_max(world->echoed_until, world->now);
    for (size_t i = 0; i < size; i++) {
        world->echoed_until += CHARACTER;
        put_on_wire(world, world->echoed_until, bytes[i]);
    }
}

enum mishap follow_script(struct world *world, const uint8_t *request)
{
    (void)request;
    enum mishap *next = world->context;
    world->context = next + (*next != MISHAPS);
    return *next != MISHAPS ? *next : NO_MISHAP;
}
