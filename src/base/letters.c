#include "base/letters.h"

enum { COMPARED_LETTERS = 64, CLOSE_DISTANCE = 250 };
enum { FIRST_CYRILLIC = 0x400, CAPITAL_A = 0x410, SMALL_A = 0x430, SMALL_OF_FIRST = 0x450 };

uint32_t letter_take(const char **text)
{
    const unsigned char *bytes = (const unsigned char *)*text;
    size_t size = 1U + (bytes[0] >= 0xC0) + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t letter = size > 1 ? bytes[0] & (0x7FU >> size) : bytes[0];
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xC0U) != 0x80) {
            ++*text;
            return bytes[0];
        }
        letter = letter << 6 | (bytes[i] & 0x3FU);
    }
    *text += size;
    return letter;
}

uint32_t letter_small(uint32_t letter)
{
    if (letter >= 'A' && letter <= 'Z') {
        return letter - 'A' + 'a';
    }
    if (letter < FIRST_CYRILLIC || letter >= SMALL_A) {
        return letter;
    }
    return letter < CAPITAL_A ? letter - FIRST_CYRILLIC + SMALL_OF_FIRST
                              : letter - CAPITAL_A + SMALL_A;
}

uint32_t letter_look(uint32_t letter)
{
    /* For а to х; a blank where no Latin letter is alike. */
    static const char twins[] = "a b  e    k mho pcty x";
    uint32_t small = letter_small(letter);
    bool has_twin =
        small >= SMALL_A && small - SMALL_A < sizeof twins - 1 && twins[small - SMALL_A] != ' ';
    return has_twin ? (uint32_t)twins[small - SMALL_A] : small;
}

static size_t take_looks(const char *text, uint32_t looks[COMPARED_LETTERS])
{
    size_t count = 0;
    while (*text != '\0' && count < COMPARED_LETTERS) {
        looks[count++] = letter_look(letter_take(&text));
    }
    return count;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions and deletions only, so that "timeout" is nearer to "timeout_ms" than to "unit". Per
 * thousand letters, or short names would win against everything. */
static size_t distance_between(const char *one, const char *other)
{
    uint32_t a[COMPARED_LETTERS];
    uint32_t b[COMPARED_LETTERS];
    size_t height = take_looks(one, a);
    size_t width = take_looks(other, b);
    size_t row[COMPARED_LETTERS + 1];
    for (size_t j = 0; j <= width; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < height; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            size_t next = a[i] == b[j - 1] ? diagonal : smaller(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = next;
        }
    }
    return 1000 * row[width] / (height + width + 1);
}

void suggestion_consider(struct suggestion *suggestion, const char *name)
{
    size_t distance = distance_between(suggestion->typed, name);
    if (suggestion->name == NULL || distance < suggestion->distance) {
        suggestion->name = name;
        suggestion->distance = distance;
    }
}

bool suggestion_is_close(const struct suggestion *suggestion)
{
    return suggestion->name != NULL && suggestion->distance <= CLOSE_DISTANCE;
}
