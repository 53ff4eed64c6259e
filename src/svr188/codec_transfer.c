/* Joining the frames of a long reply. */
#include <stdio.h>
#include <string.h>

#include "svr188/codec.h"

static enum svr188_progress progress_after(bool has_begun, char frame_letter)
{
    if (frame_letter == (has_begun ? 'N' : 'M')) {
        return SVR188_MORE;
    }
    return frame_letter == (has_begun ? 'L' : 'S') ? SVR188_WHOLE : SVR188_BROKEN;
}

enum svr188_progress svr188_join(struct svr188_transfer *transfer, char command, const char *text)
{
    if (text[0] == '\0' || text[0] != command) {
        return SVR188_BROKEN;
    }
    enum svr188_progress progress = progress_after(transfer->has_begun, text[1]);
    if (progress == SVR188_BROKEN) {
        return SVR188_BROKEN;
    }
    /* Even an empty frame adds its space, so no transfer goes on for ever. */
    const char *gap = transfer->has_begun ? " " : "";
    const char *piece = text + 2;
    size_t used = transfer->has_begun ? strlen(transfer->text) : 0;
    size_t room = sizeof transfer->text - used;
    if (strlen(gap) + strlen(piece) >= room) {
        return SVR188_BROKEN;
    }
    snprintf(transfer->text + used, room, "%s%s", gap, piece);
    transfer->has_begun = progress == SVR188_MORE;
    return progress;
}
