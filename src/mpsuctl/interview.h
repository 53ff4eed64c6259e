/* What the probe asks of a rack on an open port. It only ever reads. */
#ifndef MPSUCTL_INTERVIEW_H
#define MPSUCTL_INTERVIEW_H

#include "finding.h"
#include "line/dialogue.h"

struct ctl_interview {
    struct port *port;
    struct mpsu_framing framing; /* as far as it is known */
    usec_t timeout;
    struct dialogue dialogue;
    struct error *error;
};

/* Both return false if the port fails. */
/* Asks for the table, and listens until the line is silent. An echo is noticed and taken out,
 * unless it is all that comes. */
bool ctl_ask_table(struct ctl_interview *interview, struct ctl_heard *heard);
/* Adds what tables cannot show: a service byte that varies, padding, and the gap. */
bool ctl_ask_further(struct ctl_interview *interview, struct ctl_finding *finding);

#endif
