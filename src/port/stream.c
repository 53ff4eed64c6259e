#include "stream.h"

#include <errno.h>
#include <unistd.h>

#include "wait.h"

ssize_t stream_read(struct stream stream, uint8_t *bytes, size_t size, struct error *error)
{
    ssize_t count = read(stream.fd, bytes, size);
    if (count > 0) {
        return count;
    }
    if (count == 0) {
        error_set(error, "%s",
                  stream.is_socket ? "the device server closed the connection"
                                   : "the port has gone");
    } else if (errno == EAGAIN || errno == EINTR) {
        return 0;
    } else {
        error_system(error, "cannot read from the port");
    }
    return -1;
}

ssize_t stream_write(struct stream stream, const uint8_t *bytes, size_t size, usec_t until,
                     struct error *error)
{
    size_t sent = 0;
    do {
        ssize_t count = stream.is_socket ? send(stream.fd, bytes + sent, size - sent, MSG_NOSIGNAL)
                                         : write(stream.fd, bytes + sent, size - sent);
        if (count < 0 && errno != EAGAIN && errno != EINTR) {
            error_system(error, "cannot write to the port");
            return -1;
        }
        sent += count > 0 ? (size_t)count : 0;
    } while (sent < size && clock_now() < until && wait_for(stream.fd, POLLOUT, until));
    return (ssize_t)sent;
}
