/* A frame as people write it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "mpsu/frame.h"

#define BLANKS " \t,"
#define HEX_DIGITS "0123456789abcdefABCDEF"

enum { LONGEST_WORD_SHOWN = 24 };

static const char *const words[] = {
    [MPSU_ITEM_BODY] = "body",     [MPSU_ITEM_LEN] = "len", [MPSU_ITEM_LEN16] = "len16",
    [MPSU_ITEM_SUM] = "sum",       [MPSU_ITEM_XOR] = "xor", [MPSU_ITEM_CRC16] = "crc16",
    [MPSU_ITEM_NEGSUM] = "negsum", [MPSU_ITEM_ANY] = "any",
};

enum brackets { NOT_YET, OPEN, CLOSED };

struct reader {
    enum mpsu_direction direction;
    struct mpsu_frame *frame;
    struct error *error;
    enum brackets brackets;
    unsigned handshakes;
    bool has_check;
};

static char handshake_mark(enum mpsu_direction direction)
{
    return direction == MPSU_TO_RACK ? '<' : '>';
}

static bool read_byte(const char *word, size_t length, uint8_t *byte)
{
    size_t start = length == 4 && strncasecmp(word, "0x", 2) == 0 ? 2 : 0;
    if (length - start != 2 || strspn(word + start, HEX_DIGITS) < 2) {
        return false;
    }
    *byte = (uint8_t)strtoul((const char[]){word[start], word[start + 1], '\0'}, NULL, 16);
    return true;
}

static bool read_item(const char *word, size_t length, struct mpsu_item *item)
{
    for (size_t kind = MPSU_ITEM_BODY; kind < COUNT_OF(words); kind++) {
        if (strlen(words[kind]) == length && strncasecmp(word, words[kind], length) == 0) {
            item->kind = (uint8_t)kind;
            return true;
        }
    }
    size_t mark = word[0] == '<' || word[0] == '>' ? 1 : 0;
    item->kind = mark > 0 ? MPSU_ITEM_HANDSHAKE : MPSU_ITEM_BYTE;
    return read_byte(word + mark, length - mark, &item->byte);
}

/* NULL if the item may stand here. */
static const char *objection_to(struct reader *reader, struct mpsu_item item, char mark)
{
    bool is_request = reader->direction == MPSU_TO_RACK;
    switch (item.kind) {
    case MPSU_ITEM_BODY:
        return mpsu_frame_has(reader->frame, MPSU_ITEM_BODY) ? "a frame has only one body" : NULL;
    case MPSU_ITEM_ANY:
        return is_request ? "any is for replies; a request needs the byte's value" : NULL;
    case MPSU_ITEM_HANDSHAKE:
        if (mark != handshake_mark(reader->direction)) {
            return is_request ? "in a request, a handshake is awaited from the rack, as in <06"
                              : "in a reply, a handshake is sent to the rack, as in >06";
        }
        if (is_request && reader->frame->count == 0) {
            return "a rack speaks only when spoken to, so a request cannot begin by waiting; a "
                   "byte that follows each reply belongs at the end of reply_frame";
        }
        return ++reader->handshakes > MPSU_MAX_HANDSHAKES ? "a frame has at most 4 handshakes"
                                                          : NULL;
    case MPSU_ITEM_SUM:
    case MPSU_ITEM_NEGSUM:
    case MPSU_ITEM_XOR:
    case MPSU_ITEM_CRC16:
        reader->has_check = true;
        return reader->brackets == OPEN ? "a check cannot cover itself; put it after the ]" : NULL;
    default:
        return NULL;
    }
}

/* Only plain ASCII is repeated, so that a cut cannot leave half a character. */
static bool refuse_word(const char *word, size_t length, struct error *error)
{
    size_t plain = 0;
    while (plain < length && plain < LONGEST_WORD_SHOWN && word[plain] > ' ' &&
           word[plain] <= '~') {
        plain++;
    }
    return error_set(error,
                     "\"%.*s%s\" is no item of a frame; those are two hexadecimal digits, body, "
                     "len, len16, sum, negsum, xor, crc16, any, <06 and >06, in Latin letters",
                     (int)plain, word, plain < length ? "..." : "");
}

static bool take_word(struct reader *reader, const char *word, size_t length)
{
    struct mpsu_item item = {0};
    if (!read_item(word, length, &item)) {
        return refuse_word(word, length, reader->error);
    }
    if (reader->frame->count == MPSU_MAX_ITEMS) {
        return error_set(reader->error, "too many items; the limit is %d", MPSU_MAX_ITEMS);
    }
    const char *objection = objection_to(reader, item, word[0]);
    if (objection != NULL) {
        return error_set(reader->error, "%s", objection);
    }
    mpsu_frame_add(reader->frame, item.kind, item.byte);
    return true;
}

static bool take_bracket(struct reader *reader, char bracket)
{
    struct mpsu_frame *frame = reader->frame;
    if (reader->brackets != (bracket == '[' ? NOT_YET : OPEN)) {
        return error_set(reader->error, "a frame has one pair of square brackets at most");
    }
    reader->brackets = bracket == '[' ? OPEN : CLOSED;
    *(bracket == '[' ? &frame->checked_from : &frame->checked_to) = frame->count;
    return bracket == '[' || frame->checked_from < frame->checked_to ||
           error_set(reader->error, "the square brackets are empty");
}

static bool check_whole(const struct reader *reader)
{
    if (reader->brackets == OPEN) {
        return error_set(reader->error, "the [ has no ]");
    }
    if (!mpsu_frame_has(reader->frame, MPSU_ITEM_BODY)) {
        return error_set(reader->error, "a frame needs the word body, as in 02 [len body] xor 03");
    }
    return reader->brackets == NOT_YET || reader->has_check ||
           error_set(reader->error, "square brackets mark what a check covers, but there is no "
                                    "sum, negsum, xor or crc16");
}

bool mpsu_frame_parse(const char *text, enum mpsu_direction direction, struct mpsu_frame *frame,
                      struct error *error)
{
    struct mpsu_frame read = {0};
    struct reader reader = {direction, &read, error, NOT_YET, 0, false};
    while (*(text += strspn(text, BLANKS)) != '\0') {
        size_t length = strcspn(text, BLANKS "[]");
        if (!(length == 0 ? take_bracket(&reader, *text) : take_word(&reader, text, length))) {
            return false;
        }
        text += length > 0 ? length : 1;
    }
    if (!check_whole(&reader)) {
        return false;
    }
    *frame = read;
    return true;
}

struct mpsu_frame_text mpsu_frame_format(const struct mpsu_frame *frame,
                                         enum mpsu_direction direction)
{
    struct mpsu_frame_text text = {""};
    bool has_brackets = frame->checked_from < frame->checked_to;
    for (size_t i = 0; i < frame->count; i++) {
        struct mpsu_item item = frame->items[i];
        char byte[4] = {handshake_mark(direction)};
        snprintf(byte + 1, sizeof byte - 1, "%02X", item.byte);
        size_t used = strlen(text.text);
        snprintf(text.text + used, sizeof text.text - used, "%s%s%s%s", i > 0 ? " " : "",
                 has_brackets && i == frame->checked_from ? "[" : "",
                 item.kind == MPSU_ITEM_HANDSHAKE ? byte
                 : item.kind == MPSU_ITEM_BYTE    ? byte + 1
                                                  : words[item.kind],
                 has_brackets && i + 1 == frame->checked_to ? "]" : "");
    }
    return text;
}
