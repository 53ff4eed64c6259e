/* The commands that have the daemon do something: to a device, a module or its configuration. */
#include <string.h>

#include "client.h"
#include "device_text.h"
#include "report/json.h"
#include "sheet.h"
#include "text.h"

static void print_commanded(const struct ctl_options *options, const json_t *device)
{
    ctl_print_headline(device);
    if (strcmp(options->command, "restart") == 0 || strcmp(options->command, "rescan") == 0) {
        ctl_print_parts(options, device);
    }
}

static void print_reloaded(const struct ctl_options *options, const json_t *result)
{
    (void)options;
    const json_t *warnings = json_object_get(result, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        ctl_complain(CTL_OK, "warning: %s", json_string_value(json_array_get(warnings, i)));
    }
    puts("Reloaded.");
    if (*report_text_of(result, "needs_restart") != '\0') {
        ctl_put_line(stdout, "These changes need a restart of mpsud: %s",
                     report_text_of(result, "needs_restart"));
    }
}

enum ctl_exit ctl_command_rack(const struct ctl_options *options)
{
    return ctl_ask_and_print(options, CTL_RACK_PATIENCE_S, print_commanded);
}

enum ctl_exit ctl_reload(const struct ctl_options *options)
{
    return ctl_ask_and_print(options, CTL_PROMPT_S, print_reloaded);
}

enum ctl_exit ctl_test(const struct ctl_options *options)
{
    static const struct sheet_column columns[] = {{"MODULE", "name", SHEET_TEXT},
                                                  {"CODE", "test", SHEET_NUMBER},
                                                  {"SELF-TEST", "test_text", SHEET_TEXT},
                                                  {0}};
    struct ctl_place place;
    enum ctl_exit code = ctl_locate(options, &place);
    struct sheet *sheet = sheet_open(options, columns, NULL);
    bool all_passed = true;
    for (size_t i = 0; code == CTL_OK && i < options->operand_count; i++) {
        json_t *request = ctl_request(options);
        report_put(request, "names", json_pack("[o]", report_text(options->operands[i])));
        json_t *module;
        code = ctl_ask(&place, (struct ctl_question){request, .patience_s = CTL_RACK_PATIENCE_S},
                       &module);
        if (code == CTL_OK) {
            sheet_add(sheet, module);
            all_passed = all_passed && report_number_of(module, "test") == 0;
            json_decref(module);
        }
    }
    sheet_close(sheet, code == CTL_OK);
    return code == CTL_OK && !all_passed ? CTL_BAD_DATA : code;
}
