/* The findings. */
#include "tap/print.h"

#include <string.h>

enum { WIDTH = 94 };

/* Breaks between words, but not within quotes: a frame is there to be copied. */
static size_t line_length(const char *text, size_t width)
{
    size_t length = 0;
    bool is_quoted = false;
    for (size_t at = 0; at <= width || length == 0; at++) {
        is_quoted ^= text[at] == '"';
        if (text[at] == '\0') {
            return at;
        }
        length = text[at] == ' ' && !is_quoted ? at : length;
    }
    return length;
}

static void print_note(FILE *out, const struct tap_note *note)
{
    const char *lead = note->is_doubt ? "unsure: " : "";
    for (const char *text = note->text; *text != '\0'; lead = "  ") {
        size_t length = line_length(text, WIDTH - strlen(lead));
        fprintf(out, "; %s%.*s\n", lead, (int)length, text);
        text += length + (text[length] == ' ');
    }
}

void tap_print_notes(FILE *out, const struct tap_findings *findings)
{
    for (int doubts = 0; doubts <= 1; doubts++) {
        for (size_t i = 0; i < findings->note_count; i++) {
            if (findings->notes[i].is_doubt == doubts) {
                print_note(out, &findings->notes[i]);
            }
        }
    }
}

static void print_key(FILE *out, const char *key, const char *value)
{
    if (value != NULL && value[0] != '\0') {
        fprintf(out, "%s = %s\n", key, value);
    }
}

void tap_print_types(FILE *out, const struct tap_findings *findings)
{
    for (const struct tap_type *type = findings->types;
         type < findings->types + findings->type_count; type++) {
        /* The daemon refuses a type with neither inputs nor outputs. */
        const char *mark = type->base != 0 && type->inputs[0] == '\0' ? "; " : "";
        fprintf(out, "\n%s[type %s]\n", mark, type->name);
        if (type->base != 0) {
            fprintf(out, "%sindex = %u\n%sbase = %u\n", mark, type->index, mark, type->base);
        }
        print_key(out, "inputs", type->inputs);
        print_key(out, "outputs", type->outputs);
        print_key(out, "read", type->read);
    }
}

static const char *or_null(const char *text)
{
    return text[0] != '\0' ? text : NULL;
}

void tap_put_findings(json_t *view, const struct tap_findings *findings)
{
    json_t *notes[] = {json_array(), json_array()};
    for (size_t i = 0; i < findings->note_count; i++) {
        json_array_append_new(notes[findings->notes[i].is_doubt],
                              json_string(findings->notes[i].text));
    }
    json_t *types = json_array();
    for (const struct tap_type *type = findings->types;
         type < findings->types + findings->type_count; type++) {
        json_array_append_new(
            types, json_pack("{sssisoss?ss?ss?}", "name", type->name, "index", type->index, "base",
                             type->base != 0 ? json_integer(type->base) : json_null(), "inputs",
                             or_null(type->inputs), "outputs", or_null(type->outputs), "read",
                             type->read));
    }
    json_object_set_new(view, "sure", json_boolean(tap_is_sure(findings)));
    json_object_set_new(view, "unsure", notes[true]);
    json_object_set_new(view, "remarks", notes[false]);
    json_object_set_new(view, "types", types);
}
