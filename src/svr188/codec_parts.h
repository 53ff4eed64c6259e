/* What the codec's files share. */
#ifndef SVR188_CODEC_PARTS_H
#define SVR188_CODEC_PARTS_H

#include "svr188/codec.h"

/* A line's head is its lead character and the address. */
enum { SVR188_HEAD_SIZE = 3, SVR188_CHECKSUM_SIZE = 2 };

/* A piece of a longer text, with no terminator. */
struct svr188_span {
    const char *start;
    size_t size;
};

/* codec_lines.c */

bool svr188_is_control(uint8_t byte);
bool svr188_holds_control(const struct svr188_line *line);
/* The byte that two hexadecimal digits spell, or -1. */
int svr188_hex_pair(const uint8_t *digits);
uint8_t svr188_checksum(const uint8_t *bytes, size_t size);
/* Whether the line has a right checksum after its head. */
bool svr188_ends_in_checksum(const struct svr188_line *line);
/* What lies between the head and the checksum, which the line must have. */
void svr188_copy_body(const struct svr188_line *line, bool has_checksum,
                      char text[SVR188_MAX_LINE]);

/* codec_numbers.c */

bool svr188_read_number(struct svr188_span field, double *number);
/* Plain if that fits in `size`, which counts the terminator and must be at least 16. */
void svr188_print_float(float value, char *text, size_t size);

/* codec_names.c */

bool svr188_read_name(struct svr188_span field, struct svr188_name *name);
/* Whether an ADAM-like module could find the start of a command in these bytes. */
bool svr188_holds_command(const uint8_t *bytes, size_t size);

/* codec_fields.c */

/* The next field, which is empty at the end of the text. */
struct svr188_span svr188_take_field(const char **text);

/* codec_labels.c */

/* Any word as a label. The text needs three bytes for each of the word's, and one more. */
void svr188_spell(struct svr188_span word, char *text);

/* codec_requests.c */

enum svr188_number_kind { SVR188_NO_NUMBER, SVR188_VALUE, SVR188_TIME };

struct svr188_form {
    const char *letters;
    bool has_name;
    enum svr188_number_kind number;
    const char *meaning;
};

/* NULL if there is no such command. */
const struct svr188_form *svr188_form_of(size_t command);

#endif
