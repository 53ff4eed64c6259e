/* Some of a rack's tags, by their source. */
#ifndef TAGS_CHANNELS_H
#define TAGS_CHANNELS_H

#include "tags/tags.h"

/* By module, side and channel, and then in file order. */
struct tag_channels {
    const struct config_tag **tags;
    size_t count;
};

struct tag_channels tag_channels_of_all(const struct config_rack *config);
/* The first exclusive tag of each output that has one. */
struct tag_channels tag_channels_exclusive(const struct tag_channels *all);
void tag_channels_free(struct tag_channels *channels);

/* A view of those on `count` channels from the first. It is not to be freed. */
struct tag_channels tag_channels_find(const struct tag_channels *channels,
                                      struct mpsu_channel first, unsigned count);
/* The tag whose output the write would set; or NULL. */
const struct config_tag *tag_channels_written(const struct tag_channels *channels,
                                              const struct rack_action *write);

#endif
