/* The commands. Each prints its own faults and returns the program's exit code. */
#ifndef MPSUCTL_COMMANDS_H
#define MPSUCTL_COMMANDS_H

#include "options.h"

/* Scripts test these, so they never change. */
enum ctl_exit {
    CTL_OK = 0,
    CTL_FAILED = 1,
    CTL_USAGE = 2,
    CTL_NO_DAEMON = 3,
    CTL_BAD_DATA = 4,
};

/* Writes "mpsuctl: ..." to standard error, and returns the code. */
enum ctl_exit ctl_complain(enum ctl_exit code, const char *format, ...) PRINTF_LIKE(2, 3);

enum ctl_exit ctl_status(const struct ctl_options *options);
enum ctl_exit ctl_read(const struct ctl_options *options);
enum ctl_exit ctl_watch(const struct ctl_options *options);
enum ctl_exit ctl_write(const struct ctl_options *options);
enum ctl_exit ctl_total(const struct ctl_options *options);
enum ctl_exit ctl_tags(const struct ctl_options *options);
enum ctl_exit ctl_signals(const struct ctl_options *options);
enum ctl_exit ctl_test(const struct ctl_options *options);
/* restart, rescan, stop, resume and ack */
enum ctl_exit ctl_command_rack(const struct ctl_options *options);
enum ctl_exit ctl_reload(const struct ctl_options *options);
enum ctl_exit ctl_map(const struct ctl_options *options);
enum ctl_exit ctl_trace(const struct ctl_options *options);
enum ctl_exit ctl_history(const struct ctl_options *options);
enum ctl_exit ctl_history_table(const struct ctl_options *options);
enum ctl_exit ctl_events(const struct ctl_options *options);
enum ctl_exit ctl_probe(const struct ctl_options *options);
enum ctl_exit ctl_probe_bus(const struct ctl_options *options);
enum ctl_exit ctl_tap(const struct ctl_options *options);
enum ctl_exit ctl_explain(const struct ctl_options *options);

#endif
