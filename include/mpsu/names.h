/* How people write modules and channels: M204_00, M204_00.3, and MY01_00.out1. */
#ifndef MPSU_NAMES_H
#define MPSU_NAMES_H

#include "base/error.h"
#include "mpsu/types.h"

_Static_assert(MPSU_MAX_TYPE_NAME + sizeof "_255.out255" <= CHANNEL_LABEL_SIZE, "names fit");

/* A type that the table lacks is named by its index: type17_00. */
struct channel_name mpsu_module_name(const struct mpsu_types *types, struct module_id module);
struct channel_name mpsu_channel_name(const struct mpsu_types *types, struct channel channel);

/* These take any letter case, Cyrillic look-alikes, and any leading zeros in a number. */

/* Gives the spelling that a table keeps. False if no type can have that name. */
bool mpsu_parse_type_name(const char *text, struct channel_name *name, struct error *error);
/* Known types only. */
bool mpsu_parse_module(const struct mpsu_types *types, const char *text, struct module_id *module,
                       struct error *error);
/* A bare number is an input if the module has that input, and an output otherwise. */
bool mpsu_parse_channel(const struct mpsu_types *types, const char *text, struct channel *channel,
                        struct error *error);

#endif
