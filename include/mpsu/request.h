/* Requests, each with the reply that it must get. */
#ifndef MPSU_REQUEST_H
#define MPSU_REQUEST_H

#include "mpsu/types.h"

enum {
    MPSU_SHORT_REQUEST = 4,
    MPSU_LONG_REQUEST = 6, /* with a data word */
    MPSU_MAX_REQUEST = 16,
    MPSU_ANY_SIZE = -1,
    MPSU_SUPERVISOR = 0,
    MPSU_OPERATION_TABLE = 'L',
    MPSU_OPERATION_RESTART = 'S',
    MPSU_OPERATION_TEST = 'T',
};

struct mpsu_request {
    uint8_t bytes[MPSU_MAX_REQUEST];
    uint8_t size;
    int16_t reply_size; /* data bytes, or MPSU_ANY_SIZE */
    bool reply_is_analog;
};

struct mpsu_request mpsu_request_table(void);
struct mpsu_request mpsu_request_restart(void);
struct mpsu_request mpsu_request_test(struct module_id module);
/* The parameter is the mask or the channel, as the type's read style asks; otherwise unused. */
struct mpsu_request mpsu_request_read(const struct mpsu_type *type, uint8_t number,
                                      uint8_t parameter);
struct mpsu_request mpsu_request_write(const struct mpsu_type *type, uint8_t number, uint8_t word,
                                       uint16_t value);

#endif
