/* Lines and statuses in words. */
#include <string.h>

#include "codec_parts.h"

/* Room for a meaning, and for a line with every byte spelt in three. */
enum { WORDS_SIZE = 4 * SVR188_MAX_LINE };

/* Cuts between characters, so that what is left is still UTF-8. */
static void copy_cut(const char *words, char *text, size_t size)
{
    if (size == 0) {
        return;
    }
    size_t kept = strnlen(words, size - 1);
    while (kept > 0 && ((uint8_t)words[kept] & 0xC0U) == 0x80) {
        kept--;
    }
    memcpy(text, words, kept);
    text[kept] = '\0';
}

static void explain(const char *meaning, const char *fields, char *text, size_t size)
{
    char words[WORDS_SIZE] = "";
    copy_cut(meaning, words, sizeof words);
    while (!svr188_is_blank(fields)) {
        size_t used = strlen(words);
        if (used > 0) {
            words[used++] = ' ';
        }
        svr188_spell(svr188_take_field(&fields), words + used);
    }
    copy_cut(words, text, size);
}

static bool has_form(const char *body, const struct svr188_form *form)
{
    size_t letter_count = strlen(form->letters);
    if (strncmp(body, form->letters, letter_count) != 0) {
        return false;
    }
    const char *arguments = body + letter_count;
    int count = 0;
    while (svr188_take_field(&arguments).size > 0) {
        count++;
    }
    return count == form->has_name + (form->number != SVR188_NO_NUMBER);
}

static void explain_body(const char *body, char *text, size_t size)
{
    for (size_t command = 0; svr188_form_of(command) != NULL; command++) {
        const struct svr188_form *form = svr188_form_of(command);
        if (has_form(body, form)) {
            explain(form->meaning, body + strlen(form->letters), text, size);
            return;
        }
    }
    explain("command", body, text, size);
}

static bool is_request(const struct svr188_line *line)
{
    return line->size > SVR188_HEAD_SIZE && line->bytes[0] == '$' &&
           svr188_hex_pair(line->bytes + 1) >= 0 && !svr188_holds_control(line);
}

/* That of a line that was too long stays, since it is what marks the line. */
static struct svr188_line without_cr(const struct svr188_line *line)
{
    struct svr188_line bare = *line;
    if (bare.size > 0 && bare.size < SVR188_MAX_LINE && bare.bytes[bare.size - 1] == '\r') {
        bare.size--;
    }
    return bare;
}

void svr188_explain_request(const struct svr188_line *line, bool has_checksum, char *text,
                            size_t size)
{
    struct svr188_line bare = without_cr(line);
    if (!is_request(&bare)) {
        copy_cut("garbled", text, size);
    } else if (has_checksum && !svr188_ends_in_checksum(&bare)) {
        copy_cut("bad checksum", text, size);
    } else {
        char body[SVR188_MAX_LINE];
        svr188_copy_body(&bare, has_checksum, body);
        explain_body(body, text, size);
    }
}

void svr188_explain_reply(const struct svr188_line *line, bool has_checksum, char *text,
                          size_t size)
{
    static const char *const meanings[] = {
        [SVR188_GARBLED] = "garbled",
        [SVR188_REQUEST] = "a request",
        [SVR188_ANSWER] = "done",
        [SVR188_REFUSAL] = "refused",
        [SVR188_BAD_CHECKSUM] = "bad checksum",
    };
    struct svr188_line bare = without_cr(line);
    struct svr188_reply reply = svr188_decode(&bare, has_checksum);
    explain(svr188_is_blank(reply.text) ? meanings[reply.kind] : "", reply.text, text, size);
}

const char *svr188_status_text(int status)
{
    switch (status) {
    case SVR188_NORMAL:
        return "normal";
    case SVR188_BELOW:
        return "below the minimum";
    case SVR188_ABOVE:
        return "above the maximum";
    case SVR188_INACTIVE:
        return "inactive";
    case SVR188_INVALID:
        return "invalid";
    default:
        return status > 0 ? "driver error" : "unknown status";
    }
}
