/* One of an SVR188's two archives: a ring with one read pointer. */
#ifndef SIM_SVR_ARCHIVE_H
#define SIM_SVR_ARCHIVE_H

#include <stddef.h>
#include <stdint.h>

enum { SVR_LONGEST_NAME = 9, SVR_SAMPLES_HELD = 11200, SVR_MESSAGES_HELD = 1536 };

struct svr_name {
    char text[SVR_LONGEST_NAME + 1];
};

struct svr_record {
    struct svr_name channel;
    uint32_t time;
    double value; /* or a message's code */
};

struct svr_archive {
    struct svr_record *ring;
    size_t capacity;
    uint64_t appended;
    uint64_t read;
};

struct svr_archive svr_archive_new(size_t capacity);
void svr_archive_free(struct svr_archive *archive);
/* A pointer whose record is overwritten moves on to the oldest that is left. */
void svr_archive_append(struct svr_archive *archive, struct svr_record record);
size_t svr_archive_unread(const struct svr_archive *archive);
/* NULL if none is unread. */
const struct svr_record *svr_archive_peek(const struct svr_archive *archive);
void svr_archive_advance(struct svr_archive *archive);
void svr_archive_rewind(struct svr_archive *archive);

#endif
