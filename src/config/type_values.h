/* The values that only [type] has. */
#ifndef CONFIG_TYPE_VALUES_H
#define CONFIG_TYPE_VALUES_H

#include "base/error.h"
#include "mpsu/types.h"

/* "analog 4 U 6", or "none". */
bool config_parse_side(const char *text, bool is_output, struct mpsu_side *side,
                       struct error *error);
/* 0 for "none". */
bool config_parse_type_base(const char *text, uint16_t *base, struct error *error);

#endif
