/* A pack: consecutive samples of one series, in a few bytes each. */
#ifndef ARCHIVE_PACK_H
#define ARCHIVE_PACK_H

#include <sqlite3.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Four packs or more share a page, so little of it is left over. */
enum { ARCHIVE_PACK_BYTES = 990, ARCHIVE_PACK_WORDS = 4 };

/* The columns that archive_row_of takes. */
#define ARCHIVE_ROW_COLUMNS "r.series, r.id, r.time, r.value, r.quality, r.status"

/* A row of the samples table. */
struct archive_row {
    int64_t series;
    int64_t id;
    int64_t time;
    double value; /* NaN for NULL */
    uint8_t quality;
    uint8_t status;
};

/* What the next sample is told apart from. */
struct archive_pack_memory {
    uint64_t id;
    uint64_t time;
    uint64_t words[ARCHIVE_PACK_WORDS];
};

/* All zeros is an empty pack. */
struct archive_pack {
    struct archive_pack_memory last;
    size_t size;
    uint8_t bytes[ARCHIVE_PACK_BYTES];
};

/* To begin, set only the bytes and their size. */
struct archive_unpacker {
    const uint8_t *bytes;
    size_t size;
    size_t offset;
    struct archive_pack_memory last;
};

struct archive_row archive_row_of(sqlite3_stmt *statement);

/* Keeps all but the series. False, with nothing added, if the pack has no room. */
bool archive_pack_add(struct archive_pack *pack, const struct archive_row *row);
/* Sets all but the series. False at the end, and at damage, which leaves offset short of size. */
bool archive_pack_next(struct archive_unpacker *unpacker, struct archive_row *row);

#endif
