#include "report/zone.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/memory.h"
#include "zone_file.h"

#define ZONE_FOLDER "/usr/share/zoneinfo/"
#define LOCAL_ZONE_FILE "/etc/localtime"
/* No dot, so that no name leads out of the folder. */
#define NAME_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-"
#define EXAMPLES "such as Europe/Moscow, UTC or +03:00"

enum { LONGEST_NAME = 64, LARGEST_FILE = 64 * 1024, FURTHEST_HOURS = 14 };

struct zone {
    char name[LONGEST_NAME + 1];
    struct zone_history history;
};

static struct zone *zone_new(const char *name, struct zone_history history)
{
    struct zone *zone = memory_new(1, sizeof *zone);
    snprintf(zone->name, sizeof zone->name, "%.*s", LONGEST_NAME, name);
    zone->history = history;
    return zone;
}

static struct zone *fixed_zone(usec_t offset)
{
    char name[32];
    int minutes = (int)(llabs(offset) / MINUTE);
    snprintf(name, sizeof name, "UTC%c%02d:%02d", offset < 0 ? '-' : '+', minutes / 60,
             minutes % 60);
    return zone_new(offset == 0 ? "UTC" : name,
                    (struct zone_history){.rule = {.standard = offset, .summer = offset}});
}

struct zone *zone_decode(const char *name, const uint8_t *bytes, size_t size)
{
    struct zone_history history;
    if (zone_file_decode(bytes, size, &history)) {
        return zone_new(name, history);
    }
    free(history.changes);
    return NULL;
}

static struct zone *read_file(const char *name, const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return NULL;
    }
    uint8_t *bytes = memory_new(LARGEST_FILE, 1);
    struct zone *zone = zone_decode(name, bytes, fread(bytes, 1, LARGEST_FILE, file));
    free(bytes);
    fclose(file);
    return zone;
}

static struct zone *read_named(const char *name)
{
    size_t length = strspn(name, NAME_LETTERS);
    if (name[length] != '\0' || length > LONGEST_NAME) {
        return NULL;
    }
    char path[sizeof ZONE_FOLDER + LONGEST_NAME];
    snprintf(path, sizeof path, ZONE_FOLDER "%s", name);
    return read_file(name, path);
}

/* Such a file is usually a link, which tells the zone's name. */
static struct zone *read_path(const char *path)
{
    char target[PATH_MAX];
    const char *folder = realpath(path, target) != NULL ? strstr(target, ZONE_FOLDER) : NULL;
    return read_file(folder != NULL ? folder + strlen(ZONE_FOLDER) : "local", path);
}

/* As the C library does, except that what is not understood does not become UTC. */
static struct zone *open_local(struct error *error)
{
    const char *setting = getenv("TZ");
    if (setting == NULL) {
        setting = access(LOCAL_ZONE_FILE, F_OK) == 0 ? LOCAL_ZONE_FILE : "";
    }
    setting += *setting == ':';
    if (*setting == '\0' || strcmp(setting, "UTC") == 0) {
        return fixed_zone(0);
    }
    struct zone *zone = *setting == '/' ? read_path(setting) : read_named(setting);
    struct zone_history history = {0};
    if (zone == NULL && zone_rule_parse(setting, &history.rule)) {
        zone = zone_new("local", history);
    }
    if (zone == NULL) {
        error_set(error, "the local time zone, \"%s\", is not known; name a zone " EXAMPLES,
                  setting);
    }
    return zone;
}

bool zone_parse_offset(const char *text, usec_t *offset)
{
    *offset = 0;
    bool is_named = strncasecmp(text, "UTC", 3) == 0 || strncasecmp(text, "GMT", 3) == 0;
    text += is_named ? 3 : 0;
    if (is_named ? *text == '\0' : strcasecmp(text, "Z") == 0) {
        return true;
    }
    bool is_west = calendar_take(&text, "-");
    if (!is_west && !calendar_take(&text, "+")) {
        return false;
    }
    int hours = 0;
    int minutes = 0;
    if (calendar_take_number(&text, 4, 4, &hours)) {
        minutes = hours % 100;
        hours /= 100;
    } else if (!calendar_take_number(&text, 1, 2, &hours) ||
               (calendar_take(&text, ":") && !calendar_take_number(&text, 2, 2, &minutes))) {
        return false;
    }
    *offset = (hours * HOUR + minutes * MINUTE) * (is_west ? -1 : 1);
    return *text == '\0' && hours <= FURTHEST_HOURS && minutes < 60;
}

struct zone *zone_open(const char *name, struct error *error)
{
    if (name == NULL) {
        return open_local(error);
    }
    usec_t offset;
    struct zone *zone = zone_parse_offset(name, &offset) ? fixed_zone(offset) : read_named(name);
    if (zone == NULL) {
        error_set(error, "\"%s\" is not a time zone " EXAMPLES, name);
    }
    return zone;
}

void zone_close(struct zone *zone)
{
    if (zone != NULL) {
        free(zone->history.changes);
        free(zone);
    }
}

const char *zone_name(const struct zone *zone)
{
    return zone->name;
}

usec_t zone_offset(const struct zone *zone, usec_t utc)
{
    const struct zone_history *history = &zone->history;
    int64_t second = calendar_floor(utc, SECOND) / SECOND;
    size_t passed = 0;
    for (size_t high = history->count; passed < high;) {
        size_t middle = (passed + high) / 2;
        if (history->changes[middle].second <= second) {
            passed = middle + 1;
        } else {
            high = middle;
        }
    }
    if (passed == history->count) {
        return zone_rule_offset(&history->rule, utc);
    }
    return passed > 0 ? history->changes[passed - 1].offset : history->first_offset;
}

/* No zone changes its clocks twice within two days. */
usec_t zone_utc(const struct zone *zone, usec_t wall)
{
    usec_t by_earlier = wall - zone_offset(zone, wall - DAY);
    usec_t by_later = wall - zone_offset(zone, wall + DAY);
    if (zone_wall(zone, by_earlier) == wall) {
        return by_earlier;
    }
    /* Unless the time was skipped, this ends where it begins. */
    while (by_later < by_earlier) {
        usec_t middle = by_later + (by_earlier - by_later) / 2;
        if (zone_wall(zone, middle) >= wall) {
            by_earlier = middle;
        } else {
            by_later = middle + 1;
        }
    }
    return by_later;
}
