/* Finding the daemon and asking it. Faults are printed here. */
#ifndef MPSUCTL_CLIENT_H
#define MPSUCTL_CLIENT_H

#include <jansson.h>
#include <limits.h>

#include "commands.h"

struct ctl_place {
    char socket[PATH_MAX];
    char state_dir[PATH_MAX]; /* empty if it is not known */
    struct error guess;       /* why the installed place was assumed; empty if there was no fault */
};

struct ctl_question {
    json_t *request;
    unsigned patience_s; /* for each line of the answer; 0 is for ever */
    /* May be NULL. Returns false to hang up, which is no failure and leaves the result NULL. */
    bool (*take_row)(void *context, json_t *row);
    void *context;
};

enum { CTL_PROMPT_S = 30, CTL_RACK_PATIENCE_S = 300 };

enum ctl_exit ctl_locate(const struct ctl_options *options, struct ctl_place *place);
/* For the options' command, with the operands as "names" and the first of them as "rack". */
json_t *ctl_request(const struct ctl_options *options);
/* Takes over the request. The result is the caller's, and NULL unless all went well. */
enum ctl_exit ctl_ask(const struct ctl_place *place, struct ctl_question question, json_t **result);
/* Locates the daemon, and then asks it. */
enum ctl_exit ctl_ask_once(const struct ctl_options *options, struct ctl_question question,
                           json_t **result);
/* Asks the options' own request, and prints the answer, as JSON if they say so. */
enum ctl_exit ctl_ask_and_print(const struct ctl_options *options, unsigned patience_s,
                                void (*print)(const struct ctl_options *, const json_t *));

#endif
