#include "svr_bus.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

struct svr_station *svr_bus_find(const struct svr_bus *bus, uint8_t address)
{
    for (size_t i = 0; i < bus->count; i++) {
        if (bus->stations[i]->address == address) {
            return bus->stations[i];
        }
    }
    return NULL;
}

static bool add_station(struct svr_bus *bus, char *item, struct error *error)
{
    const char *digits = strsep(&item, ":");
    uint64_t address = 0;
    if (!number_parse(digits, UINT8_MAX, &address) || address == 0) {
        return error_set(error, "\"%s\" is not an SVR188's address, from 1 to 255", digits);
    }
    if (item != NULL && strcmp(item, "checksum") != 0) {
        return error_set(error, "only :checksum can follow an address, not \":%s\"", item);
    }
    if (svr_bus_find(bus, (uint8_t)address) != NULL) {
        return error_set(error, "the address %s is given twice", digits);
    }
    if (bus->count == SVR_MOST_UNITS) {
        return error_set(error, "a line takes at most %d units", SVR_MOST_UNITS);
    }
    struct svr_station *station = memory_new(1, sizeof *station);
    station->address = (uint8_t)address;
    station->has_checksum = item != NULL;
    svr_unit_open(&station->unit);
    bus->stations[bus->count++] = station;
    return true;
}

bool svr_bus_add(struct svr_bus *bus, const char *list, struct error *error)
{
    char *copy = memory_copy_text(list);
    bool is_good = true;
    for (char *rest = copy; is_good && rest != NULL;) {
        is_good = add_station(bus, strsep(&rest, ","), error);
    }
    free(copy);
    return is_good;
}

void svr_bus_close(struct svr_bus *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        svr_unit_close(&bus->stations[i]->unit);
        free(bus->stations[i]);
    }
    bus->count = 0;
}

struct svr_selection svr_bus_select(const struct svr_bus *bus, const char *word,
                                    struct error *error)
{
    if (strcmp(word, "all") == 0) {
        return (struct svr_selection){bus->stations, bus->count};
    }
    uint64_t address = 0;
    for (size_t i = 0; number_parse(word, UINT8_MAX, &address) && i < bus->count; i++) {
        if (bus->stations[i]->address == address) {
            return (struct svr_selection){&bus->stations[i], 1};
        }
    }
    error_set(error, "no unit has the address \"%s\"", word);
    return (struct svr_selection){0};
}

struct svr_station *svr_bus_named(const struct svr_bus *bus, const char *word, struct error *error)
{
    struct svr_selection selection = svr_bus_select(bus, word, error);
    if (selection.count > 1) {
        error_set(error, "this command takes one unit's address");
    }
    return selection.count == 1 ? selection.stations[0] : NULL;
}

bool svr_name_read(const char *text, struct svr_name *name, struct error *error)
{
    *name = (struct svr_name){""};
    size_t length = 0;
    const char *at = text;
    for (; *at != '\0' && length < SVR_LONGEST_NAME; at++) {
        char byte = *at;
        if (byte == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            byte = (char)strtoul((const char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 2;
        }
        if (byte == ' ' || byte == '\r' || byte == '\0') {
            return error_set(error, "the name \"%s\" has a space, a CR or a NUL", text);
        }
        name->text[length++] = byte;
    }
    return (length > 0 && *at == '\0') ||
           error_set(error, "\"%s\" is not a name of 1 to %d bytes", text, SVR_LONGEST_NAME);
}

struct svr_station *svr_bus_place(const struct svr_bus *bus, const char *word,
                                  struct svr_name *name, struct error *error)
{
    const char *dot = strchr(word, '.');
    if (dot == NULL) {
        error_set(error, "\"%s\" is not ADDRESS.NAME, such as 1.FLOW", word);
        return NULL;
    }
    char address[16];
    snprintf(address, sizeof address, "%.*s", (int)(dot - word), word);
    return svr_name_read(dot + 1, name, error) ? svr_bus_named(bus, address, error) : NULL;
}
