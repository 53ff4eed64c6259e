/* Plain bytes on a non-blocking descriptor. */
#ifndef PORT_STREAM_H
#define PORT_STREAM_H

#include "port/port.h"

struct stream {
    int fd;
    bool is_socket;
};

/* Does not wait. Returns 0 if there is nothing, and -1 if the stream has failed or ended. */
ssize_t stream_read(struct stream stream, uint8_t *bytes, size_t size, struct error *error);
/* As port_write. */
ssize_t stream_write(struct stream stream, const uint8_t *bytes, size_t size, usec_t until,
                     struct error *error);

#endif
