/* The unit's names as text for people. */
#include <string.h>

#include "base/letters.h"
#include "codec_parts.h"

enum { FIRST_HIGH = 0x80, PICTURE_OF_NUL = 0x2400, PICTURE_OF_DELETE = 0x2421 };

static uint32_t letter_of(uint8_t byte)
{
    static const uint_least16_t cp866[] = u"АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдежзийклмноп"
                                          u"░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀"
                                          u"рстуфхцчшщъыьэюяЁёЄєЇїЎў°∙·√№¤■\u00A0";
    if (byte >= FIRST_HIGH) {
        return cp866[byte - FIRST_HIGH];
    }
    if (byte <= ' ') {
        return PICTURE_OF_NUL + (uint32_t)byte;
    }
    return svr188_is_control(byte) ? PICTURE_OF_DELETE : byte;
}

static size_t utf8_size(uint32_t letter)
{
    return 1U + (letter >= 0x80) + (letter >= 0x800) + (letter >= 0x10000);
}

static size_t put_letter(uint32_t letter, char *text)
{
    size_t size = utf8_size(letter);
    for (size_t i = size - 1; i > 0; i--) {
        text[i] = (char)(0x80U | (letter & 0x3FU));
        letter >>= 6;
    }
    text[0] = (char)(size > 1 ? 0xFF00U >> size | letter : letter);
    return size;
}

/* Not a control, a surrogate, or a mark that breaks the line or turns its direction. */
static bool is_printable(uint32_t letter)
{
    return letter > ' ' && !(letter >= 0x7F && letter <= 0x9F) &&
           !(letter >= 0x2028 && letter <= 0x202E) && !(letter >= 0x2066 && letter <= 0x2069) &&
           !(letter >= 0xD800 && letter <= 0xDFFF) && letter <= 0x10FFFF;
}

static bool is_printable_utf8(const char *text, size_t size)
{
    for (const char *at = text; at < text + size;) {
        const char *first = at;
        uint32_t letter = *at == '\0' ? 0 : letter_take(&at);
        /* A stray byte, or a form that is too long, does not come out as it went in. */
        char again[4];
        if (!is_printable(letter) || put_letter(letter, again) != (size_t)(at - first) ||
            memcmp(again, first, (size_t)(at - first)) != 0) {
            return false;
        }
    }
    return true;
}

/* Some such words in CP866, as ток, are also UTF-8 by chance. */
static bool is_small_russian(struct svr188_span word)
{
    for (size_t i = 0; i < word.size; i++) {
        uint32_t letter = letter_of((uint8_t)word.start[i]);
        if (letter >= FIRST_HIGH && (letter < u'а' || letter > u'я') && letter != u'ё') {
            return false;
        }
    }
    return true;
}

void svr188_spell(struct svr188_span word, char *text)
{
    memcpy(text, word.start, word.size);
    text[word.size] = '\0';
    if (is_printable_utf8(text, word.size) && !is_small_russian(word)) {
        return;
    }
    for (size_t i = 0; i < word.size; i++) {
        text += put_letter(letter_of((uint8_t)word.start[i]), text);
    }
    *text = '\0';
}

struct svr188_label svr188_label_of(const struct svr188_name *name)
{
    struct svr188_label label = {0};
    svr188_spell((struct svr188_span){name->bytes, strnlen(name->bytes, SVR188_MAX_NAME)},
                 label.text);
    return label;
}

static bool has_label(struct svr188_span field, const char *text)
{
    struct svr188_name name;
    return svr188_read_name(field, &name) && strcmp(svr188_label_of(&name).text, text) == 0;
}

/* 0 if CP866 lacks the letter. */
static uint8_t byte_of(uint32_t letter)
{
    uint8_t byte = UINT8_MAX;
    while (byte > 0 && letter_of(byte) != letter) {
        byte--;
    }
    return byte;
}

bool svr188_is_label(const char *text)
{
    char cp866[SVR188_MAX_NAME];
    size_t size = 0;
    for (const char *at = text; *at != '\0' && size < sizeof cp866;) {
        cp866[size++] = (char)byte_of(letter_take(&at));
    }
    return has_label((struct svr188_span){text, strlen(text)}, text) ||
           has_label((struct svr188_span){cp866, size}, text);
}
