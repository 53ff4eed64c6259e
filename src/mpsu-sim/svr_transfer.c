#include "svr_transfer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_PIECE = 43 };

bool svr_text_add(struct svr_text *text, const char *format, ...)
{
    size_t used = strlen(text->text);
    if (used > 0 && used < sizeof text->text - 1) {
        text->text[used++] = ' ';
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->text + used, sizeof text->text - used, format, arguments);
    va_end(arguments);
    return true;
}

/* No field is as long as a frame, so there is always a space to cut at. */
static size_t piece_size(const char *rest)
{
    size_t size = strlen(rest);
    return size <= LONGEST_PIECE
               ? size
               : (size_t)((const char *)memrchr(rest, ' ', LONGEST_PIECE + 1) - rest);
}

static void make_frame(const struct svr_transfer *transfer, struct svr_text *frame)
{
    const char *rest = transfer->whole.text + transfer->at;
    size_t size = piece_size(rest);
    const char *letters = transfer->at == 0 ? "MS" : "NL";
    svr_text_add(frame, "%c%c%.*s", transfer->command, letters[rest[size] == '\0'], (int)size,
                 rest);
}

void svr_transfer_begin(struct svr_transfer *transfer, char command, const struct svr_text *whole,
                        struct svr_text *frame)
{
    *transfer = (struct svr_transfer){.command = command, .whole = *whole};
    make_frame(transfer, frame);
}

bool svr_transfer_go_on(struct svr_transfer *transfer, char command, char letter,
                        struct svr_text *frame)
{
    if (transfer->command != command) {
        return false;
    }
    if (letter == 'C') {
        size_t end = transfer->at + piece_size(transfer->whole.text + transfer->at);
        if (transfer->whole.text[end] == '\0') {
            return false;
        }
        transfer->at = end + 1;
    }
    make_frame(transfer, frame);
    return true;
}
