/* peer_scan PTY: the least that a host can do. It sends the requests of one scan of the simulator's
 * default rack, round and round, and counts off each reply's bytes without looking. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "mpsu/request.h"

enum { FRAME_BYTES = 5 };

static bool exchange(int fd, struct mpsu_request request)
{
    uint8_t reply[256];
    ssize_t count = write(fd, request.bytes, request.size);
    for (ssize_t left = FRAME_BYTES + request.reply_size; count > 0 && left > 0; left -= count) {
        count = read(fd, reply, sizeof reply);
    }
    return count > 0;
}

static bool scan(int fd, const struct mpsu_type *type)
{
    bool by_channel = type->read_style == MPSU_READ_BY_CHANNEL;
    uint8_t exchanges = by_channel ? type->inputs.channels : 1;
    bool answered = true;
    for (uint8_t channel = 0; channel < exchanges; channel++) {
        answered &= exchange(fd, mpsu_request_read(type, 0, by_channel ? channel : MPSU_FULL_MASK));
    }
    return answered;
}

int main(int argc, char **argv)
{
    int fd = argc == 2 ? open(argv[1], O_RDWR | O_NOCTTY) : -1;
    fputs("ready\n", stderr);
    for (size_t row = 0; fd >= 0;
         row = mpsu_type_at(mpsu_builtin_types(), row + 1) != NULL ? row + 1 : 0) {
        if (mpsu_type_at(mpsu_builtin_types(), row)->inputs.kind != CHANNEL_NONE &&
            !scan(fd, mpsu_type_at(mpsu_builtin_types(), row))) {
            break;
        }
    }
    return EXIT_FAILURE;
}
