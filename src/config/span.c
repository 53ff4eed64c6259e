#include "span.h"

#include <stdio.h>
#include <string.h>

#include "text.h"

bool config_parse_signal(const char *text, struct config_signal *signal, struct error *error)
{
    char unit[4] = "";
    if (sscanf(text, "%lf-%lf%3s", &signal->from, &signal->to, unit) != 3) {
        return error_set(error, "\"%s\" is not a span such as 4-20mA", config_excerpt(text).text);
    }
    signal->kind = unit[0] == 'm' ? SIGNAL_CURRENT : SIGNAL_VOLTAGE;
    return true;
}
