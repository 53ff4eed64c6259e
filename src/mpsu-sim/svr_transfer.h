/* A long reply of an SVR188, which goes out a frame at a time. */
#ifndef SIM_SVR_TRANSFER_H
#define SIM_SVR_TRANSFER_H

#include <stddef.h>

#include "base/error.h"

/* Enough for the names of all channels. */
enum { SVR_TEXT_SIZE = 640 };

struct svr_text {
    char text[SVR_TEXT_SIZE];
};

struct svr_transfer {
    char command; /* 0 while there is none */
    struct svr_text whole;
    size_t at; /* where the latest frame begins */
};

/* Appends a field, after a space unless it is the first. Returns true. */
bool svr_text_add(struct svr_text *text, const char *format, ...) PRINTF_LIKE(2, 3);

/* These give the command, the frame's letter and its text. */
void svr_transfer_begin(struct svr_transfer *transfer, char command, const struct svr_text *whole,
                        struct svr_text *frame);
/* For the host's C or R. False if there is no such frame. */
bool svr_transfer_go_on(struct svr_transfer *transfer, char command, char letter,
                        struct svr_text *frame);

#endif
