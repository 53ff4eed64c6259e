/* [type] sections. Types are checked against each other only once all are in place, so that the
 * order of the sections does not matter, and two types can swap an index or a base. */
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "build.h"
#include "mpsu/names.h"
#include "values.h"

#define UNKNOWN_TYPE "TYPE"

struct builder {
    struct document *document;
    struct mpsu_types *types;
    /* By row; NULL for a built-in type that the file leaves alone. */
    const struct section *sections[MPSU_BUILTIN_TYPES + MPSU_MAX_ADDED_TYPES];
};

/* 0 unless the file gives that row the key. */
static unsigned stated_on(const struct builder *builder, size_t row, const char *key)
{
    const struct section *section = builder->sections[row];
    return section != NULL && config_entry(section, key) != NULL ? config_line(section, key) : 0;
}

/* Of two keys that do not go together, the later takes the blame. */
static unsigned later_line(const struct builder *builder, size_t row, const char *a, const char *b)
{
    unsigned lines[] = {stated_on(builder, row, a), stated_on(builder, row, b)};
    return lines[0] > lines[1] ? lines[0] : lines[1];
}

static bool apply_section(struct builder *builder, const struct section *section)
{
    struct document *document = builder->document;
    struct mpsu_types *types = builder->types;
    struct channel_name name;
    if (!mpsu_parse_type_name(section->name, &name, document->error)) {
        return config_fault(document, section->line, "%s", document->error->text);
    }
    const struct mpsu_type *known = mpsu_type_named(types, name.text);
    size_t row = known != NULL ? (size_t)(known - types->rows) : types->count++;
    if (builder->sections[row] != NULL) {
        return config_fault(document, section->line,
                            "duplicate section: [type %s] is already on line %u", name.text,
                            builder->sections[row]->line);
    }
    builder->sections[row] = section;
    memcpy(types->rows[row].name, name.text, strlen(name.text) + 1);
    return config_fill(document, section, &types->rows[row]);
}

static bool lacks_base(const struct builder *builder, size_t row)
{
    const char *name = builder->types->rows[row].name;
    unsigned line = builder->sections[row]->line;
    uint16_t base = mpsu_free_base(builder->types);
    if (base == 0) {
        return config_fault(builder->document, line,
                            "[type %s] needs the key \"base\", and none is free; write base = "
                            "none, and give each module an address in [module]",
                            name);
    }
    return config_fault(builder->document, line,
                        "[type %s] needs the key \"base\"; base = %u is free", name, base);
}

static bool check_complete(const struct builder *builder, size_t row)
{
    const struct mpsu_type *type = &builder->types->rows[row];
    unsigned line = builder->sections[row]->line;
    if (type->index == 0) {
        return config_fault(builder->document, line,
                            "[type %s] is not built in, so it needs the key \"index\", as in "
                            "index = 7",
                            type->name);
    }
    if (row >= MPSU_BUILTIN_TYPES && stated_on(builder, row, "base") == 0) {
        return lacks_base(builder, row);
    }
    if (type->inputs.kind == CHANNEL_NONE && type->outputs.kind == CHANNEL_NONE) {
        return config_fault(builder->document, line,
                            "[type %s] needs inputs or outputs, as in inputs = analog 4 U 6",
                            type->name);
    }
    uint64_t index;
    if (strncmp(type->name, UNKNOWN_TYPE, strlen(UNKNOWN_TYPE)) == 0 &&
        number_parse(type->name + strlen(UNKNOWN_TYPE), UINT8_MAX, &index) &&
        index != type->index) {
        return config_fault(builder->document, line,
                            "%s is how an unknown type with index %u is shown; choose another name",
                            type->name, (unsigned)index);
    }
    return true;
}

static bool check_sides(const struct builder *builder, size_t row)
{
    const struct mpsu_type *type = &builder->types->rows[row];
    unsigned line = later_line(builder, row, "inputs", "outputs");
    if (type->inputs.operation == type->outputs.operation) {
        return config_fault(builder->document, line,
                            "the inputs and the outputs of %s have the same operation, so a "
                            "reading would be a write",
                            type->name);
    }
    if (type->outputs.kind == CHANNEL_COUNTERS &&
        (type->inputs.kind != CHANNEL_COUNTERS || type->outputs.channels > type->inputs.channels)) {
        return config_fault(builder->document, line,
                            "the outputs of %s preset %u counters, so its inputs must be at least "
                            "as many counters; or else change the outputs",
                            type->name, type->outputs.channels);
    }
    return true;
}

/* What the inputs lack that the way of reading needs, or NULL. */
static const char *need_of_reading(const struct mpsu_type *type)
{
    if (type->read_style == MPSU_READ_WHOLE) {
        return NULL;
    }
    if (type->inputs.kind == CHANNEL_NONE || type->inputs.kind == CHANNEL_BITS) {
        return "inputs with a word for each channel: analog, words or counters";
    }
    return type->read_style == MPSU_READ_BY_MASK && type->inputs.channels > MPSU_MASK_CHANNELS
               ? "8 inputs at most, since the mask is one byte"
               : NULL;
}

