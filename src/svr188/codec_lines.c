/* Cutting the input into lines, and telling what kind each is. */
#include <string.h>

#include "codec_parts.h"

bool svr188_is_control(uint8_t byte)
{
    return byte < ' ' || byte == 0x7F;
}

static int hex_digit(uint8_t byte)
{
    if (byte >= '0' && byte <= '9') {
        return byte - '0';
    }
    int small = byte | 0x20;
    return small >= 'a' && small <= 'f' ? small - 'a' + 10 : -1;
}

int svr188_hex_pair(const uint8_t *digits)
{
    int high = hex_digit(digits[0]);
    int low = hex_digit(digits[1]);
    return high < 0 || low < 0 ? -1 : high * 16 + low;
}

uint8_t svr188_checksum(const uint8_t *bytes, size_t size)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum = (uint8_t)(sum + bytes[i]);
    }
    return sum;
}

bool svr188_ends_in_checksum(const struct svr188_line *line)
{
    /* The address must not pass for one, as that of `!21` would. */
    if (line->size < SVR188_HEAD_SIZE + SVR188_CHECKSUM_SIZE) {
        return false;
    }
    size_t covered = line->size - SVR188_CHECKSUM_SIZE;
    return svr188_hex_pair(line->bytes + covered) == svr188_checksum(line->bytes, covered);
}

bool svr188_is_midline(const struct svr188_cutter *cutter)
{
    return cutter->line.size > 0;
}

bool svr188_cut(struct svr188_cutter *cutter, uint8_t byte, struct svr188_line *line)
{
    if (!svr188_is_midline(cutter) && (byte < ' ' || byte > '~')) {
        return false;
    }
    if (byte == '\r') {
        *line = cutter->line;
        /* The head stays for the trace. No other line that is cut here holds a CR. */
        if (cutter->has_overflowed) {
            line->bytes[SVR188_MAX_LINE - 1] = '\r';
        }
        *cutter = (struct svr188_cutter){0};
        return true;
    }
    if (cutter->line.size < SVR188_MAX_LINE) {
        cutter->line.bytes[cutter->line.size++] = byte;
    } else {
        cutter->has_overflowed = true;
    }
    return false;
}

static bool was_too_long(const struct svr188_line *line)
{
    return line->size == SVR188_MAX_LINE && line->bytes[SVR188_MAX_LINE - 1] == '\r';
}

uint8_t svr188_sender(const struct svr188_line *line)
{
    if (line->size < SVR188_HEAD_SIZE || (line->bytes[0] != '!' && line->bytes[0] != '?')) {
        return 0;
    }
    int address = svr188_hex_pair(line->bytes + 1);
    return address < 0 ? 0 : (uint8_t)address;
}

/* Whether a refusal has a checksum is not documented, so either form is taken in either mode. */
static bool is_refusal(const struct svr188_line *line)
{
    bool is_checked =
        line->size == SVR188_HEAD_SIZE + SVR188_CHECKSUM_SIZE && svr188_ends_in_checksum(line);
    return line->bytes[0] == '?' && (line->size == SVR188_HEAD_SIZE || is_checked);
}

bool svr188_holds_control(const struct svr188_line *line)
{
    for (size_t i = 0; i < line->size; i++) {
        if (svr188_is_control(line->bytes[i])) {
            return true;
        }
    }
    return false;
}

static enum svr188_line_kind kind_of(const struct svr188_line *line, bool has_checksum)
{
    if (line->size == 0 || was_too_long(line)) {
        return SVR188_GARBLED;
    }
    if (svr188_sender(line) == 0) {
        return line->bytes[0] == '$' ? SVR188_REQUEST : SVR188_GARBLED;
    }
    if (is_refusal(line)) {
        return SVR188_REFUSAL;
    }
    if (has_checksum && !svr188_ends_in_checksum(line)) {
        return SVR188_BAD_CHECKSUM;
    }
    return line->bytes[0] == '!' && !svr188_holds_control(line) ? SVR188_ANSWER : SVR188_GARBLED;
}

void svr188_copy_body(const struct svr188_line *line, bool has_checksum, char text[SVR188_MAX_LINE])
{
    size_t size = line->size - SVR188_HEAD_SIZE - (has_checksum ? SVR188_CHECKSUM_SIZE : 0);
    memcpy(text, line->bytes + SVR188_HEAD_SIZE, size);
    text[size] = '\0';
}

struct svr188_reply svr188_decode(const struct svr188_line *line, bool has_checksum)
{
    struct svr188_reply reply = {.kind = kind_of(line, has_checksum)};
    if (reply.kind == SVR188_ANSWER) {
        svr188_copy_body(line, has_checksum, reply.text);
    }
    return reply;
}
