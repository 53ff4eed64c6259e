/* The state directory: small files of checksummed records that outlive the daemon. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "base/clock.h"
#include "base/log.h"
#include "mpsu/types.h"

/* Each record spends four bytes on its key and four on its checksum. */
enum { STORE_MOST_RECORDS = 64, STORE_RECORD_OVERHEAD = 8 };

struct store_format {
    const char *suffix;
    char magic[9];
    uint16_t version; /* older ones are read as they are: a version only gives zeros a meaning */
    uint16_t record_size; /* divides 512, so that no record straddles two sectors */
    uint8_t records;
    usec_t sync_interval;
    bool must_be_current; /* a file that has missed a change is worse than none */
};

/* What a file was like when it was opened. */
enum store_condition {
    STORE_SOUND, /* or new */
    STORE_DAMAGED,
    STORE_OUT_OF_DATE, /* an earlier run could not write it, or that cannot be ruled out */
};

struct store;
struct store_file;

/* Creates and locks the directory, and starts the thread that syncs. Sets errno on failure. */
struct store *store_open(const char *directory, struct log *log, struct error *error);
/* Syncs and frees every file. */
void store_close(struct store *store);

/* Never fails: a damaged file is set aside, and a disk in trouble is reported and tried again.
 * A NULL store gives a NULL file, which holds nothing. One thread at a time may use a file. */
struct store_file *store_file_open(struct store *store, const char *name,
                                   const struct store_format *format);
enum store_condition store_condition(const struct store_file *file);
/* Whether the last attempt to write or sync it failed. */
bool store_is_failing(const struct store_file *file);

/* The module's payload, or NULL. Comes from memory. */
const uint8_t *store_load(struct store_file *file, struct module_id module);
/* On return the payload outlives the process, or the file is marked as out of date. Within the sync
 * interval it outlives a loss of power. */
void store_save(struct store_file *file, struct module_id module, const uint8_t *payload);
/* The same for a change that matters only until the host goes down, and so is worth no sync. */
void store_save_unsynced(struct store_file *file, struct module_id module, const uint8_t *payload);
/* Writes the file anew if a write has failed, at most every few seconds. */
void store_repair(struct store_file *file, usec_t now);

#endif
