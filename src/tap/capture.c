#include "tap/capture.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"

enum { BLOCK = 8192, SIDE_SHIFT = 8, TIME_SHIFT = 9 };

struct tap_capture {
    struct tap_setup setup;
    /* Blocks never move, so all that lies below the size may be read without a lock. */
    uint64_t *blocks[TAP_MAX_BYTES / BLOCK];
    atomic_size_t size;
    atomic_bool is_full;
};

struct tap_capture *tap_capture_new(const struct tap_setup *setup)
{
    struct tap_capture *capture = memory_new(1, sizeof *capture);
    capture->setup = *setup;
    return capture;
}

void tap_capture_free(struct tap_capture *capture)
{
    for (size_t i = 0; capture != NULL && i < COUNT_OF(capture->blocks); i++) {
        free(capture->blocks[i]);
    }
    free(capture);
}

bool tap_capture_add(struct tap_capture *capture, enum tap_side side, usec_t at,
                     const uint8_t *bytes, size_t size)
{
    size_t place = capture->size;
    if (capture->is_full || size > TAP_MAX_BYTES - place || at / SECOND > TAP_MAX_SECONDS) {
        capture->is_full = true;
        return false;
    }
    for (size_t i = 0; i < size; i++, place++) {
        if (place % BLOCK == 0) {
            capture->blocks[place / BLOCK] = memory_new(BLOCK, sizeof(uint64_t));
        }
        capture->blocks[place / BLOCK][place % BLOCK] =
            (uint64_t)at << TIME_SHIFT | (uint64_t)side << SIDE_SHIFT | bytes[i];
    }
    capture->size = place;
    return true;
}

bool tap_capture_is_full(const struct tap_capture *capture)
{
    return capture->is_full;
}

const struct tap_setup *tap_capture_setup(const struct tap_capture *capture)
{
    return &capture->setup;
}

size_t tap_capture_size(const struct tap_capture *capture)
{
    return capture->size;
}

struct tap_byte tap_capture_at(const struct tap_capture *capture, size_t place)
{
    uint64_t packed = capture->blocks[place / BLOCK][place % BLOCK];
    return (struct tap_byte){(usec_t)(packed >> TIME_SHIFT),
                             (enum tap_side)(packed >> SIDE_SHIFT & 1), (uint8_t)packed};
}
