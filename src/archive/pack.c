/* A sample is four words, of which a steady tag changes one at most. It is stored as a byte with a
 * bit for each word that has changed, and then the change in each of those. */
#include "pack.h"

#include <math.h>
#include <string.h>

enum { ID_STEP, TIME_STEP, VALUE, CODES };
enum { DIGIT_BITS = 7, MORE = 1 << DIGIT_BITS, MAX_DIGITS = 10 };
enum { MAX_SAMPLE_BYTES = 1 + ARCHIVE_PACK_WORDS * MAX_DIGITS };

struct archive_row archive_row_of(sqlite3_stmt *statement)
{
    bool is_null = sqlite3_column_type(statement, 3) == SQLITE_NULL;
    return (struct archive_row){
        .series = sqlite3_column_int64(statement, 0),
        .id = sqlite3_column_int64(statement, 1),
        .time = sqlite3_column_int64(statement, 2),
        .value = is_null ? NAN : sqlite3_column_double(statement, 3),
        .quality = (uint8_t)sqlite3_column_int(statement, 4),
        .status = (uint8_t)sqlite3_column_int(statement, 5),
    };
}

static size_t put_number(uint8_t *bytes, uint64_t number)
{
    size_t size = 0;
    for (; number >= MORE; number >>= DIGIT_BITS) {
        bytes[size++] = (uint8_t)(number | MORE);
    }
    bytes[size++] = (uint8_t)number;
    return size;
}

bool archive_pack_add(struct archive_pack *pack, const struct archive_row *row)
{
    /* Unsigned, so that a step back simply wraps. */
    struct archive_pack_memory next = {.id = (uint64_t)row->id, .time = (uint64_t)row->time};
    next.words[ID_STEP] = next.id - pack->last.id;
    next.words[TIME_STEP] = next.time - pack->last.time;
    memcpy(&next.words[VALUE], &row->value, sizeof row->value);
    next.words[CODES] = (uint64_t)row->status << 8 | row->quality;

    uint8_t sample[MAX_SAMPLE_BYTES] = {0};
    size_t size = 1;
    for (unsigned word = 0; word < ARCHIVE_PACK_WORDS; word++) {
        uint64_t change = next.words[word] ^ pack->last.words[word];
        if (change != 0) {
            sample[0] |= (uint8_t)(1U << word);
            size += put_number(sample + size, change);
        }
    }
    if (size > sizeof pack->bytes - pack->size) {
        return false;
    }
    memcpy(pack->bytes + pack->size, sample, size);
    pack->size += size;
    pack->last = next;
    return true;
}

static bool apply_change(const struct archive_unpacker *unpacker, size_t *offset, uint64_t *word)
{
    for (unsigned digit = 0; digit < MAX_DIGITS && *offset < unpacker->size; digit++) {
        uint8_t byte = unpacker->bytes[(*offset)++];
        *word ^= (uint64_t)(byte % MORE) << (digit * DIGIT_BITS);
        if (byte < MORE) {
            return true;
        }
    }
    return false;
}

bool archive_pack_next(struct archive_unpacker *unpacker, struct archive_row *row)
{
    struct archive_pack_memory *last = &unpacker->last;
    size_t offset = unpacker->offset;
    if (offset == unpacker->size || unpacker->bytes[offset] >> ARCHIVE_PACK_WORDS != 0) {
        return false;
    }
    unsigned changed = unpacker->bytes[offset++];
    for (unsigned word = 0; word < ARCHIVE_PACK_WORDS; word++) {
        if ((changed >> word & 1) != 0 && !apply_change(unpacker, &offset, &last->words[word])) {
            return false;
        }
    }
    unpacker->offset = offset;
    last->id += last->words[ID_STEP];
    last->time += last->words[TIME_STEP];
    row->id = (int64_t)last->id;
    row->time = (int64_t)last->time;
    memcpy(&row->value, &last->words[VALUE], sizeof row->value);
    row->quality = (uint8_t)last->words[CODES];
    row->status = (uint8_t)(last->words[CODES] >> 8);
    return true;
}
