/* A request against its literal bytes. */
#ifndef SUPPORT_REQUESTS_H
#define SUPPORT_REQUESTS_H

#include "mpsu/request.h"
#include "unit.h"

static inline void assert_request(struct mpsu_request request, int reply_size, const uint8_t *bytes,
                                  size_t size)
{
    assert_int_equal(request.size, size);
    assert_memory_equal(request.bytes, bytes, size);
    assert_int_equal(request.reply_size, reply_size);
}

#endif
