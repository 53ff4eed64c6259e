/* A master that has connected, and has not been let in yet. */
#ifndef MODBUS_NEWCOMER_H
#define MODBUS_NEWCOMER_H

#include "base/net.h"
#include "device/job.h"
#include "tls/stream.h"

struct newcomer {
    int fd;
    struct net_address address;
    uint16_t port;
    struct tls_stream *tls; /* NULL on a plain listener */
};

/* "10.1.0.7:40112", and then " (CN=plc1)" if it has shown a certificate. Returns name. */
char *newcomer_name(const struct newcomer *newcomer, char name[DEVICE_ORIGIN_NAME_SIZE]);
void newcomer_close(const struct newcomer *newcomer);

#endif
