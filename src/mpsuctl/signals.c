#include "commands.h"

enum ctl_exit ctl_signals(const struct ctl_options *options)
{
    return ctl_complain(CTL_FAILED, "%s is not written yet", options->command);
}
