/* The port of a rack or an RTU slave. */
#include <string.h>
#include <strings.h>

#include "build.h"
#include "text.h"
#include "values.h"

static bool is_device_server(const char *path)
{
    return strncasecmp(path, PORT_TCP_PREFIX, strlen(PORT_TCP_PREFIX)) == 0;
}

bool config_check_port(struct document *document, const struct section *section,
                       struct port_settings *port)
{
    char *path = port->path;
    const struct entry *entry = config_entry(section, "port");
    if (strncasecmp(path, "COM", 3) == 0 && config_is_among(path[3], DIGITS)) {
        return config_fault(document, entry->line,
                            "port: %s is a Windows name; here a port is a path such as "
                            "/dev/ttyS0 or /dev/ttyUSB0",
                            config_excerpt(path).text);
    }
    if (!is_device_server(path)) {
        return true;
    }
    if (section->kind == SECTION_RTU) {
        return config_fault(document, entry->line,
                            "port: [rtu] needs a serial port; for RTU frames over TCP, use "
                            "[tcp] with framing = rtu");
    }
    size_t prefix = strlen(PORT_TCP_PREFIX);
    memcpy(path, PORT_TCP_PREFIX, prefix); /* in lower case */
    struct net_endpoint endpoint;
    return config_parse_endpoint(path + prefix, &endpoint, document->error) ||
           config_entry_fault(document, entry);
}
