/* Which tags the history can be asked for, and which was meant by a name that is none of them. */
#ifndef REPORT_CATALOGUE_H
#define REPORT_CATALOGUE_H

#include <jansson.h>

#include "archive/table.h"

/* A catalogue is a JSON object. Under each tag's name it has "unit", "record" and
 * "record_period_ms", or fewer if the configuration does not tell. It is a copy, so it may go to
 * another thread and outlast a reload. These two add the tags that are recorded now, and those that
 * have ever been. */
void report_catalogue_rack(json_t *catalogue, const struct config_device *device);
bool report_catalogue_file(json_t *catalogue, struct archive_reader *reader, struct error *error);

/* Puts "record" and "record_period_ms". */
void report_put_recording(json_t *view, const struct config_tag *tag);

/* Its texts last as long as the name and the catalogue. */
struct archive_table_tag report_catalogue_tag(const json_t *catalogue, const char *name);
/* The name that a slip of the hand or the wrong letter case would explain, or NULL. */
const char *report_catalogue_suggest(json_t *catalogue, const char *typed);
/* Fails unless the name is in the catalogue. */
bool report_catalogue_check(json_t *catalogue, const char *name, struct error *error);

#endif
