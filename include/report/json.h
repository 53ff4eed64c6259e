/* JSON values that can always be made, whatever text or number they are given. */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include <jansson.h>
#include <stdbool.h>

#include "base/clock.h"

/* Fifteen digits show every value that a rack can give, and none of a double's own noise. */
#define REPORT_JSON_FLAGS (JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

struct evbuffer;

/* Bytes that are not UTF-8 become U+FFFD. */
json_t *report_text(const char *text);
/* An integer if whole; null for NaN and the infinities. */
json_t *report_number(double number);
json_t *report_count(uint64_t count);
json_t *report_ms(usec_t interval);
/* Whole milliseconds since `at`; null if that is 0, which means never. */
json_t *report_age(usec_t at, usec_t now);

/* Takes over the value. */
void report_put(json_t *object, const char *key, json_t *value);
/* Puts a code, which never changes, under KEY, and its meaning for people under KEY_text. */
void report_put_code(json_t *object, const char *key, unsigned code, const char *meaning);
/* Appends a number that a device tells of itself. The name never changes; NaN is not known. */
void report_add_figure(json_t *figures, const char *name, const char *text, double value);

/* A member as text, which is empty if it is none, and as a number, which is then 0. */
const char *report_text_of(const json_t *object, const char *key);
double report_number_of(const json_t *object, const char *key);
static inline bool report_is_set(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

/* Appends the value on one line, without the line's end. */
void report_append(struct evbuffer *out, const json_t *value);

#endif
