/* What an SVR188 does with a request, and the results that it gives. No framing. */
#ifndef SIM_SVR_REQUESTS_H
#define SIM_SVR_REQUESTS_H

#include "svr_transfer.h"
#include "svr_unit.h"

enum svr_notation { SVR_PLAIN, SVR_EXPONENT, SVR_PADDED, SVR_COMMA };

struct svr_session {
    enum svr_notation notation;
    struct svr_transfer transfer;
};

/* The request is the command's character and its arguments. False is a refusal. */
bool svr_requests_serve(struct svr_unit *unit, struct svr_session *session, const char *request,
                        struct svr_text *results);

#endif
