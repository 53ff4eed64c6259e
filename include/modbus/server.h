/* Every Modbus listener and serial slave port. All calls belong to the loop's thread. */
#ifndef MODBUS_SERVER_H
#define MODBUS_SERVER_H

#include "base/log.h"
#include "base/mailbox.h"
#include "base/trace.h"
#include "config/config.h"
#include "map/map.h"
#include "tls/expiry.h"

struct event_base;
struct server;

/* Each must outlive the server. */
struct server_services {
    struct event_base *loop;
    struct mailbox *mailbox;
    struct map *map;
    struct log *log;
    struct trace *trace;
};

/* A TCP connection or a serial port. */
struct server_master {
    char name[DEVICE_ORIGIN_NAME_SIZE];
    char listener[CONFIG_MAX_NAME + 8]; /* "tcp", "tcp NAME" or "rtu NAME" */
    char subject[TLS_SUBJECT_SIZE];     /* of its certificate; empty without TLS */
    char role[CONFIG_MAX_ROLE + 1];     /* empty if it has none */
    usec_t expires_utc;                 /* 0 without TLS */
    bool connected;                     /* false for a serial port that is not open */
    bool may_write;
    bool priority;
    usec_t since;
    usec_t last_request; /* 0 if none */
    uint64_t requests;
    uint64_t exceptions;
};

/* A [tcp] section. */
struct server_listener {
    char section[CONFIG_MAX_NAME + 8]; /* "tcp" or "tcp NAME" */
    struct error trouble;              /* why it does not listen; empty if it does */
    struct tls_expiries expiries;
};

struct server_totals {
    size_t masters;
    uint64_t requests;
    uint64_t exceptions;
    uint64_t bad_frames;
    uint64_t connections_accepted;
    uint64_t connections_refused;
    uint64_t connections_dropped;
    uint64_t handshakes_refused; /* also counted as connections refused */
};

/* What the PEM files of each [tcp] section hold. Any thread may load and free it. */
struct server_keys;
struct server_keys *server_keys_load(const struct config *config, struct error *error);
void server_keys_free(struct server_keys *keys);

/* Copies what it needs of the configuration. Fails if a network port is taken or forbidden; an
 * address or a serial port that is absent is retried. Raises the limit on open files, so nothing
 * may use select(). */
struct server *server_open(const struct config *config, const struct server_services *services,
                           struct error *error);
/* Takes no new connection or request; those in hand are still answered. */
void server_quiesce(struct server *server);
void server_close(struct server *server);

/* Applies new access rules to listeners and ports of the same name, and to their masters. The keys
 * are this configuration's, and stay the caller's. */
void server_reconfigure(struct server *server, const struct config *config,
                        const struct server_keys *keys);

struct server_totals server_totals(const struct server *server);
/* Fills up to `capacity` entries, most recently active first, and returns how many. */
size_t server_masters(const struct server *server, struct server_master *masters, size_t capacity);
/* Fills an entry for each [tcp] section that the server was opened with, in their order. */
size_t server_listeners(const struct server *server,
                        struct server_listener listeners[CONFIG_MAX_LISTENERS]);

#endif
