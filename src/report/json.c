#include "report/json.h"

#include <event2/buffer.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define REPLACEMENT "\xEF\xBF\xBD"

enum { LONGEST_CHARACTER = 4 };

static const double largest_whole = 1e15;

/* 0 if no valid character starts here. Jansson is the judge, since it is Jansson that refuses. */
static size_t character_size(const char *text)
{
    for (size_t size = 1; size <= LONGEST_CHARACTER && text[size - 1] != '\0'; size++) {
        json_t *character = json_stringn(text, size);
        if (character != NULL) {
            json_decref(character);
            return size;
        }
    }
    return 0;
}

json_t *report_text(const char *text)
{
    json_t *string = json_string(text);
    if (string != NULL) {
        return string;
    }
    char *mended = memory_new(strlen(text) + 1, sizeof REPLACEMENT);
    char *end = mended;
    while (*text != '\0') {
        size_t size = character_size(text);
        end = size > 0 ? mempcpy(end, text, size) : stpcpy(end, REPLACEMENT);
        text += size > 0 ? size : 1;
    }
    string = json_string(mended);
    free(mended);
    return string;
}

json_t *report_number(double number)
{
    if (!isfinite(number)) {
        return json_null();
    }
    bool is_whole = fabs(number) < largest_whole && number == floor(number);
    return is_whole ? json_integer((json_int_t)number) : json_real(number);
}

json_t *report_count(uint64_t count)
{
    return json_integer((json_int_t)count);
}

json_t *report_ms(usec_t interval)
{
    return report_number((double)interval / MILLISECOND);
}

json_t *report_age(usec_t at, usec_t now)
{
    return at == 0 ? json_null() : json_integer(usec_max(now - at, 0) / MILLISECOND);
}

void report_put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new_nocheck(object, key, value);
}

void report_put_code(json_t *object, const char *key, unsigned code, const char *meaning)
{
    char text_key[32];
    snprintf(text_key, sizeof text_key, "%s_text", key);
    report_put(object, key, json_integer(code));
    report_put(object, text_key, report_text(meaning));
}

void report_add_figure(json_t *figures, const char *name, const char *text, double value)
{
    json_array_append_new(
        figures, json_pack("{ssssso}", "name", name, "text", text, "value", report_number(value)));
}

const char *report_text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

double report_number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static int append_piece(const char *piece, size_t size, void *out)
{
    return evbuffer_add(out, piece, size);
}

void report_append(struct evbuffer *out, const json_t *value)
{
    json_dump_callback(value, append_piece, out, REPORT_JSON_FLAGS | JSON_COMPACT);
}
