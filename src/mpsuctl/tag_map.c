/* map --tags: the tags alone, with what a SCADA needs to know of each. */
#include "listing.h"
#include "report/json.h"
#include "report/map.h"

enum ctl_exit ctl_tag_map(const struct ctl_options *options)
{
    static const struct sheet_column columns[] = {{"TAG", "name", SHEET_TEXT},
                                                  {"UNIT ID", "unit_id", SHEET_NUMBER},
                                                  {"REFERENCE", "reference", SHEET_TEXT},
                                                  {"TYPE", "type", SHEET_TEXT},
                                                  {"ACCESS", "access", SHEET_TEXT},
                                                  {"UNIT", "unit", SHEET_TEXT},
                                                  {"LOW", "low", SHEET_NUMBER},
                                                  {"HIGH", "high", SHEET_NUMBER},
                                                  {"MIN", "min", SHEET_NUMBER},
                                                  {"MAX", "max", SHEET_NUMBER},
                                                  {"STATUS", "status_reference", SHEET_TEXT},
                                                  {0}};
    json_t *request = ctl_request(options);
    report_put(request, "tags", json_true());
    return ctl_list(options, request, sheet_open(options, columns, report_tag_map_keys), sheet_add);
}
