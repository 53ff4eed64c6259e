#include "newcomer.h"

#include <stdio.h>
#include <unistd.h>

char *newcomer_name(const struct newcomer *newcomer, char name[DEVICE_ORIGIN_NAME_SIZE])
{
    char address[NET_TEXT_SIZE];
    const char *subject = newcomer->tls != NULL ? tls_stream_client(newcomer->tls)->subject : "";
    snprintf(name, DEVICE_ORIGIN_NAME_SIZE, "%s%s%s%s",
             net_format(&newcomer->address, newcomer->port, address), *subject ? " (" : "", subject,
             *subject ? ")" : "");
    return name;
}

void newcomer_close(const struct newcomer *newcomer)
{
    if (newcomer->tls != NULL) {
        tls_stream_free(newcomer->tls);
    }
    close(newcomer->fd);
}
