/* Modbus's CRC-16. It goes on the wire low byte first, and the CRC of all that is then 0. */
#ifndef BASE_CRC_H
#define BASE_CRC_H

#include <stddef.h>
#include <stdint.h>

enum { CRC16_START = 0xFFFF };

uint16_t crc16_add(uint16_t crc, const uint8_t *bytes, size_t size);

#endif
