/* The thread that commits what the queue and the streams bring, and tries again after a fault. */
#ifndef ARCHIVE_RECORDER_H
#define ARCHIVE_RECORDER_H

#include "queue.h"
#include "streams.h"

struct archive_recorder;

struct archive_recorder *archive_recorder_start(const char *state_dir,
                                                const struct config_recorder *config,
                                                struct log *log, struct archive_queue *queue,
                                                struct archive_streams *streams);
/* Closes the queue, waits for the last commit, and frees the recorder. */
void archive_recorder_finish(struct archive_recorder *recorder);
/* Any thread. Without the losses, which the queue counts. */
struct archive_health archive_recorder_health(struct archive_recorder *recorder);

#endif
