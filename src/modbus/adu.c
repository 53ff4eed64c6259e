#include "adu.h"

#include <string.h>

#include "base/bytes.h"
#include "base/crc.h"

enum { CRC_SIZE = 2 };

void adu_decode(enum config_framing framing, const uint8_t *bytes, size_t size, struct adu *adu)
{
    bool is_mbap = framing == CONFIG_FRAMING_MBAP;
    size_t header = is_mbap ? ADU_MBAP_HEADER_SIZE : 1;
    adu->transaction = is_mbap ? bytes_be16(bytes) : 0;
    adu->unit = bytes[header - 1];
    adu->pdu.size = 0;
    pdu_append(&adu->pdu, bytes + header, size - header - (is_mbap ? 0 : CRC_SIZE));
}

void adu_encode(enum config_framing framing, const struct adu *adu, struct adu_bytes *wire)
{
    bool is_mbap = framing == CONFIG_FRAMING_MBAP;
    size_t header = is_mbap ? ADU_MBAP_HEADER_SIZE : 1;
    wire->bytes[header - 1] = adu->unit;
    memcpy(wire->bytes + header, adu->pdu.bytes, adu->pdu.size);
    wire->size = header + adu->pdu.size;
    if (is_mbap) {
        bytes_put_be16(wire->bytes, adu->transaction);
        bytes_put_be16(wire->bytes + 2, 0);
        bytes_put_be16(wire->bytes + 4, (uint16_t)(1 + adu->pdu.size));
    } else {
        bytes_put_le16(wire->bytes + wire->size, crc16_add(CRC16_START, wire->bytes, wire->size));
        wire->size += CRC_SIZE;
    }
}
