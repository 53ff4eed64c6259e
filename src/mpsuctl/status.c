/* status, and the commands that answer with a rack or a module. */
#include <string.h>

#include "channels.h"
#include "client.h"
#include "device/status.h"
#include "device/value.h"
#include "report/json.h"
#include "sheet.h"
#include "text.h"

static const struct sheet_column module_columns[] = {
    {"MODULE", "name", SHEET_TEXT},         {"WHAT", "description", SHEET_TEXT},
    {"BASE", "base", SHEET_NUMBER},         {"QUALITY", "quality_text", SHEET_TEXT},
    {"AGE", "age_ms", SHEET_DURATION},      {"ERRORS", "errors", SHEET_NUMBER},
    {"SELF-TEST", "test_text", SHEET_TEXT}, {0},
};

static const struct sheet_column master_columns[] = {
    {"MASTER", "name", SHEET_TEXT},
    {"THROUGH", "listener", SHEET_TEXT},
    {"MAY WRITE", "may_write", SHEET_YES_NO},
    {"CONNECTED", "connected_ms", SHEET_DURATION},
    {"IDLE", "idle_ms", SHEET_DURATION},
    {"REQUESTS", "requests", SHEET_NUMBER},
    {"EXCEPTIONS", "exceptions", SHEET_NUMBER},
    {0},
};

static const struct sheet_column listener_columns[] = {
    {"LISTENER", "name", SHEET_TEXT},       {"ADDRESS", "address", SHEET_TEXT},
    {"PROTOCOL", "protocol", SHEET_TEXT},   {"FRAMING", "framing", SHEET_TEXT},
    {"LISTENS", "listening", SHEET_YES_NO}, {0},
};

static const struct sheet_column certificate_columns[] = {
    {"LISTENER", "listener", SHEET_TEXT},
    {"CERTIFICATE", "item", SHEET_TEXT},
    {"EXPIRES", "expires", SHEET_TEXT},
    {"SUBJECT", "subject", SHEET_TEXT},
    {0},
};

static const struct sheet_column credential_columns[] = {
    {"MASTER", "name", SHEET_TEXT},
    {"ROLE", "role", SHEET_TEXT},
    {"EXPIRES", "expires", SHEET_TEXT},
    {0},
};

/* After an empty line; nothing without rows. */
static void print_table(const struct ctl_options *options, const struct sheet_column *columns,
                        const json_t *rows)
{
    if (json_array_size(rows) > 0) {
        putchar('\n');
        sheet_print(options, columns, rows);
    }
}

static void print_headline(const json_t *rack)
{
    /* The state knows nothing of the link, and "DOWN, in order" would only confuse. */
    bool is_up = report_is_set(rack, "link_up");
    bool tells_state = is_up || report_number_of(rack, "state") != DEVICE_IN_ORDER;
    ctl_put_line(stdout, "%s %s: link %s%s%s%s%s", ctl_heading(rack).text,
                 report_text_of(rack, "name"), is_up ? "up" : "DOWN", tells_state ? ", " : "",
                 tells_state ? report_text_of(rack, "state_text") : "",
                 report_is_set(rack, "scan_stopped") ? ", scan stopped" : "",
                 report_is_set(rack, "watchdog_tripped") ? ", WATCHDOG TRIPPED" : "");
    if (*report_text_of(rack, "trouble") != '\0' && !is_up) {
        ctl_put_line(stdout, "  %s", report_text_of(rack, "trouble"));
    }
    if (report_is_set(rack, "watchdog_latched")) {
        puts("  writes are refused until the trip is acknowledged");
    }
    if (report_number_of(rack, "store_fault") != DEVICE_STORE_IN_ORDER) {
        ctl_put_line(stdout, "  STORE FAULT: %s", report_text_of(rack, "store_fault_text"));
    }
}

static void print_parts(const struct ctl_options *options, const json_t *rack)
{
    print_table(options, module_columns, json_object_get(rack, "modules"));
    print_table(options, ctl_channel_columns, json_object_get(rack, "channels"));
}

