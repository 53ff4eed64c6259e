#include "decode.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "charset.h"

#define UTF8_BOM "\xEF\xBB\xBF"
#define ZERO_WIDTH_SPACE "\xE2\x80\x8B"
#define NO_BREAK_SPACE "\xC2\xA0"
#define NARROW_NO_BREAK_SPACE "\xE2\x80\xAF"
#define MINUS_SIGN "\xE2\x88\x92"

enum {
    UTF8_GROWTH = 3,   /* the most bytes that one byte of another encoding becomes */
    SURE_UTF8_RUN = 6, /* no code page passes for this many bytes of Cyrillic UTF-8 in a row */
    WIDE_SAMPLE = 512,
    DOS_END_OF_FILE = 26 /* Ctrl-Z */
};

struct decoding {
    struct document *document;
    struct place place;
    char *text;
    size_t size;
};

static bool begins(const uint8_t *bytes, size_t size, const char *mark, size_t mark_size)
{
    return size >= mark_size && memcmp(bytes, mark, mark_size) == 0;
}

/* Of the character at the start; 0 if it is not well-formed UTF-8. */
static size_t utf8_size(const uint8_t *bytes, size_t size)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t count = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || count > size) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7FU >> count);
    for (size_t i = 1; i < count; i++) {
        if ((bytes[i] & 0xC0U) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[count] && code <= 0x10FFFF && !is_surrogate ? count : 0;
}

static unsigned line_at(const uint8_t *bytes, size_t offset)
{
    unsigned line = 1;
    for (size_t i = 0; i < offset; i++) {
        line += bytes[i] == '\r' || (bytes[i] == '\n' && (i == 0 || bytes[i - 1] != '\r'));
    }
    return line;
}

/* Notes the document's error at the offset, and returns false. */
static bool note_at(const struct decoding *decoding, struct notes *notes, size_t offset)
{
    struct place place = decoding->place;
    place.line = line_at((const uint8_t *)decoding->text, offset);
    config_notes_add(notes, place, decoding->document->error->text);
    return false;
}

static bool fault_at(const struct decoding *decoding, size_t offset)
{
    return note_at(decoding, &decoding->document->faults, offset);
}

/* Offsets are the size if there is no such place. */
struct survey {
    size_t bad_at;  /* the first byte that is not UTF-8 */
    size_t utf8_at; /* the first text that plainly is */
};

static struct survey survey_utf8(const uint8_t *bytes, size_t size)
{
    struct survey survey = {size, begins(bytes, size, UTF8_BOM, 3) ? 0 : size};
    size_t first_good = size;
    size_t good = 0;
    size_t bad = 0;
    size_t run = 0;
    for (size_t at = 0; at < size;) {
        size_t count = utf8_size(bytes + at, size - at);
        run = count == 2 && (bytes[at] == 0xD0 || bytes[at] == 0xD1) ? run + count : 0;
        if (count == 0 && bad++ == 0) {
            survey.bad_at = at;
        }
        if (count > 1 && good++ == 0) {
            first_good = at;
        }
        if (run >= SURE_UTF8_RUN && survey.utf8_at == size) {
            survey.utf8_at = at;
        }
        at += count > 0 ? count : 1;
    }
    if (survey.utf8_at == size && good > 4 * bad) {
        survey.utf8_at = first_good;
    }
    return survey;
}

static const char *guess_code_page(const struct decoding *decoding, size_t first_at)
{
    struct document *document = decoding->document;
    struct charset_guess guess =
        config_guess_charset((const uint8_t *)decoding->text, decoding->size);
    if (guess.rival != NULL) {
        error_set(document->error, "the text was read as %s, but may be %s; save the file as UTF-8",
                  guess.name, guess.rival);
        note_at(decoding, &document->warnings, first_at);
    } else if (strcmp(guess.name, USUAL_CHARSET) != 0) {
        error_set(document->error,
                  "the text looks like %s, and was read so; save the file as UTF-8 to be sure",
                  guess.name);
        note_at(decoding, &document->warnings, first_at);
    }
    return guess.name;
}

static const char *narrow_encoding(const struct decoding *decoding)
{
    const uint8_t *bytes = (const uint8_t *)decoding->text;
    struct survey survey = survey_utf8(bytes, decoding->size);
    if (survey.bad_at == decoding->size) {
        return "UTF-8";
    }
    if (survey.utf8_at == decoding->size) {
        return guess_code_page(decoding, survey.bad_at);
    }
    struct error *error = decoding->document->error;
    unsigned utf8_line = line_at(bytes, survey.utf8_at);
    if (utf8_line == line_at(bytes, survey.bad_at)) {
        error_set(error, "only a part of this line is valid UTF-8");
    } else {
        error_set(error, "this line is not valid UTF-8, though text on line %u is", utf8_line);
    }
    error_set(error, "%s; save the whole file as UTF-8", error->text);
    fault_at(decoding, survey.bad_at);
    return NULL;
}

/* Without a byte-order mark: the high byte of a Latin letter is 0, and of a Cyrillic one 4. */
static bool has_high_bytes_at(const uint8_t *bytes, size_t size, size_t side)
{
    size_t pairs = (size < WIDE_SAMPLE ? size : WIDE_SAMPLE) / 2;
    size_t count = 0;
    for (size_t i = 0; i < pairs; i++) {
        count +=
            (bytes[2 * i + side] == 0 || bytes[2 * i + side] == 4) && bytes[2 * i + !side] != 0;
    }
    return 2 * count > pairs;
}

static const char *find_encoding(const struct decoding *decoding)
{
    const uint8_t *bytes = (const uint8_t *)decoding->text;
    size_t size = decoding->size;
    if (begins(bytes, size, "\xFF\xFE\0\0", 4)) {
        return "UTF-32LE";
    }
    if (begins(bytes, size, "\0\0\xFE\xFF", 4)) {
        return "UTF-32BE";
    }
    if (begins(bytes, size, "\xFF\xFE", 2) || has_high_bytes_at(bytes, size, 1)) {
        return "UTF-16LE";
    }
    if (begins(bytes, size, "\xFE\xFF", 2) || has_high_bytes_at(bytes, size, 0)) {
        return "UTF-16BE";
    }
    return narrow_encoding(decoding);
}

static bool convert(struct decoding *decoding, const char *encoding)
{
    struct error *error = decoding->document->error;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        error_set(error, "this system cannot read %s; save the file as UTF-8", encoding);
        return fault_at(decoding, 0);
    }
    size_t room = UTF8_GROWTH * decoding->size;
    char *converted = memory_new(room + 1, 1);
    char *from = decoding->text;
    char *to = converted;
    bool ok = iconv(converter, &from, &decoding->size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    free(decoding->text);
    decoding->text = converted;
    decoding->size = (size_t)(to - converted);
    error_set(error, "the text is not valid %s; save the file as UTF-8", encoding);
    return ok || fault_at(decoding, decoding->size);
}

/* What stands for the bytes at the start: line ends, and what comes along when text is pasted. */
static const char *plain_form(const char *text, size_t *size)
{
    static const struct {
        const char *fancy;
        const char *plain;
    } forms[] = {{"\r\n", "\n"},         {"\r", "\n"},          {"\f", " "},
                 {UTF8_BOM, ""},         {NO_BREAK_SPACE, " "}, {NARROW_NO_BREAK_SPACE, " "},
                 {ZERO_WIDTH_SPACE, ""}, {MINUS_SIGN, "-"}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (text[0] == forms[i].fancy[0] &&
            strncmp(text, forms[i].fancy, strlen(forms[i].fancy)) == 0) {
            *size = strlen(forms[i].fancy);
            return forms[i].plain;
        }
    }
    return NULL;
}

/* Its code, or -1 if the text does not begin with one. */
static int control_character(const uint8_t *text)
{
    if (text[0] == 0xC2 && text[1] < 0xA0) {
        return text[1];
    }
    return (text[0] < ' ' && text[0] != '\t' && text[0] != '\n') || text[0] == 0x7F ? text[0] : -1;
}

static bool make_plain(const struct decoding *decoding)
{
    char *text = decoding->text;
    size_t size = decoding->size;
    size_t used = 0;
    if (size > 0 && text[size - 1] == DOS_END_OF_FILE) {
        size--;
    }
    for (size_t at = 0; at < size;) {
        size_t taken = 1;
        const char *plain = plain_form(text + at, &taken);
        int control = control_character((const uint8_t *)text + at);
        if (plain == NULL && control >= 0) {
            error_set(decoding->document->error,
                      "control character 0x%02X; the file must be plain text", (unsigned)control);
            return fault_at(decoding, used);
        }
        const char *kept = plain != NULL ? plain : text + at;
        if (*kept != '\0') {
            text[used++] = *kept;
        }
        at += taken;
    }
    text[used] = '\0';
    return true;
}

char *config_decode(struct document *document, struct place place, const uint8_t *bytes,
                    size_t size)
{
    struct decoding decoding = {document, place, memory_new(size + 1, 1), size};
    if (size > 0) {
        memcpy(decoding.text, bytes, size);
    }
    const char *encoding = find_encoding(&decoding);
    if (encoding != NULL && (strcmp(encoding, "UTF-8") == 0 || convert(&decoding, encoding)) &&
        make_plain(&decoding)) {
        return decoding.text;
    }
    free(decoding.text);
    return NULL;
}
