/* The host's side of the wire below requests and replies: it frames a request, gives and takes the
 * handshakes, and takes an adapter's echo out of the input. No I/O: after each call, the caller
 * writes what dialogue_take_output gives. */
#ifndef LINE_DIALOGUE_H
#define LINE_DIALOGUE_H

#include "mpsu/reply.h"

enum { DIALOGUE_MOST_OUTPUT = 256 };

struct dialogue_bytes {
    size_t size;
    uint8_t bytes[DIALOGUE_MOST_OUTPUT];
};

/* Starts as all zeros but for `echoes`. The rest is private. */
struct dialogue {
    bool echoes;

    struct mpsu_framing framing;
    struct mpsu_framed request;
    struct mpsu_handshakes awaited;
    size_t sent;         /* of the request's bytes */
    size_t taken;        /* of the awaited handshakes */
    unsigned stragglers; /* handshakes that earlier requests may still get */
    bool is_for_table;
    bool earlier_is_out;   /* the module's request that went before the table's */
    bool earlier_is_heard; /* it was owed no handshake, or one has come since */
    bool has_bad_echo;
    struct dialogue_bytes said; /* until the request was out */
    size_t mirrored;            /* of that, what has come back unexpectedly */
    size_t unmirrored;          /* other bytes meanwhile */
    struct dialogue_bytes output;
    struct dialogue_bytes echo;    /* still to come back */
    struct mpsu_framed reply;      /* what has come of the one under way */
    enum mpsu_size_rule size_rule; /* by which that is followed */
};

/* Gives up what is left of the previous request. Rules in the framing may be AUTO. */
void dialogue_begin(struct dialogue *dialogue, const struct mpsu_framing *framing,
                    const struct mpsu_request *request);
/* Nothing more of the request will go out, whatever the rack says. */
void dialogue_give_up(struct dialogue *dialogue);
/* Leaves only the bytes that are neither echo nor handshake, and returns their count. */
size_t dialogue_hear(struct dialogue *dialogue, uint8_t *bytes, size_t count);
/* While the size rule is not known, only a pause shows that a reply waits for a handshake. */
bool dialogue_listens_for_pause(const struct dialogue *dialogue);
void dialogue_hear_pause(struct dialogue *dialogue);
struct dialogue_bytes dialogue_take_output(struct dialogue *dialogue);

/* The last request, without its handshakes. */
const struct mpsu_framed *dialogue_request(const struct dialogue *dialogue);
/* Whether part of the last request is held back for a handshake. */
bool dialogue_is_halfway(const struct dialogue *dialogue);
/* Whether the last request to a module has gone out whole. If not, nothing can be its reply. */
bool dialogue_has_delivered(const struct dialogue *dialogue);
/* Whether, since the last request began, something else came back than was sent. */
bool dialogue_lacks_echo(const struct dialogue *dialogue);
/* Whether the last request has come back although no echo is expected. */
bool dialogue_hears_itself(const struct dialogue *dialogue);

#endif