static void print_rejected(const json_t *rack)
{
    if (report_number_of(rack, "rejected_readings") == 0) {
        return;
    }
    printf("  %.0f readings rejected:", report_number_of(rack, "rejected_readings"));
    const json_t *modules = json_object_get(rack, "modules");
    const char *separator = " ";
    for (size_t i = 0; i < json_array_size(modules); i++) {
        const json_t *module = json_array_get(modules, i);
        double count = report_number_of(module, "rejected_readings");
        if (count > 0) {
            printf("%s%.0f of %s", separator, count, report_text_of(module, "name"));
            separator = ", ";
        }
    }
    putchar('\n');
}

/* Of a rack or of the gateway. No alarms is no good news while there are no data. */
static void print_alarms(const char *heading, const json_t *view)
{
    double unknown = report_number_of(view, "tags_without_data");
    printf("%s: %.0f", heading, report_number_of(view, "alarms"));
    if (unknown > 0) {
        printf("; not known for %.0f %s without data", unknown, unknown == 1 ? "tag" : "tags");
    }
    putchar('\n');
}

static void print_rack(const struct ctl_options *options, const json_t *rack)
{
    print_headline(rack);
    ctl_put_line(stdout, "  unit %.0f on %s at %.0f baud", report_number_of(rack, "unit_id"),
                 report_text_of(rack, "port"), report_number_of(rack, "baud"));
    if (report_number_of(rack, "state") != DEVICE_NOT_DISCOVERED &&
        json_object_get(rack, "framing") != NULL) {
        ctl_put_line(stdout, "  framing: %s", report_text_of(rack, "framing"));
    }
    printf("  scan cycle %s, line use %.0f %%, %.0f exchanges, %.0f failed, %.0f writes waiting\n",
           ctl_duration(json_object_get(rack, "scan_cycle_ms")).text,
           100 * report_number_of(rack, "line_use"), report_number_of(rack, "exchanges"),
           report_number_of(rack, "failed_exchanges"), report_number_of(rack, "writes_waiting"));
    print_rejected(rack);
    ctl_put_figures(stdout, "  ", json_object_get(rack, "figures"));
    if (report_number_of(rack, "tags") > 0) {
        printf("  %.0f tags, %.0f out of range, %.0f bad\n", report_number_of(rack, "tags"),
               report_number_of(rack, "tags_out_of_range"), report_number_of(rack, "tags_bad"));
        print_alarms("  alarms", rack);
    }
    if (*report_text_of(rack, "warning") != '\0') {
        ctl_put_line(stdout, "  warning: %s", report_text_of(rack, "warning"));
    }
    if (*report_text_of(rack, "advice") != '\0') {
        ctl_put_line(stdout, "  advice: %s", report_text_of(rack, "advice"));
    }
    print_parts(options, rack);
    putchar('\n');
}

/* Those of all listeners, each with its listener's name. */
static json_t *gather_certificates(const json_t *listeners)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(listeners); i++) {
        const json_t *listener = json_array_get(listeners, i);
        const json_t *certificates = json_object_get(listener, "certificates");
        for (size_t k = 0; k < json_array_size(certificates); k++) {
            json_t *row = json_copy(json_array_get(certificates, k));
            json_object_set(row, "listener", json_object_get(listener, "name"));
            json_array_append_new(rows, row);
        }
    }
    return rows;
}

/* A line for each row that has something to say under the key. */
static void print_remarks(const json_t *rows, const char *name_key, const char *heading,
                          const char *key)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (*report_text_of(row, key) != '\0') {
            ctl_put_line(stdout, "  %s: %s: %s", report_text_of(row, name_key), heading,
                         report_text_of(row, key));
        }
    }
}

static void print_listeners(const struct ctl_options *options, const json_t *listeners)
{
    if (json_array_size(listeners) == 0) {
        return;
    }
    json_t *certificates = gather_certificates(listeners);
    printf("Listeners: %zu\n", json_array_size(listeners));
    print_remarks(listeners, "name", "NOT LISTENING", "trouble");
    print_remarks(certificates, "listener", "WARNING", "warning");
    print_table(options, listener_columns, listeners);
    print_table(options, certificate_columns, certificates);
    putchar('\n');
    json_decref(certificates);
}

