/* Letters as people see them: Latin and Cyrillic, in either case. No locale is involved. */
#ifndef BASE_LETTERS_H
#define BASE_LETTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The next character of UTF-8 text, which must not be at its end. A stray byte stands for itself.
 */
uint32_t letter_take(const char **text);
uint32_t letter_small(uint32_t letter);
/* The small Latin letter that a Cyrillic one looks like; otherwise as letter_small. */
uint32_t letter_look(uint32_t letter);

/* Set `typed`, then offer each right name; `name` is the nearest so far, or NULL. */
struct suggestion {
    const char *typed;
    const char *name;
    size_t
        distance; /* 0 if they only differ in case, or in letters that look alike; 1000 at most */
};

void suggestion_consider(struct suggestion *suggestion, const char *name);
/* Whether the nearest name is what a slip of the hand would explain. */
bool suggestion_is_close(const struct suggestion *suggestion);

#endif
