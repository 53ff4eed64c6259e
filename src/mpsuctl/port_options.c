#include "port_options.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "draft.h"

/* Symlinks stay, since they outlast the device's own name. */
bool ctl_take_port(const char *given, char *port, size_t size, struct error *error)
{
    if (!port_is_tcp(given) && !port_check_device_name(given, given, error)) {
        return false;
    }
    char directory[PATH_MAX] = "";
    bool is_relative =
        given[0] != '/' && !port_is_tcp(given) && getcwd(directory, sizeof directory) != NULL;
    int length =
        snprintf(port, size, "%s%s%s", is_relative ? directory : "", is_relative ? "/" : "", given);
    return (size_t)length < size ||
           error_set(error, "a port's name has at most %zu bytes", size - 1);
}

bool ctl_take_parity(const struct ctl_options *options, enum port_parity *parity,
                     struct error *error)
{
    const char *given = options->given[CTL_PARITY];
    for (*parity = PORT_PARITY_NONE; *parity <= PORT_PARITY_ODD; ++*parity) {
        if (given == NULL || strcmp(given, ctl_parity_name(*parity)) == 0) {
            return true;
        }
    }
    return error_set(error, "--parity must be none, even or odd");
}

bool ctl_take_caller(const struct ctl_options *options, struct net_network *room,
                     struct net_list *allow, struct error *error)
{
    *allow = (struct net_list){room, ctl_has(options, CTL_ALLOW) ? 1 : 0};
    return allow->count == 0 || net_parse_network(options->given[CTL_ALLOW], room, error) ||
           error_set(error, "--allow: %s", error->text);
}