static void print_credentials(const struct ctl_options *options, const json_t *masters)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(masters); i++) {
        json_t *master = json_array_get(masters, i);
        if (json_is_string(json_object_get(master, "subject"))) {
            json_array_append(rows, master);
        }
    }
    print_table(options, credential_columns, rows);
    json_decref(rows);
}

static void print_modbus(const struct ctl_options *options, const json_t *modbus)
{
    const json_t *masters = json_object_get(modbus, "masters");
    double count = report_number_of(modbus, "master_count");
    printf("Masters: %.0f; %.0f requests, %.0f exceptions, %.0f bad frames, %.0f connections "
           "refused",
           count, report_number_of(modbus, "requests"), report_number_of(modbus, "exceptions"),
           report_number_of(modbus, "bad_frames"), report_number_of(modbus, "connections_refused"));
    if (report_number_of(modbus, "handshakes_refused") > 0) {
        printf(", %.0f of them at the TLS handshake",
               report_number_of(modbus, "handshakes_refused"));
    }
    putchar('\n');
    print_table(options, master_columns, masters);
    if (count > (double)json_array_size(masters)) {
        printf("and %.0f less recently active\n", count - (double)json_array_size(masters));
    }
    print_credentials(options, masters);
    putchar('\n');
}

static void print_recorder(const json_t *recorder)
{
    if (!json_is_object(recorder)) {
        puts("Recorder: off");
        return;
    }
    ctl_put_line(stdout, "Recorder: %s%s; %.1f MB, %.0f samples kept, %.0f lost",
                 report_is_set(recorder, "working") ? "working" : "FAILING: ",
                 report_text_of(recorder, "fault"), report_number_of(recorder, "size_bytes") / 1e6,
                 report_number_of(recorder, "samples_kept"),
                 report_number_of(recorder, "samples_lost"));
}

static void print_status(const struct ctl_options *options, const json_t *status)
{
    const json_t *racks = json_object_get(status, "racks");
    ctl_put_line(stdout, "mpsud %s, up %s", report_text_of(status, "version"),
                 ctl_duration(json_object_get(status, "uptime_ms")).text);
    print_alarms("Alarms", status);
    putchar('\n');
    for (size_t i = 0; i < json_array_size(racks); i++) {
        print_rack(options, json_array_get(racks, i));
    }
    print_listeners(options, json_object_get(status, "listeners"));
    print_modbus(options, json_object_get(status, "modbus"));
    print_recorder(json_object_get(status, "recorder"));
}

static void print_commanded(const struct ctl_options *options, const json_t *rack)
{
    print_headline(rack);
    if (strcmp(options->command, "restart") == 0 || strcmp(options->command, "rescan") == 0) {
        print_parts(options, rack);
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

static enum ctl_exit ask_and_print(const struct ctl_options *options, unsigned patience_s,
                                   void (*print)(const struct ctl_options *, const json_t *))
{
    json_t *result;
    enum ctl_exit code = ctl_ask_once(
        options, (struct ctl_question){ctl_request(options), .patience_s = patience_s}, &result);
    if (code != CTL_OK) {
        return code;
    }
    if (ctl_has(options, CTL_JSON)) {
        ctl_put_json(stdout, result, false);
    } else {
        print(options, result);
    }
    code = json_is_false(json_object_get(result, "healthy")) ? CTL_BAD_DATA : CTL_OK;
    json_decref(result);
    return code;
}

enum ctl_exit ctl_status(const struct ctl_options *options)
{
    return ask_and_print(options, CTL_PROMPT_S, print_status);
}

enum ctl_exit ctl_command_rack(const struct ctl_options *options)
{
    return ask_and_print(options, CTL_RACK_PATIENCE_S, print_commanded);
}

enum ctl_exit ctl_reload(const struct ctl_options *options)
{
    return ask_and_print(options, CTL_PROMPT_S, print_reloaded);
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
