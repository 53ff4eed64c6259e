#include "mpsu/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/letters.h"
#include "base/number.h"

#define OUTPUT_MARK "out"
#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum { TEXT_SIZE = 64 };

struct channel_name mpsu_module_name(const struct mpsu_types *types, struct module_id module)
{
    struct channel_name name;
    const struct mpsu_type *type = mpsu_type_of(types, module.index);
    if (type != NULL) {
        snprintf(name.text, sizeof name.text, "%s_%02u", type->name, module.number);
    } else {
        snprintf(name.text, sizeof name.text, "type%u_%02u", module.index, module.number);
    }
    return name;
}

struct channel_name mpsu_channel_name(const struct mpsu_types *types, struct channel channel)
{
    struct channel_name name = mpsu_module_name(types, channel.module);
    const struct mpsu_type *type = mpsu_type_of(types, channel.module.index);
    bool needs_mark = channel.is_output && type != NULL && type->inputs.kind != CHANNEL_NONE;
    size_t used = strlen(name.text);
    snprintf(name.text + used, sizeof name.text - used, ".%s%u", needs_mark ? OUTPUT_MARK : "",
             channel.number);
    return name;
}

/* The labels on the modules are Cyrillic, and look just like the Latin names. */
static char take_letter(const char **text)
{
    const char *rest = *text;
    uint32_t letter = letter_take(&rest);
    if (letter > UINT8_MAX && letter_look(letter) <= 'z') {
        *text = rest;
        return (char)toupper((int)letter_look(letter));
    }
    return (char)toupper((unsigned char)*(*text)++);
}

/* Fills TEXT_SIZE bytes at most. Returns what follows the type's name. */
static const char *take_type_name(const char *text, char *name)
{
    size_t used = 0;
    while (*text != '\0' && *text != '_' && used + 1 < TEXT_SIZE) {
        name[used++] = take_letter(&text);
    }
    name[used] = '\0';
    return text;
}

bool mpsu_parse_type_name(const char *text, struct channel_name *name, struct error *error)
{
    char folded[TEXT_SIZE];
    const char *rest = take_type_name(text, folded);
    size_t length = strspn(folded, LETTERS "0123456789-");
    if (*rest == '_' || folded[length] != '\0' || strspn(folded, LETTERS) == 0) {
        return error_set(error, "a type's name is a Latin letter, and then such letters, digits "
                                "and hyphens, as in M205; its modules are then M205_00 and so on");
    }
    if (length > MPSU_MAX_TYPE_NAME) {
        return error_set(error, "a type's name has at most %d characters", MPSU_MAX_TYPE_NAME);
    }
    memcpy(name->text, folded, length + 1);
    return true;
}

static bool unknown_type(const struct mpsu_types *types, const char *text, struct error *error)
{
    error_set(error, "\"%s\" names no module type; the types are", text);
    for (size_t row = 0; row < types->count; row++) {
        error_set(error, "%s%s %s", error->text, row > 0 ? "," : "", types->rows[row].name);
    }
    return false;
}

bool mpsu_parse_module(const struct mpsu_types *types, const char *text, struct module_id *module,
                       struct error *error)
{
    char name[TEXT_SIZE];
    const char *at = take_type_name(text, name);
    const struct mpsu_type *type = mpsu_type_named(types, name);
    if (type == NULL) {
        return unknown_type(types, text, error);
    }
    uint64_t number;
    if (*at != '_' || !number_parse(at + 1, UINT8_MAX, &number)) {
        return error_set(error, "\"%s\" needs a logical number from 0 to 255, as in %s_00", text,
                         type->name);
    }
    *module = (struct module_id){type->index, (uint8_t)number};
    return true;
}

bool mpsu_parse_channel(const struct mpsu_types *types, const char *text, struct channel *channel,
                        struct error *error)
{
    char module[TEXT_SIZE] = "";
    size_t length = strcspn(text, ".");
    if (text[length] != '.' || length >= sizeof module) {
        return error_set(error, "\"%s\" is not a module and a channel, such as M204_00.3", text);
    }
    memcpy(module, text, length);
    if (!mpsu_parse_module(types, module, &channel->module, error)) {
        return false;
    }
    const struct mpsu_type *type = mpsu_type_of(types, channel->module.index);
    const char *digits = text + length + 1;
    bool marked = strncasecmp(digits, OUTPUT_MARK, strlen(OUTPUT_MARK)) == 0;
    unsigned inputs = marked ? 0 : type->inputs.channels;
    unsigned count = inputs > type->outputs.channels ? inputs : type->outputs.channels;
    if (count == 0) {
        return error_set(error, "\"%s\": %s has no outputs", text, type->name);
    }
    uint64_t number;
    if (!number_parse(digits + (marked ? strlen(OUTPUT_MARK) : 0), count - 1, &number)) {
        return error_set(error, "\"%s\": %s has channels 0 to %u", text, type->name, count - 1);
    }
    *channel = mpsu_channel_of(type, channel->module.number, number >= inputs, (unsigned)number);
    return true;
}
