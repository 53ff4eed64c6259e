/* The bytes of a state file: a header record, then the format's records, each with a CRC-32. */
#ifndef STORE_RECORDS_H
#define STORE_RECORDS_H

#include "store/store.h"

struct records {
    const struct store_format *format;
    uint8_t *bytes;
    size_t size;
    uint64_t used_lately; /* in this run: such a record is the last to be given to another module */
};

void records_init(struct records *records, const struct store_format *format);
void records_free(struct records *records);
/* Takes the content of a file, if all of it is sound, and gives it the format's version. */
bool records_adopt(struct records *records, const uint8_t *bytes, size_t size, struct error *error);

const uint8_t *records_get(struct records *records, struct module_id module);
/* False if nothing changed. Otherwise *offset is where the changed record starts. */
bool records_put(struct records *records, struct module_id module, const uint8_t *payload,
                 size_t *offset);

#endif
