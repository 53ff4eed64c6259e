/* Which bytes make a name, and which names may go on the bus. */
#include <string.h>

#include "codec_parts.h"

bool svr188_read_name(struct svr188_span field, struct svr188_name *name)
{
    if (field.size == 0 || field.size > SVR188_MAX_NAME) {
        return false;
    }
    for (size_t i = 0; i < field.size; i++) {
        if (field.start[i] == ' ' || svr188_is_control((uint8_t)field.start[i])) {
            return false;
        }
    }
    *name = (struct svr188_name){0};
    memcpy(name->bytes, field.start, field.size);
    return true;
}

/* `**` is the address of every module. */
static bool is_address(const uint8_t *pair)
{
    return svr188_hex_pair(pair) >= 0 || (pair[0] == '*' && pair[1] == '*');
}

bool svr188_holds_command(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bool is_lead = bytes[i] == '#' || bytes[i] == '%' || bytes[i] == '@' || bytes[i] == '~';
        if (bytes[i] == '$' || (is_lead && i + 2 < size && is_address(bytes + i + 1))) {
            return true;
        }
    }
    return false;
}

bool svr188_can_send(const struct svr188_name *name)
{
    struct svr188_span field = {name->bytes, strnlen(name->bytes, sizeof name->bytes)};
    struct svr188_name checked;
    return svr188_read_name(field, &checked) &&
           !svr188_holds_command((const uint8_t *)field.start, field.size);
}
