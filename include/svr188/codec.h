/* The SVR188's lines, to bytes and back. No I/O. Only the commands below can be built, and none of
 * them deletes, erases, reloads or rewinds. */
#ifndef SVR188_CODEC_H
#define SVR188_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SVR188_MAX_NAME = 9, /* bytes on the wire */
    SVR188_MAX_CHANNELS = 63,
    SVR188_MAX_LINE = 128, /* twice what the unit should send */
    SVR188_MAX_TRANSFER = 1024,
};

#define SVR188_EPOCH INT64_C(946684800) /* 2000-01-01, in seconds since 1970 */

enum svr188_status {
    SVR188_NORMAL = 0,
    SVR188_BELOW = -1,
    SVR188_ABOVE = -2,
    SVR188_INACTIVE = -3,
    SVR188_INVALID = -7,
};

/* As the unit spells it: from 1 to 9 bytes, none of them a space or a control character. */
struct svr188_name {
    char bytes[SVR188_MAX_NAME + 1];
};

/* A name for people, in UTF-8. */
struct svr188_label {
    char text[3 * SVR188_MAX_NAME + 1];
};

/* A name that is not printable UTF-8 is read as CP866, the code page of the unit's DOS; so is one
 * that is UTF-8 only by chance, being small Russian letters there. A label has no control
 * character. Two names share one only if they are the same word, once in each encoding. */
struct svr188_label svr188_label_of(const struct svr188_name *name);
/* Whether some name could have that label. */
bool svr188_is_label(const char *text);
/* False if a device on the bus could take part of the name for the start of a command: it holds a
 * `$`, or one of `#%@~` before two hexadecimal digits or `**`. False too if it is not a name. */
bool svr188_can_send(const struct svr188_name *name);

enum svr188_command {
    SVR188_IDENTIFY,       /* M */
    SVR188_COUNT,          /* S */
    SVR188_READ_VALUE,     /* G name */
    SVR188_WRITE_VALUE,    /* G name value */
    SVR188_READ_STATUS,    /* H name */
    SVR188_READ_CLOCK,     /* W */
    SVR188_SET_CLOCK,      /* W time */
    SVR188_LIST_FIRST,     /* US */
    SVR188_LIST_NEXT,      /* UC */
    SVR188_DESCRIBE_FIRST, /* IS name */
    SVR188_DESCRIBE_NEXT,  /* IC */
    SVR188_PEEK_SAMPLE,    /* N */
    SVR188_NEXT_SAMPLE,    /* O */
    SVR188_PEEK_MESSAGE,   /* P */
    SVR188_NEXT_MESSAGE,   /* Q */
};

struct svr188_request {
    enum svr188_command command;
    struct svr188_name name;
    double number; /* the value or the time to write */
};

struct svr188_station {
    uint8_t address;
    bool has_checksum;
};

struct svr188_line {
    size_t size;
    uint8_t bytes[SVR188_MAX_LINE];
};

/* Whether the unit's float can hold it, after rounding. */
bool svr188_can_write(double value);
/* With its CR. Empty if the name cannot be sent, the number cannot be written, or the address is 0.
 * Empty too if the checksum would make a command of the name's end, as it does after `A@` or `A@1`.
 * A time is from 0 to UINT32_MAX, and goes out rounded to the nearest second. */
struct svr188_line svr188_encode(struct svr188_station station,
                                 const struct svr188_request *request);

/* Cuts the input into lines. Starts as all zeros. */
struct svr188_cutter {
    struct svr188_line line;
    bool has_overflowed;
};

/* True if the byte is the CR that ends a line; *line then has it, without the CR. Bytes outside
 * printable ASCII before a line's first character are dropped, and so are empty lines. A line that
 * was too long comes out as one that is garbled. */
bool svr188_cut(struct svr188_cutter *cutter, uint8_t byte, struct svr188_line *line);
/* Whether a line has begun and not ended. */
bool svr188_is_midline(const struct svr188_cutter *cutter);

enum svr188_line_kind {
    SVR188_GARBLED,
    SVR188_REQUEST,      /* begins with `$`: an echo, or another host */
    SVR188_ANSWER,       /* `!aa` */
    SVR188_REFUSAL,      /* `?aa`, with a right checksum or with none, in either mode */
    SVR188_BAD_CHECKSUM, /* has a head, but no right checksum */
};

struct svr188_reply {
    enum svr188_line_kind kind;
    char text[SVR188_MAX_LINE]; /* of an answer: its results, with no control character */
};

/* Who a line that begins as a reply says that it is from; otherwise 0. */
uint8_t svr188_sender(const struct svr188_line *line);
struct svr188_reply svr188_decode(const struct svr188_line *line, bool has_checksum);

/* The rest read an answer's text, and return false unless all of it has the form. Runs of spaces
 * separate fields, and may lead and trail. A number may have a sign, a point or a comma, and an
 * exponent; it is finite, and never hexadecimal. A whole number may be printed in the same ways.
 * After false, the result is as it was. */

bool svr188_is_blank(const char *text); /* the answer to a write */
bool svr188_is_identity(const char *text);

struct svr188_counts {
    uint32_t channels; /* these two are at most 255, which tells the answer from a message */
    uint32_t sensors;
    uint32_t samples;
    uint32_t messages;
};

bool svr188_parse_counts(const char *text, struct svr188_counts *counts);
bool svr188_parse_value(const char *text, double *value);
bool svr188_parse_status(const char *text, int16_t *status);
/* Seconds since 2000; a fraction is dropped. */
bool svr188_parse_time(const char *text, uint32_t *time);

struct svr188_record {
    struct svr188_name channel; /* SYSTEM in a message about none */
    double time;                /* seconds since 2000; that of a mean may have a fraction */
    double value;               /* of a message, its code, which is whole */
    uint32_t remaining;
};

bool svr188_parse_sample(const char *text, struct svr188_record *record);
bool svr188_parse_message(const char *text, struct svr188_record *record);

/* The text of a reply in several frames, joined with spaces. Starts as all zeros. */
struct svr188_transfer {
    bool has_begun;
    char text[SVR188_MAX_TRANSFER];
};

enum svr188_progress { SVR188_BROKEN, SVR188_MORE, SVR188_WHOLE };

/* The command is 'U' or 'I'. Broken by another command's frame, one out of turn, or too much text.
 * A broken frame changes nothing. After the last frame has_begun is false again. */
enum svr188_progress svr188_join(struct svr188_transfer *transfer, char command, const char *text);

struct svr188_names {
    size_t count;
    struct svr188_name names[SVR188_MAX_CHANNELS];
};

/* A name that comes again is kept once. Unused bytes are zero, so that two lists can be compared.
 */
bool svr188_parse_names(const char *text, struct svr188_names *names);

struct svr188_description {
    bool is_output;
    uint8_t polling_mode; /* 0 is inactive */
    uint16_t period_s;    /* at least 1; 0 is read as 1 */
    double min;           /* either is NaN if it is not printed as a number */
    double max;
};

/* Fields that are not kept are only counted, and a driver's own may be any in number. */
bool svr188_parse_description(const char *text, struct svr188_description *description);

/* For the trace: "read P1", or "12.5", or "refused". The line may hold any bytes, and may
 * end in its CR. The text is UTF-8 with no control character, cut to fit. */
void svr188_explain_request(const struct svr188_line *line, bool has_checksum, char *text,
                            size_t size);
void svr188_explain_reply(const struct svr188_line *line, bool has_checksum, char *text,
                          size_t size);
const char *svr188_status_text(int status);

#endif
