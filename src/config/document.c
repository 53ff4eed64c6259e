#include "document.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "text.h"

bool config_fault(struct document *document, unsigned line, const char *format, ...)
{
    struct error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    return error_set(document->error, "%s:%u: %s", document->file, line, cause.text);
}

bool config_entry_fault(struct document *document, const struct entry *entry)
{
    return config_fault(document, entry->line, "%s: %s", entry->key->name, document->error->text);
}

const struct entry *config_entry(const struct section *section, const char *key)
{
    for (size_t i = 0; i < section->entry_count; i++) {
        if (strcmp(section->entries[i].key->name, key) == 0) {
            return &section->entries[i];
        }
    }
    return NULL;
}

unsigned config_line(const struct section *section, const char *key)
{
    const struct entry *entry = config_entry(section, key);
    return entry != NULL ? entry->line : section->line;
}

void *config_make_room(void *array, size_t count, size_t size)
{
    /* The room is always one less than a power of two, so the count tells when it is used up. */
    return (count & (count + 1)) == 0 ? memory_resize(array, 2 * count + 1, size) : array;
}

static bool find_kind(struct document *document, const char *word, unsigned line,
                      enum section_kind *kind)
{
    struct suggestion nearest = {.typed = word};
    for (*kind = 0; *kind < SECTION_KINDS; (*kind)++) {
        if (strcasecmp(word, config_section_rule(*kind)->word) == 0) {
            return true;
        }
        suggestion_consider(&nearest, config_section_rule(*kind)->word);
    }
    return config_fault(document, line, "unknown section [%s]; did you mean [%s]?",
                        config_excerpt(word).text, nearest.name);
}

static bool check_name(struct document *document, const struct section_rule *rule, const char *name,
                       unsigned line)
{
    if (name[0] == '\0' && rule->example != NULL) {
        return config_fault(document, line, "[%s] needs a name, as in [%s %s]", rule->word,
                            rule->word, rule->example);
    }
    if (name[0] != '\0' && rule->longest_name == 0) {
        return config_fault(document, line, "[%s] takes no name", rule->word);
    }
    if (strlen(name) > rule->longest_name) {
        return config_fault(document, line,
                            "the name has %zu bytes, and the limit is %zu; a Cyrillic letter "
                            "takes two",
                            strlen(name), rule->longest_name);
    }
    if (strchr(name, '\t') != NULL) {
        return config_fault(document, line, "a name cannot hold a tab");
    }
    return true;
}

static bool check_room(struct document *document, enum section_kind kind, unsigned line)
{
    const struct section_rule *rule = config_section_rule(kind);
    const struct section_list *list = &document->sections[kind];
    if (list->count < rule->most) {
        return true;
    }
    if (rule->most == 1) {
        return config_fault(document, line, "duplicate section: [%s] is already on line %u",
                            rule->word, list->items[0].line);
    }
    return config_fault(document, line, "too many [%s] sections; the limit is %zu", rule->word,
                        rule->most);
}

struct section *config_add_section(struct document *document, const char *word, const char *name,
                                   unsigned line)
{
    enum section_kind kind;
    if (!find_kind(document, word, line, &kind) ||
        !check_name(document, config_section_rule(kind), name, line) ||
        !check_room(document, kind, line)) {
        return NULL;
    }
    struct section_list *list = &document->sections[kind];
    list->items = config_make_room(list->items, list->count, sizeof *list->items);
    list->items[list->count] = (struct section){.kind = kind, .name = name, .line = line};
    return &list->items[list->count++];
}

const struct key *config_find_key(struct document *document, const struct section *section,
                                  const char *name, unsigned line)
{
    const struct key *key;
    for (size_t row = 0; (key = config_key_at(row)) != NULL; row++) {
        if (key->section == section->kind && strcasecmp(key->name, name) == 0) {
            return key;
        }
    }
    struct suggestion nearest = {.typed = name};
    char elsewhere[64] = "";
    for (size_t row = 0; (key = config_key_at(row)) != NULL; row++) {
        if (key->section == section->kind) {
            suggestion_consider(&nearest, key->name);
        } else if (strcasecmp(key->name, name) == 0) {
            snprintf(elsewhere, sizeof elsewhere, " (it is a key of [%s])",
                     config_section_rule(key->section)->word);
        }
    }
    config_fault(document, line, "unknown key \"%s\" in [%s]%s; did you mean \"%s\"?",
                 config_excerpt(name).text, config_section_rule(section->kind)->word, elsewhere,
                 nearest.name);
    return NULL;
}

bool config_add_entry(struct document *document, struct section *section, struct entry entry)
{
    const struct entry *earlier = config_entry(section, entry.key->name);
    if (earlier != NULL) {
        return config_fault(document, entry.line, "duplicate key: %s is already set on line %u",
                            entry.key->name, earlier->line);
    }
    section->entries = memory_resize(section->entries, section->entry_count + 1, sizeof entry);
    section->entries[section->entry_count++] = entry;
    return true;
}

static bool check_required(struct document *document, const struct key *key)
{
    const struct section_list *list = &document->sections[key->section];
    for (size_t i = 0; i < list->count; i++) {
        const struct section *section = &list->items[i];
        if (config_entry(section, key->name) == NULL) {
            return config_fault(
                document, section->line, "%s needs the key \"%s\", as in %s = %s",
                config_heading(config_section_rule(key->section)->word, section->name).text,
                key->name, key->name, key->example);
        }
    }
    return true;
}

static int by_name_and_line(const void *left, const void *right)
{
    const struct section *a = left;
    const struct section *b = right;
    int order = strcmp(a->name, b->name);
    return order != 0 ? order : (a->line > b->line) - (a->line < b->line);
}

static bool check_unique(struct document *document, const struct section_list *list)
{
    if (list->count < 2) {
        return true;
    }
    struct section *sorted = memory_new(list->count, sizeof *sorted);
    memcpy(sorted, list->items, list->count * sizeof *sorted);
    qsort(sorted, list->count, sizeof *sorted, by_name_and_line);
    bool ok = true;
    for (size_t i = 1; ok && i < list->count; i++) {
        if (strcmp(sorted[i - 1].name, sorted[i].name) == 0) {
            const char *word = config_section_rule(sorted[i].kind)->word;
            ok = config_fault(document, sorted[i].line,
                              "duplicate section: %s is already on line %u",
                              config_heading(word, sorted[i].name).text, sorted[i - 1].line);
        }
    }
    free(sorted);
    return ok;
}

bool config_check_sections(struct document *document)
{
    for (size_t kind = 0; kind < SECTION_KINDS; kind++) {
        if (!check_unique(document, &document->sections[kind])) {
            return false;
        }
    }
    const struct key *key;
    for (size_t row = 0; (key = config_key_at(row)) != NULL; row++) {
        if (key->example != NULL && !check_required(document, key)) {
            return false;
        }
    }
    return true;
}

void config_document_free(struct document *document)
{
    for (size_t kind = 0; kind < SECTION_KINDS; kind++) {
        struct section_list *list = &document->sections[kind];
        for (size_t i = 0; i < list->count; i++) {
            free(list->items[i].entries);
        }
        free(list->items);
    }
    free(document->text);
}
