#include "records.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"

enum { MAGIC_SIZE = 8, KEY_SIZE = 4, CHECKSUM_SIZE = 4, IN_USE_AT = 2 };

static uint32_t crc32(const uint8_t *bytes, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}

static void seal(const struct records *records, uint8_t *record)
{
    size_t covered = records->format->record_size - (size_t)CHECKSUM_SIZE;
    bytes_put_le(record + covered, CHECKSUM_SIZE, crc32(record, covered));
}

static bool is_sealed(const struct records *records, const uint8_t *record)
{
    size_t covered = records->format->record_size - (size_t)CHECKSUM_SIZE;
    return bytes_le(record + covered, CHECKSUM_SIZE) == crc32(record, covered);
}

static uint8_t *record_at(const struct records *records, size_t place)
{
    return records->bytes + (place + 1) * records->format->record_size;
}

void records_init(struct records *records, const struct store_format *format)
{
    size_t size = (format->records + (size_t)1) * format->record_size;
    *records = (struct records){format, memory_new(1, size), size, 0};
    memcpy(records->bytes, format->magic, MAGIC_SIZE);
    bytes_put_le16(records->bytes + MAGIC_SIZE, format->version);
    for (size_t offset = 0; offset < size; offset += format->record_size) {
        seal(records, records->bytes + offset);
    }
}

void records_free(struct records *records)
{
    free(records->bytes);
}

bool records_adopt(struct records *records, const uint8_t *bytes, size_t size, struct error *error)
{
    if (size < MAGIC_SIZE + 2 || memcmp(bytes, records->format->magic, MAGIC_SIZE) != 0) {
        return error_set(error, "it does not begin as such a file does");
    }
    uint16_t version = bytes_le16(bytes + MAGIC_SIZE);
    if (version == 0 || version > records->format->version) {
        return error_set(error, "its format is version %u, and this release knows %u", version,
                         records->format->version);
    }
    if (size != records->size) {
        return error_set(error, "it should have %zu bytes", records->size);
    }
    for (size_t offset = 0; offset < size; offset += records->format->record_size) {
        if (!is_sealed(records, bytes + offset)) {
            return error_set(error, "the record at byte %zu fails its checksum", offset);
        }
    }
    size_t header = records->format->record_size;
    memcpy(records->bytes + header, bytes + header, size - header);
    return true;
}

static uint8_t *find(struct records *records, struct module_id module)
{
    for (size_t place = 0; place < records->format->records; place++) {
        uint8_t *record = record_at(records, place);
        if (record[IN_USE_AT] != 0 && record[0] == module.index && record[1] == module.number) {
            records->used_lately |= UINT64_C(1) << place;
            return record;
        }
    }
    return NULL;
}

static uint8_t *find_spare(struct records *records)
{
    if (__builtin_popcountll(records->used_lately) == records->format->records) {
        records->used_lately = 0;
    }
    size_t spare = (size_t)__builtin_ctzll(~records->used_lately);
    for (size_t place = records->format->records; place-- > 0;) {
        if (record_at(records, place)[IN_USE_AT] == 0) {
            spare = place;
        }
    }
    records->used_lately |= UINT64_C(1) << spare;
    return record_at(records, spare);
}

const uint8_t *records_get(struct records *records, struct module_id module)
{
    const uint8_t *record = find(records, module);
    return record != NULL ? record + KEY_SIZE : NULL;
}

bool records_put(struct records *records, struct module_id module, const uint8_t *payload,
                 size_t *offset)
{
    size_t size = records->format->record_size - (size_t)STORE_RECORD_OVERHEAD;
    uint8_t *record = find(records, module);
    if (record == NULL) {
        record = find_spare(records);
    } else if (memcmp(record + KEY_SIZE, payload, size) == 0) {
        return false;
    }
    record[0] = module.index;
    record[1] = module.number;
    record[IN_USE_AT] = 1;
    memcpy(record + KEY_SIZE, payload, size);
    seal(records, record);
    *offset = (size_t)(record - records->bytes);
    return true;
}