static bool check_reading(const struct builder *builder, size_t row)
{
    const struct mpsu_type *type = &builder->types->rows[row];
    const char *need = need_of_reading(type);
    return need == NULL ||
           config_fault(builder->document, later_line(builder, row, "inputs", "read"),
                        "%s has read = %s, which needs %s; or else write read = whole", type->name,
                        type->read_style == MPSU_READ_BY_MASK ? "mask" : "channel", need);
}

/* A type that turns out to ignore its mask keeps it for masters, and is asked for everything.
 * Counters have none: one that went unread would lose its wraps. */
static void settle_mask(struct mpsu_type *type, const struct mpsu_type *builtin)
{
    const struct mpsu_side *inputs = &type->inputs;
    bool may_have_one = (inputs->kind == CHANNEL_ANALOG || inputs->kind == CHANNEL_WORDS) &&
                        inputs->channels <= MPSU_MASK_CHANNELS;
    type->has_mask = may_have_one && (type->has_mask || type->read_style != MPSU_READ_WHOLE);
    if (builtin != NULL && builtin->read_style == MPSU_READ_BY_MASK) {
        type->whole_parameter = (uint8_t)mpsu_side_word_mask(inputs);
    }
}

static void describe_side(struct mpsu_type *type, const struct mpsu_side *side, const char *noun)
{
    static const char *const kinds[] = {[CHANNEL_BITS] = "discrete ",
                                        [CHANNEL_ANALOG] = "analog ",
                                        [CHANNEL_WORDS] = "word ",
                                        [CHANNEL_COUNTERS] = ""};
    size_t used = strlen(type->description);
    snprintf(type->description + used, sizeof type->description - used, "%s%u %s%s%s",
             used > 0 ? ", " : "", side->channels, kinds[side->kind],
             side->kind == CHANNEL_COUNTERS ? "counter" : noun, side->channels > 1 ? "s" : "");
}

static void describe(struct mpsu_type *type)
{
    memset(type->description, 0, sizeof type->description);
    if (type->inputs.kind != CHANNEL_NONE) {
        describe_side(type, &type->inputs, "input");
    }
    if (mpsu_holds_outputs(type)) {
        describe_side(type, &type->outputs, "output");
    }
}

static bool has_same_channels(const struct mpsu_type *a, const struct mpsu_type *b)
{
    return a->inputs.kind == b->inputs.kind && a->inputs.channels == b->inputs.channels &&
           a->outputs.kind == b->outputs.kind && a->outputs.channels == b->outputs.channels;
}

static bool finish_row(const struct builder *builder, size_t row)
{
    if (!check_complete(builder, row) || !check_sides(builder, row) ||
        !check_reading(builder, row)) {
        return false;
    }
    struct mpsu_type *type = &builder->types->rows[row];
    const struct mpsu_type *builtin = mpsu_type_at(mpsu_builtin_types(), row);
    settle_mask(type, builtin);
    if (stated_on(builder, row, "description") == 0 &&
        (builtin == NULL || !has_same_channels(type, builtin))) {
        describe(type);
    }
    return true;
}

/* Both blame the first row, if it is the one that states the key later. */
static bool check_index(const struct builder *builder, size_t row, size_t other)
{
    const struct mpsu_type *rows = builder->types->rows;
    unsigned line = stated_on(builder, row, "index");
    return line <= stated_on(builder, other, "index") || rows[row].index != rows[other].index ||
           config_fault(builder->document, line,
                        "index: %u is already that of %s; to take it, give [type %s] another",
                        rows[row].index, rows[other].name, rows[other].name);
}

static bool check_base(const struct builder *builder, size_t row, size_t other)
{
    const struct mpsu_type *rows = builder->types->rows;
    unsigned line = stated_on(builder, row, "base");
    uint16_t shared =
        line > stated_on(builder, other, "base") ? mpsu_shared_base(&rows[row], &rows[other]) : 0;
    if (shared == 0) {
        return true;
    }
    struct mpsu_types rest = *builder->types;
    rest.rows[row].base = 0;
    uint16_t free_base = mpsu_free_base(&rest);
    struct error advice = {"none is free, so write base = none"};
    if (free_base != 0) {
        error_set(&advice, "base = %u is free", free_base);
    }
    return config_fault(builder->document, line,
                        "base: %s and %s, whose base is %u, would both have a module at %u; %s",
                        rows[row].name, rows[other].name, rows[other].base, shared, advice.text);
}

static bool check_row(const struct builder *builder, size_t row)
{
    bool ok = builder->sections[row] == NULL || finish_row(builder, row);
    for (size_t other = 0; ok && other < builder->types->count; other++) {
        ok = check_index(builder, row, other) && check_base(builder, row, other);
    }
    return ok;
}

void config_build_types(struct document *document, struct mpsu_types *types)
{
    struct section_list *list = &document->sections[SECTION_TYPE];
    struct builder builder = {.document = document, .types = types};
    *types = *mpsu_builtin_types();
    bool are_read = true;
    for (size_t i = 0; i < list->count; i++) {
        are_read &= !list->items[i].is_repeat && apply_section(&builder, &list->items[i]);
    }
    bool ok = are_read;
    for (size_t row = 0; are_read && row < types->count; row++) {
        ok &= check_row(&builder, row);
    }
    if (!ok) {
        list->is_partial = true;
        *types = *mpsu_builtin_types();
    }
}
