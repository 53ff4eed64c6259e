#include "svr_archive.h"

#include <stdlib.h>

#include "base/memory.h"

struct svr_archive svr_archive_new(size_t capacity)
{
    return (struct svr_archive){.ring = memory_new(capacity, sizeof(struct svr_record)),
                                .capacity = capacity};
}

void svr_archive_free(struct svr_archive *archive)
{
    free(archive->ring);
}

void svr_archive_append(struct svr_archive *archive, struct svr_record record)
{
    archive->ring[archive->appended++ % archive->capacity] = record;
    if (archive->appended - archive->read > archive->capacity) {
        archive->read++;
    }
}

size_t svr_archive_unread(const struct svr_archive *archive)
{
    return (size_t)(archive->appended - archive->read);
}

const struct svr_record *svr_archive_peek(const struct svr_archive *archive)
{
    return archive->read < archive->appended ? &archive->ring[archive->read % archive->capacity]
                                             : NULL;
}

void svr_archive_advance(struct svr_archive *archive)
{
    if (archive->read < archive->appended) {
        archive->read++;
    }
}

void svr_archive_rewind(struct svr_archive *archive)
{
    archive->read =
        archive->appended > archive->capacity ? archive->appended - archive->capacity : 0;
}
