/* Where things are within a block. A module's data follows from the kinds in its table row. */
#ifndef RACK_DRIVER_LAYOUT_H
#define RACK_DRIVER_LAYOUT_H

#include "config/config.h"
#include "mpsu/types.h"

enum layout_form { FORM_BIT, FORM_WORD, FORM_VOLTS, FORM_MILLIVOLTS };

/* A run of addresses that shows every channel, or every word, of one side in one form. */
struct layout_area {
    enum config_table table;
    enum layout_form form;
    bool is_output;
    uint8_t offset;
    uint8_t items;
    uint8_t width; /* addresses for each item */
};

enum { LAYOUT_MAX_AREAS = 6 };

/* For each side, the first area holds the channels' plain values. */
struct layout {
    size_t count;
    struct layout_area areas[LAYOUT_MAX_AREAS];
};

struct layout layout_of(const struct mpsu_type *type);
enum config_tag_type layout_type(enum layout_form form);

enum module_status {
    STATUS_QUALITY = 90,
    STATUS_RESULT,
    STATUS_TEST_CODE,
    STATUS_AGE,
    STATUS_ERRORS,
    STATUS_TYPE,
    STATUS_NUMBER,
    STATUS_CONFIRMED,
    STATUS_CONFIRMED_WORDS,
    STATUS_REJECTED,
};

enum module_control {
    CONTROL_COMMAND = 90,
    CONTROL_SCAN,
    CONTROL_TIMEOUT,
    CONTROL_PERIOD,
    CONTROL_MASK
};

#endif
