/* The fields of answers. Each is known by its place, so a name may look like a number. */
#include <math.h>
#include <string.h>

#include "codec_parts.h"

enum { LAST_POLLING_MODE = 3 };

struct svr188_span svr188_take_field(const char **text)
{
    const char *start = *text + strspn(*text, " ");
    size_t size = strcspn(start, " ");
    *text = start + size;
    return (struct svr188_span){start, size};
}

static bool skip_fields(const char **text, int count)
{
    while (count > 0 && svr188_take_field(text).size > 0) {
        count--;
    }
    return count == 0;
}

static bool take_name(const char **text, struct svr188_name *name)
{
    return svr188_read_name(svr188_take_field(text), name);
}

static bool take_number(const char **text, double *number)
{
    return svr188_read_number(svr188_take_field(text), number);
}

static bool take_between(const char **text, double least, double most, double *number)
{
    return take_number(text, number) && *number >= least && *number <= most;
}

static bool take_whole(const char **text, double least, double most, double *number)
{
    return take_between(text, least, most, number) && *number == floor(*number);
}

static bool take_count(const char **text, uint32_t most, uint32_t *count)
{
    double number = 0;
    bool is_count = take_whole(text, 0, most, &number);
    *count = is_count ? (uint32_t)number : 0;
    return is_count;
}

bool svr188_is_blank(const char *text)
{
    return svr188_take_field(&text).size == 0;
}

bool svr188_is_identity(const char *text)
{
    struct svr188_name name;
    return take_name(&text, &name) && strcmp(name.bytes, "SVR188") == 0 && svr188_is_blank(text);
}

bool svr188_parse_counts(const char *text, struct svr188_counts *counts)
{
    struct svr188_counts found;
    if (!take_count(&text, UINT8_MAX, &found.channels) ||
        !take_count(&text, UINT8_MAX, &found.sensors) ||
        !take_count(&text, UINT32_MAX, &found.samples) ||
        !take_count(&text, UINT32_MAX, &found.messages) || !svr188_is_blank(text)) {
        return false;
    }
    *counts = found;
    return true;
}

bool svr188_parse_value(const char *text, double *value)
{
    struct svr188_span field = svr188_take_field(&text);
    return svr188_is_blank(text) && svr188_read_number(field, value);
}

bool svr188_parse_status(const char *text, int16_t *status)
{
    double number = 0;
    if (!take_whole(&text, INT16_MIN, INT16_MAX, &number) || !svr188_is_blank(text)) {
        return false;
    }
    *status = (int16_t)number;
    return true;
}

bool svr188_parse_time(const char *text, uint32_t *time)
{
    double seconds = 0;
    if (!svr188_parse_value(text, &seconds) || seconds < 0 || seconds > UINT32_MAX) {
        return false;
    }
    *time = (uint32_t)seconds;
    return true;
}

static bool take_sample_body(const char **text, double *value)
{
    struct svr188_name sensor;
    return take_number(text, value) && take_name(text, &sensor);
}

/* The codes are not documented, so they may have a sign or not. */
static bool take_message_body(const char **text, double *code)
{
    return take_whole(text, INT32_MIN, UINT32_MAX, code);
}

static bool parse_record(const char *text, bool (*take_body)(const char **, double *),
                         struct svr188_record *record)
{
    struct svr188_record found = {0};
    if (!take_name(&text, &found.channel) || !take_between(&text, 0, UINT32_MAX, &found.time) ||
        !take_body(&text, &found.value) || !take_count(&text, UINT32_MAX, &found.remaining) ||
        !svr188_is_blank(text)) {
        return false;
    }
    *record = found;
    return true;
}

bool svr188_parse_sample(const char *text, struct svr188_record *record)
{
    return parse_record(text, take_sample_body, record);
}

bool svr188_parse_message(const char *text, struct svr188_record *record)
{
    return parse_record(text, take_message_body, record);
}

static bool add_name(struct svr188_names *names, const struct svr188_name *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->names[i].bytes, name->bytes) == 0) {
            return true;
        }
    }
    if (names->count == SVR188_MAX_CHANNELS) {
        return false;
    }
    names->names[names->count++] = *name;
    return true;
}

bool svr188_parse_names(const char *text, struct svr188_names *names)
{
    /* The padding too, which an assignment might leave out. */
    struct svr188_names found;
    memset(&found, 0, sizeof found);
    while (!svr188_is_blank(text)) {
        struct svr188_name name;
        if (!take_name(&text, &name) || !add_name(&found, &name)) {
            return false;
        }
    }
    memcpy(names, &found, sizeof found);
    return true;
}

static double take_limit(const char **text)
{
    double limit = 0;
    return take_number(text, &limit) ? limit : NAN;
}

bool svr188_parse_description(const char *text, struct svr188_description *description)
{
    enum { DRIVER = 1, RECORDING_ALARM_AND_SENSOR = 5, HYSTERESIS = 1 };
    uint32_t kind = 0;
    uint32_t mode = 0;
    uint32_t period = 0;
    if (!take_count(&text, 1, &kind) || !skip_fields(&text, DRIVER) ||
        !take_count(&text, LAST_POLLING_MODE, &mode) || !take_count(&text, UINT16_MAX, &period) ||
        !skip_fields(&text, RECORDING_ALARM_AND_SENSOR)) {
        return false;
    }
    double min = take_limit(&text);
    double max = take_limit(&text);
    if (!skip_fields(&text, HYSTERESIS)) {
        return false;
    }
    *description = (struct svr188_description){.is_output = kind == 1,
                                               .polling_mode = (uint8_t)mode,
                                               .period_s = (uint16_t)(period > 0 ? period : 1),
                                               .min = min,
                                               .max = max};
    return true;
}
