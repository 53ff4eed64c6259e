#include "zone_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { HEADER_BYTES = 44, COUNTS_AT = 20, TYPE_BYTES = 6, LONGEST_FOOTER = 127 };
enum { UT_FLAGS, STANDARD_FLAGS, LEAP_SECONDS, CHANGES, TYPES, LETTERS, COUNTS };

/* A header and its data. A file has one with times of 4 bytes, and then one with times of 8. */
struct block {
    size_t counts[COUNTS];
    const uint8_t *times;
    const uint8_t *type_numbers;
    const uint8_t *types;
    size_t size;
};

static uint64_t big_endian(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) {
        number = number << 8 | bytes[i];
    }
    return number;
}

static bool find_block(const uint8_t *bytes, size_t size, size_t time_bytes, struct block *block)
{
    if (size < HEADER_BYTES || memcmp(bytes, "TZif", 4) != 0 || bytes[4] < '2') {
        return false;
    }
    const size_t bytes_each[COUNTS] = {1, 1, time_bytes + 4, time_bytes + 1, TYPE_BYTES, 1};
    block->size = HEADER_BYTES;
    for (size_t i = 0; i < COUNTS; i++) {
        block->counts[i] = (size_t)big_endian(bytes + COUNTS_AT + 4 * i, 4);
        if (block->counts[i] > (size - block->size) / bytes_each[i]) {
            return false;
        }
        block->size += block->counts[i] * bytes_each[i];
    }
    block->times = bytes + HEADER_BYTES;
    block->type_numbers = block->times + block->counts[CHANGES] * time_bytes;
    block->types = block->type_numbers + block->counts[CHANGES];
    return true;
}

static bool offset_of_type(const struct block *block, size_t type, usec_t *offset)
{
    if (type >= block->counts[TYPES]) {
        return false;
    }
    *offset = (int32_t)big_endian(block->types + type * TYPE_BYTES, 4) * SECOND;
    return llabs(*offset) < DAY;
}

static bool decode_changes(const struct block *block, struct zone_history *history)
{
    history->count = block->counts[CHANGES];
    history->changes = memory_new(history->count + 1, sizeof *history->changes);
    for (size_t i = 0; i < history->count; i++) {
        struct zone_change *change = &history->changes[i];
        change->second = (int64_t)big_endian(block->times + 8 * i, 8);
        if (!offset_of_type(block, block->type_numbers[i], &change->offset) ||
            (i > 0 && change->second <= change[-1].second)) {
            return false;
        }
    }
    return offset_of_type(block, 0, &history->first_offset);
}

/* The rule stands between two line feeds. Without one, the last offset stays. */
static bool decode_footer(const uint8_t *bytes, size_t size, struct zone_history *history)
{
    if (size < 2 || size > LONGEST_FOOTER || bytes[0] != '\n' || bytes[size - 1] != '\n') {
        return false;
    }
    char text[LONGEST_FOOTER] = "";
    memcpy(text, bytes + 1, size - 2);
    history->rule.standard = history->rule.summer =
        history->count > 0 ? history->changes[history->count - 1].offset : history->first_offset;
    return *text == '\0' || zone_rule_parse(text, &history->rule);
}

bool zone_file_decode(const uint8_t *bytes, size_t size, struct zone_history *history)
{
    struct block old;
    struct block block;
    *history = (struct zone_history){0};
    /* The zones in right/ count leap seconds, which the recorder's clock does not. */
    return find_block(bytes, size, 4, &old) &&
           find_block(bytes + old.size, size - old.size, 8, &block) &&
           block.counts[LEAP_SECONDS] == 0 && decode_changes(&block, history) &&
           decode_footer(bytes + old.size + block.size, size - old.size - block.size, history);
}
