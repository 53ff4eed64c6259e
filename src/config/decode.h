/* From the bytes that an editor or a spreadsheet saved to plain UTF-8 lines. */
#ifndef CONFIG_DECODE_H
#define CONFIG_DECODE_H

#include "document.h"

/* The text, with no control character but tab and LF, for the caller to free; NULL after a fault.
 * The place names the file. */
char *config_decode(struct document *document, struct place place, const uint8_t *bytes,
                    size_t size);

#endif
