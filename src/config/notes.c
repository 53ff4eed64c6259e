#include "notes.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "text.h"

enum { LETTERS = 26 };

struct column_name config_column_name(unsigned column)
{
    struct column_name name = {""};
    for (; column > 0; column = (column - 1) / LETTERS) {
        memmove(name.text + 1, name.text, sizeof name.text - 2);
        name.text[0] = (char)('A' + (column - 1) % LETTERS);
    }
    return name;
}

void config_notes_add(struct notes *notes, struct place place, const char *cause)
{
    if (notes->count == CONFIG_MAX_NOTES) {
        notes->has_more = true;
        return;
    }
    struct error note;
    error_set(&note, "%s:%u", place.file, place.line);
    if (place.row > 0) {
        error_set(&note, "%s: row %u", note.text, place.row);
    }
    if (place.column > 0) {
        error_set(&note, "%s, column %s", note.text, config_column_name(place.column).text);
    }
    if (place.heading != NULL) {
        error_set(&note, "%s (%s)", note.text, config_excerpt(place.heading).text);
    }
    error_set(&note, "%s: %s", note.text, cause);
    /* A cell may hold line breaks, and a note is one line. */
    for (char *at = note.text; (at = strchr(at, '\n')) != NULL;) {
        *at = ' ';
    }
    notes->items[notes->count++] = (struct note){place, memory_copy_text(note.text)};
}

static bool comes_before(struct place a, struct place b)
{
    if (a.file_number != b.file_number) {
        return a.file_number < b.file_number;
    }
    return a.line != b.line ? a.line < b.line : a.column < b.column;
}

/* By insertion, so that the notes of one place keep their order. */
void config_notes_sort(struct notes *notes)
{
    for (size_t i = 1; i < notes->count; i++) {
        struct note moved = notes->items[i];
        size_t at = i;
        for (; at > 0 && comes_before(moved.place, notes->items[at - 1].place); at--) {
            notes->items[at] = notes->items[at - 1];
        }
        notes->items[at] = moved;
    }
}

void config_notes_free(struct notes *notes)
{
    for (size_t i = 0; i < notes->count; i++) {
        free(notes->items[i].text);
    }
}
