/* What can be asked of simulated SVR188s: a table for each file of commands. */
#ifndef SIM_SVR_COMMANDS_H
#define SIM_SVR_COMMANDS_H

#include "words.h"

extern const struct command svr_channel_commands[];
extern const struct command svr_archive_commands[];
extern const struct command svr_unit_commands[];
extern const struct command svr_fault_commands[];

#endif
