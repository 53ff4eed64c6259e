#include "text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { EXCERPT_BYTES = 100 };

bool config_is_among(char c, const char *set)
{
    return c != '\0' && strchr(set, c) != NULL;
}

int config_find_word(const char *word, const char *words, char separator)
{
    for (int place = 0; *words != '\0'; place++) {
        const char *end = strchrnul(words, separator);
        const char *typed = word;
        bool is_same = words < end;
        while (is_same && words < end) {
            is_same = *typed != '\0' &&
                      letter_look(letter_take(&typed)) == letter_look(letter_take(&words));
        }
        if (is_same && *typed == '\0') {
            return place;
        }
        words = end + (*end != '\0');
    }
    return -1;
}

static char *trim(char *text, const char *blanks)
{
    text += strspn(text, blanks);
    size_t length = strlen(text);
    while (length > 0 && config_is_among(text[length - 1], blanks)) {
        length--;
    }
    text[length] = '\0';
    return text;
}

char *config_trim(char *text)
{
    return trim(text, BLANKS);
}

char *config_trim_cell(char *text)
{
    return trim(text, BLANKS "\n");
}

bool config_list_has_gap(const char *text, struct error *error)
{
    bool has_item = false;
    for (; *text != '\0'; text++) {
        if (*text == ',' && !has_item) {
            error_set(error, "an item is missing before a comma");
            return true;
        }
        has_item = *text != ',' && (has_item || !config_is_among(*text, BLANKS));
    }
    return false;
}

bool config_items(const char *text, const char *separators, struct items *items,
                  struct error *error)
{
    *items = (struct items){.storage = memory_copy_text(text)};
    if (config_list_has_gap(text, error)) {
        return false;
    }
    char *rest;
    for (char *item = strtok_r(items->storage, separators, &rest); item != NULL;
         item = strtok_r(NULL, separators, &rest)) {
        if (items->count == CONFIG_MAX_LIST) {
            return error_set(error, "the list is too long; the limit is %d items", CONFIG_MAX_LIST);
        }
        if (strlen(item) >= NET_HOST_SIZE) {
            return error_set(error, "\"%s\" is too long", config_excerpt(item).text);
        }
        items->at = memory_resize(items->at, items->count + 1, sizeof *items->at);
        items->at[items->count++] = item;
    }
    return true;
}

void config_items_free(struct items *items)
{
    free(items->at);
    free(items->storage);
}

struct excerpt config_excerpt(const char *text)
{
    struct excerpt excerpt;
    size_t length = strnlen(text, EXCERPT_BYTES);
    while (length > 0 && ((unsigned char)text[length] & 0xC0U) == 0x80) {
        length--;
    }
    snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", (int)length, text,
             text[length] != '\0' ? "..." : "");
    return excerpt;
}

struct excerpt config_heading(const char *word, const char *name)
{
    struct excerpt heading;
    snprintf(heading.text, sizeof heading.text, "[%s%s%s]", word, name[0] != '\0' ? " " : "", name);
    return heading;
}
