/* The command line. */
#ifndef MPSUCTL_OPTIONS_H
#define MPSUCTL_OPTIONS_H

#include <stddef.h>
#include <stdint.h>

#include "archive/table.h"
#include "base/error.h"
#include "control/socket.h"

enum { CTL_MAX_OPERANDS = ARCHIVE_MAX_TABLE_COLUMNS };

enum ctl_option {
    CTL_CONFIG,
    CTL_SOCKET,
    CTL_HELP,
    CTL_VERSION,
    CTL_JSON,
    CTL_CSV,
    CTL_SEMICOLON,
    CTL_FROM,
    CTL_TO,
    CTL_AFTER,
    CTL_LIMIT,
    CTL_LAST,
    CTL_KIND,
    CTL_ALLOW,
    CTL_REQUEST_FRAME,
    CTL_REPLY_FRAME,
    CTL_TABLE_REQUEST,
    CTL_INTERVAL,
    CTL_COUNT,
    CTL_OUTPUT,
    CTL_RACKS,
    CTL_MASTERS,
    CTL_BAUD,
    CTL_PARITY,
    CTL_TIMEOUT,
    CTL_RS485,
    CTL_STOP_BITS,
    CTL_SECONDS,
    CTL_LISTEN,
    CTL_BLANK,
    CTL_DAY,
    CTL_ZONE,
    CTL_LOCAL,
    CTL_STEP,
    CTL_METHOD,
    CTL_TAGS,
    CTL_LISTENER,
    CTL_LISTENERS,
    CTL_INPUT_UNIT,
    CTL_DEVICE,
    CTL_ADDRESS,
    CTL_OPTION_COUNT,
};

#define CTL_BIT(option) (UINT64_C(1) << (option))

struct ctl_options {
    const char *command; /* NULL if there is none */
    const char *operands[CTL_MAX_OPERANDS];
    size_t operand_count;
    const char *given[CTL_OPTION_COUNT]; /* NULL if absent; empty for a flag */
};

/* Options may stand anywhere. A negative number is an operand. */
bool ctl_parse_options(int argc, char **argv, struct ctl_options *options, struct error *error);
/* Fails if an option is given whose CTL_BIT is not among those allowed. */
bool ctl_check_options(const struct ctl_options *options, uint64_t allowed, struct error *error);
/* Leaves the number alone if the option is absent. */
bool ctl_option_number(const struct ctl_options *options, enum ctl_option option, uint64_t min,
                       uint64_t max, uint64_t *number, struct error *error);
/* A number with a decimal point or comma, 0x and hex digits, on or off. */
bool ctl_parse_value(const char *text, double *value, struct error *error);

static inline bool ctl_has(const struct ctl_options *options, enum ctl_option option)
{
    return options->given[option] != NULL;
}

#endif
