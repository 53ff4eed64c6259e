/* The tags of one rack: channels in engineering units, with limits and a feed for the recorder.
 * A set is guarded by its rack's lock, but for what is marked constant. */
#ifndef TAGS_TAGS_H
#define TAGS_TAGS_H

#include "archive/archive.h"
#include "base/journal.h"
#include "base/log.h"
#include "config/config.h"
#include "rack/image.h"
#include "rack/job.h"
#include "rack/rack.h"

/* Masters read these numbers, so they never change. */
enum tag_status { TAG_IN_RANGE = 0, TAG_BELOW = 1, TAG_ABOVE = 2, TAG_SOURCE_BAD = 3 };

struct tag_reading {
    struct rack_value source; /* with the value in engineering units */
    enum tag_status status;
    usec_t alarm_since; /* UTC; 0 unless it is an alarm */
};

/* The one rule for every list and count of alarms. */
static inline bool tag_is_alarm(struct tag_reading reading)
{
    return reading.status == TAG_BELOW || reading.status == TAG_ABOVE ||
           reading.source.quality == QUALITY_SIGNAL_FAULT;
}

/* A tag's value, or its status register, at an address. */
struct tag_cell {
    const struct config_tag *tag;
    uint16_t address;
    uint8_t width;
    bool is_status;
};

struct tag_range {
    double least;
    double most;
};

struct tag_set;

/* The configuration must outlive the set. The archive may be NULL. */
struct tag_set *tag_set_new(const struct config_rack *config, struct archive *archive,
                            struct journal journal);
void tag_set_free(struct tag_set *set);
/* At a reload: tags that have not changed carry on with their rate, filter, alarm and recording.
 * Tick the set before the lock is released. */
void tag_set_inherit(struct tag_set *set, struct tag_set *previous);

/* Constant. The rack's section that the set was built from; its tags are those of the set. */
const struct config_rack *tag_set_config(const struct tag_set *set);
/* Constant. The table's cells by address, from the first that ends after the given address. */
const struct tag_cell *tag_set_cells(const struct tag_set *set, enum config_table table,
                                     uint16_t address, size_t *count);

/* Constant. An exclusive tag whose output the write would set, whatever its value; or NULL. */
const struct config_tag *tag_set_owner(const struct tag_set *set, const struct rack_action *write);
/* Constant. An exclusive tag that keeps this tag from writing its output; or NULL. */
const struct config_tag *tag_set_rival(const struct tag_set *set, const struct config_tag *tag);

struct rack_observer tag_set_observer(struct tag_set *set);
/* The observer's call after each reading; the context is the set. */
void tag_set_module_changed(void *set, const struct rack_image *image,
                            const struct rack_module *module, usec_t now);
/* Every TAG_TICK: notices data that has gone bad with time, ends delays, and closes recording
 * periods. */
#define TAG_TICK (100 * MILLISECOND)
void tag_set_tick(struct tag_set *set, const struct rack_image *image, usec_t now, usec_t utc);
/* Once for each module that tags name and the rack lacks, until it has been there again. */
void tag_set_warn_of_missing(struct tag_set *set, const struct rack_image *image, struct log *log);

/* `now` is as for rack_input_quality. */
struct tag_reading tag_read(const struct tag_set *set, const struct config_tag *tag,
                            const struct rack_image *image, usec_t now);
/* From low to high, whichever is the greater; without a signal, every number. */
struct tag_range tag_range_of(const struct config_tag *tag);
/* For an output tag. False if the value is outside its limits or its range, or the channel cannot
 * take it. */
bool tag_write_action(const struct config_tag *tag, double value, struct rack_action *action);

/* For a tag on a counter: the pulses, not rounded, at which its total reads as the value. NaN if it
 * never does. */
double tag_pulses_for(const struct config_tag *tag, double value);

const char *tag_status_text(enum tag_status status);
/* Of a recorded sample: an enum rack_quality or an enum archive_quality. */
const char *tag_quality_text(unsigned quality);

#endif
