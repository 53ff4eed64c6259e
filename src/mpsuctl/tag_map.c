/* map --tags: the tags alone, with what a SCADA needs to know of each. */
#include "client.h"
#include "report/json.h"
#include "report/map.h"
#include "sheet.h"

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
    struct ctl_question question = {ctl_request(options), CTL_PROMPT_S, sheet_add,
                                    sheet_open(options, columns, report_tag_map_keys)};
    report_put(question.request, "tags", json_true());
    json_t *result;
    enum ctl_exit code = ctl_ask_once(options, question, &result);
    sheet_close(question.context, code == CTL_OK);
    json_decref(result);
    return code;
}
