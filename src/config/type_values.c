#include "type_values.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "mpsu/request.h"
#include "numbers.h"

enum { KIND, CHANNELS, OPERATION, REQUEST_SIZE, ITEMS };

/* As many as a block of addresses holds. Register 98 and the stored doubts have room for sixteen
 * words of outputs that hold a state. */
static const struct {
    const char *word;
    uint8_t most_inputs;
    uint8_t most_outputs;
} kinds[] = {
    [CHANNEL_BITS] = {"bits", 64, 64},
    [CHANNEL_ANALOG] = {"analog", 16, 16},
    [CHANNEL_WORDS] = {"words", MPSU_MAX_WORDS, 16},
    [CHANNEL_COUNTERS] = {"counters", MPSU_MAX_WORDS, MPSU_MAX_WORDS},
};

static bool parse_kind(const char *text, enum channel_kind *kind, struct error *error)
{
    for (*kind = CHANNEL_BITS; *kind < COUNT_OF(kinds); (*kind)++) {
        if (strcasecmp(text, kinds[*kind].word) == 0) {
            return true;
        }
    }
    return error_set(error, "\"%s\" is not one of bits, analog, words, counters", text);
}

static bool parse_byte(const char *text, const char *what, uint8_t least, uint8_t most,
                       uint8_t *byte, struct error *error)
{
    uint32_t number;
    if (!config_parse_whole(text, least, most, &number, error)) {
        return error_set(error, "%s: %s", what, error->text);
    }
    *byte = (uint8_t)number;
    return true;
}

/* The byte goes to the rack as it is, so a small or a Cyrillic letter is not guessed at. */
static bool parse_operation(const char *text, char *operation, struct error *error)
{
    uint8_t byte = (uint8_t)text[0];
    if (strncasecmp(text, "0x", 2) == 0) {
        if (!parse_byte(text, "the operation", 1, UINT8_MAX, &byte, error)) {
            return false;
        }
    } else if (byte < 'A' || byte > 'Z' || text[1] != '\0') {
        return error_set(error,
                         "the operation \"%s\" is not one Latin capital such as U, or a byte with "
                         "0x such as 0x75",
                         text);
    }
    *operation = (char)byte;
    return byte != MPSU_OPERATION_TEST ||
           error_set(error, "the operation T is every module's self-test");
}

static bool parse_items(char *const *items, bool is_output, struct mpsu_side *side,
                        struct error *error)
{
    if (!parse_kind(items[KIND], &side->kind, error)) {
        return false;
    }
    uint8_t most = is_output ? kinds[side->kind].most_outputs : kinds[side->kind].most_inputs;
    uint8_t shortest = is_output ? MPSU_LONG_REQUEST : MPSU_SHORT_REQUEST;
    return parse_byte(items[CHANNELS], "the channels", 1, most, &side->channels, error) &&
           parse_operation(items[OPERATION], &side->operation, error) &&
           parse_byte(items[REQUEST_SIZE], "the request's bytes", shortest, MPSU_MAX_REQUEST,
                      &side->request_size, error);
}

bool config_parse_side(const char *text, bool is_output, struct mpsu_side *side,
                       struct error *error)
{
    *side = (struct mpsu_side){CHANNEL_NONE, 0, 0, 0};
    if (strcasecmp(text, "none") == 0) {
        return true;
    }
    struct items items;
    bool ok = config_items(text, LIST_SEPARATORS, &items, error);
    if (ok && items.count != ITEMS) {
        ok = error_set(error,
                       "it takes the kind, the channels, the operation and the request's bytes, "
                       "as in %s; or none",
                       is_output ? "bits 8 C 6" : "analog 4 U 6");
    }
    ok = ok && parse_items(items.at, is_output, side, error);
    config_items_free(&items);
    return ok;
}

bool config_parse_type_base(const char *text, uint16_t *base, struct error *error)
{
    uint32_t number = 0;
    if (strcasecmp(text, "none") != 0 &&
        !config_parse_whole(text, MPSU_FIRST_BASE, MPSU_LAST_TYPE_BASE, &number, error)) {
        return error_set(error, "%s; modules lie between the two areas of tags", error->text);
    }
    *base = (uint16_t)number;
    return number % MPSU_BLOCK_SIZE == 0 ||
           error_set(error, "%u is not a multiple of %d", number, MPSU_BLOCK_SIZE);
}
