#include "base/crc.h"

/* Eight shifts by the polynomial A001 in one step, since a search through noise runs many. */
uint16_t crc16_add(uint16_t crc, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        unsigned low = (crc ^ bytes[i]) & 0xFFU;
        crc = (uint16_t)(crc >> 8U ^ low << 6 ^ low << 7 ^ (__builtin_parity(low) ? 0xC001 : 0));
    }
    return crc;
}
