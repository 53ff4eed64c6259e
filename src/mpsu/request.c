#include "mpsu/request.h"

#include "base/bytes.h"

enum { WORD_SIZE = 2 };

struct mpsu_request mpsu_request_table(void)
{
    return (struct mpsu_request){
        {MPSU_SUPERVISOR, 0, MPSU_OPERATION_TABLE}, MPSU_SHORT_REQUEST, MPSU_ANY_SIZE, false};
}

struct mpsu_request mpsu_request_restart(void)
{
    return (struct mpsu_request){
        {MPSU_SUPERVISOR, 0, MPSU_OPERATION_RESTART}, MPSU_LONG_REQUEST, MPSU_ANY_SIZE, false};
}

struct mpsu_request mpsu_request_test(struct module_id module)
{
    return (struct mpsu_request){
        {module.index, module.number, MPSU_OPERATION_TEST}, MPSU_LONG_REQUEST, WORD_SIZE, false};
}

static unsigned words_returned(const struct mpsu_type *type, uint8_t parameter)
{
    switch (type->read_style) {
    case MPSU_READ_BY_MASK:
        return (unsigned)__builtin_popcount(parameter);
    case MPSU_READ_BY_CHANNEL:
        return 1;
    default:
        return mpsu_side_words(&type->inputs);
    }
}

struct mpsu_request mpsu_request_read(const struct mpsu_type *type, uint8_t number,
                                      uint8_t parameter)
{
    uint8_t sent = type->read_style == MPSU_READ_WHOLE ? type->whole_parameter : parameter;
    return (struct mpsu_request){
        .bytes = {type->index, number, (uint8_t)type->inputs.operation, sent},
        .size = type->inputs.request_size,
        .reply_size = (int16_t)(WORD_SIZE * words_returned(type, parameter)),
        .reply_is_analog = type->inputs.kind == CHANNEL_ANALOG,
    };
}

struct mpsu_request mpsu_request_write(const struct mpsu_type *type, uint8_t number, uint8_t word,
                                       uint16_t value)
{
    struct mpsu_request request = {
        .bytes = {type->index, number, (uint8_t)type->outputs.operation, word},
        .size = type->outputs.request_size,
        .reply_size = MPSU_ANY_SIZE,
    };
    bytes_put_le16(request.bytes + MPSU_SHORT_REQUEST, value);
    return request;
}
