/* The file and its signal lists as sections of known keys, each with its place, before any value
 * has a meaning. A row of a list is a [tag] section like any other. */
#ifndef CONFIG_DOCUMENT_H
#define CONFIG_DOCUMENT_H

#include "config/schema.h"
#include "notes.h"
#include "text.h"

/* A "line" from here on is none of the file, but stands for one of the document's `cells`. */
enum { FIRST_CELL_LINE = 2 * CONFIG_MAX_FILE_SIZE };

struct entry {
    const struct key *key;
    const char *value; /* without quotes or comment */
    unsigned line;
    bool is_quoted;
    bool is_faulty; /* that has been reported, and whatever depends on it is not checked */
};

struct section {
    const char *name; /* empty if it has none */
    struct entry *entries;
    size_t entry_count;
    enum section_kind kind;
    unsigned line;
    bool is_partial; /* a fault has been reported that may explain why it lacks a key */
    bool is_repeat;  /* of an earlier section's name; that has been reported */
};

struct section_list {
    struct section *items; /* in file order */
    size_t count;
    bool is_partial; /* a fault has been reported that may explain why it lacks a section */
};

struct document {
    const char *file;
    struct error *error; /* for the cause of the fault in hand */
    struct notes faults;
    struct notes warnings;
    char **texts; /* UTF-8; names and values point into them */
    size_t text_count;
    struct place *cells;
    size_t cell_count;
    struct section_list sections[SECTION_KINDS];
};

/* Cuts the text, which the document has kept, into sections. */
void config_split(struct document *document, char *text);

/* Takes over the text until the document is freed, and returns it. */
char *config_keep(struct document *document, char *text);
/* The line that stands for a place in a signal list. */
unsigned config_add_cell(struct document *document, struct place place);
struct place config_place(const struct document *document, unsigned line);
/* "line 12" or "row 7", with the file if it is not that of the line `from`. */
struct excerpt config_where(const struct document *document, unsigned line, unsigned from);

/* The new section, which stays in place until the next is added; NULL after a fault. */
struct section *config_add_section(struct document *document, const char *word, const char *name,
                                   unsigned line);
/* The key of that name; NULL after a fault. */
const struct key *config_find_key(struct document *document, const struct section *section,
                                  const char *name, unsigned line);
bool config_add_entry(struct document *document, struct section *section, struct entry entry);
/* Every section has its required keys, and a name of its own. */
void config_check_sections(struct document *document);
void config_document_free(struct document *document);

/* NULL if the section lacks the key. */
const struct entry *config_entry(const struct section *section, const char *key);
/* The key's line, or the section's if it lacks the key. */
unsigned config_line(const struct section *section, const char *key);
/* Whether none of the keys, which blanks separate, is faulty. */
bool config_is_sound(const struct section *section, const char *keys);

/* For one more element, in an array that has only ever grown through this. */
void *config_make_room(void *array, size_t count, size_t size);

/* Both return false. The second takes the cause from the document's error. */
bool config_fault(struct document *document, unsigned line, const char *format, ...)
    PRINTF_LIKE(3, 4);
bool config_entry_fault(struct document *document, const struct entry *entry);
void config_warn(struct document *document, unsigned line, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* False once there are more faults than can be shown. */
static inline bool config_goes_on(const struct document *document)
{
    return !document->faults.has_more;
}

#endif
