/* Which code page a text that is not Unicode was most likely saved in. */
#ifndef CONFIG_CHARSET_H
#define CONFIG_CHARSET_H

#include <stddef.h>
#include <stdint.h>

#define USUAL_CHARSET "Windows-1251"

struct charset_guess {
    const char *name;  /* for iconv: the usual one, unless another is far more likely */
    const char *rival; /* for people: what is more likely, but not by far; or NULL */
};

struct charset_guess config_guess_charset(const uint8_t *bytes, size_t size);

#endif
