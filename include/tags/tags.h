/* The tags of one device: channels in engineering units, with limits and a feed for the recorder.
 * A set is guarded by its device's lock, but for what is marked constant. */
#ifndef TAGS_TAGS_H
#define TAGS_TAGS_H

#include "archive/archive.h"
#include "base/journal.h"
#include "base/log.h"
#include "config/config.h"
#include "device/device.h"

/* Masters read these numbers, so they never change. */
enum tag_status { TAG_IN_RANGE = 0, TAG_BELOW = 1, TAG_ABOVE = 2, TAG_SOURCE_BAD = 3 };

struct tag_reading {
    struct channel_value source; /* with the value in engineering units */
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

/* The configuration and the device must outlive the set. The archive may be NULL. */
struct tag_set *tag_set_new(const struct config_device *config, const struct device *device,
                            struct archive *archive, struct journal journal);
void tag_set_free(struct tag_set *set);
/* At a reload: tags that have not changed carry on with their rate, filter, alarm and recording.
 * Tick the set before the lock is released. */
void tag_set_inherit(struct tag_set *set, struct tag_set *previous);

/* Constant. The device's section that the set was built from; its tags are those of the set. */
const struct config_device *tag_set_config(const struct tag_set *set);
/* Constant. The table's cells by address, from the first that ends after the given address. */
const struct tag_cell *tag_set_cells(const struct tag_set *set, enum config_table table,
                                     uint16_t address, size_t *count);

/* Constant. The exclusive tag of the output, or NULL. */
const struct config_tag *tag_set_owner(const struct tag_set *set, const struct channel *output);
/* Constant. An exclusive tag that keeps this tag from writing its output; or NULL. */
const struct config_tag *tag_set_rival(const struct tag_set *set, const struct config_tag *tag);

struct device_observer tag_set_observer(struct tag_set *set);
/* Every TAG_TICK: notices data that has gone bad with time, ends delays, and closes recording
 * periods. */
#define TAG_TICK (100 * MILLISECOND)
void tag_set_tick(struct tag_set *set, usec_t now, usec_t utc);
/* Once for each module that tags name and the device lacks, until it has been there again. */
void tag_set_warn_of_missing(struct tag_set *set, struct log *log);

/* `now` is as for a device's value. */
struct tag_reading tag_read(const struct tag_set *set, const struct config_tag *tag, usec_t now);
/* From low to high, whichever is the greater; without a signal, every number. */
struct tag_range tag_range_of(const struct config_tag *tag);
/* For an output tag. False if the value is outside its limits or its range, or the channel cannot
 * take it. */
bool tag_write_action(const struct tag_set *set, const struct config_tag *tag, double value,
                      struct device_action *action);

/* For a tag on a counter: the pulses, not rounded, at which its total reads as the value. NaN if it
 * never does. */
double tag_pulses_for(const struct config_tag *tag, double value);

const char *tag_status_text(enum tag_status status);
/* Of a recorded sample: an enum quality or an enum archive_quality. */
const char *tag_quality_text(unsigned quality);

#endif
