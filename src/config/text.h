/* Small work on text: trimming, lists, and the wording of messages. */
#ifndef CONFIG_TEXT_H
#define CONFIG_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/letters.h"
#include "config/config.h"

#define BLANKS " \t"
#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
/* Quotes too, for those who quote each item. */
#define LIST_SEPARATORS BLANKS ",\"'"

/* Whether c is one of the set; unlike strchr, never for NUL. */
bool config_is_among(char c, const char *set);
/* The word's place among "a|b|c", whatever its letter case or its alphabet's look; or -1. */
int config_find_word(const char *word, const char *words, char separator);
/* In place. */
char *config_trim(char *text);
/* Line breaks too. */
char *config_trim_cell(char *text);

struct items {
    char **at;
    size_t count;
    char *storage;
};

/* "1, , 3": to skip the gap would move the later items up. */
bool config_list_has_gap(const char *text, struct error *error);
/* The caller frees the items, after a failure too. */
bool config_items(const char *text, const char *separators, struct items *items,
                  struct error *error);
void config_items_free(struct items *items);

struct excerpt {
    char text[CONFIG_MAX_TAG_NAME + 32];
};

/* The text, or its beginning and "...", so that a long one cannot push the cause out of a message.
 */
struct excerpt config_excerpt(const char *text);
/* "[rack boiler]", or "[tcp]" for an empty name. */
struct excerpt config_heading(const char *word, const char *name);

#endif
