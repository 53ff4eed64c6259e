/* The devices with their tags and their recorder: all that masters and people look at. */
#ifndef MPSUD_PLANT_H
#define MPSUD_PLANT_H

#include "archive/archive.h"
#include "map/map.h"
#include "store/store.h"

struct plant {
    struct map map;
    struct log *log;
    struct store *store;     /* NULL without a state directory */
    struct archive *archive; /* NULL while the recorder is off */
    struct journal journal;
};

/* Touches no port. The configuration must outlive the plant. */
bool plant_open(struct plant *plant, const struct config *config, struct log *log,
                struct trace *trace, struct error *error);
/* First logs what is doubtful in the configuration. */
void plant_start(struct plant *plant, const struct config *config);
void plant_request_stop(struct plant *plant);
bool plant_has_stopped(struct plant *plant);
/* Also of a plant that is all zeros. */
void plant_close(struct plant *plant);

/* Applies tags and scan settings. The configuration must last until the next call, and must have
 * every running device. */
void plant_reconfigure(struct plant *plant, const struct config *config);
/* A running device that the configuration lacks, or NULL. */
const struct config_device *plant_missing_device(const struct plant *plant,
                                                 const struct config *config);
void plant_tick(struct plant *plant);
/* The name of a device whose thread hangs, or NULL. */
const char *plant_hung_device(struct plant *plant);

#endif
