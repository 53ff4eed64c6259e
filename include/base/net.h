/* Internet addresses, lists of networks, and listening sockets. */
#ifndef BASE_NET_H
#define BASE_NET_H

#include <netdb.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>

#include "base/error.h"

enum { NET_TEXT_SIZE = 56, NET_HOST_SIZE = 256, NET_MAX_ADDRESSES = 16 };

/* IPv4 is held in its IPv6-mapped form, so both spellings of an address compare equal. */
struct net_address {
    uint8_t bytes[16];
};

struct net_network {
    struct net_address address;
    uint8_t prefix; /* of the 128 bits */
};

struct net_list {
    struct net_network *networks;
    size_t count;
};

struct net_endpoint {
    char host[NET_HOST_SIZE]; /* without brackets */
    uint16_t port;
};

/* "10.1.0.7", "10.1.0.0/16" or "fd00::/8". */
bool net_parse_network(const char *text, struct net_network *network, struct error *error);
bool net_list_has(const struct net_list *list, const struct net_address *address);
struct net_list net_list_copy(const struct net_list *list);
bool net_list_equal(const struct net_list *a, const struct net_list *b);
void net_list_free(struct net_list *list);

/* Splits an AF_INET or AF_INET6 peer into address and port. */
struct net_address net_peer(const struct sockaddr *peer, uint16_t *port);
/* "10.1.0.7:502" or "[::1]:502"; the bare address if port is 0. Returns text. */
char *net_format(const struct net_address *address, uint16_t port, char text[NET_TEXT_SIZE]);

/* "HOST:PORT" or "[IPV6]:PORT". Resolves nothing. */
bool net_parse_endpoint(const char *text, struct net_endpoint *endpoint, struct error *error);
/* Whether the host is an address, so that resolving it cannot block. */
bool net_is_numeric(const char *host);
/* May block. The caller frees the list with freeaddrinfo. */
struct addrinfo *net_resolve(const struct net_endpoint *endpoint, struct error *error);
/* Takes NULL. */
void net_free_addresses(struct addrinfo *found);
/* The first addresses of a list, each once, since a hosts file may repeat one. Returns how many. */
size_t net_distinct(const struct addrinfo *found,
                    const struct addrinfo *addresses[NET_MAX_ADDRESSES]);
/* A non-blocking socket that listens at an address which the endpoint has been resolved to; or -1,
 * with errno set. "[::]" takes IPv4 too, unless ipv6_only. */
int net_listen_resolved(const struct net_endpoint *endpoint, const struct addrinfo *address,
                        bool ipv6_only, struct error *error);

#endif
