#include "finding.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "config/config.h"
#include "mpsu/names.h"
#include "report/json.h"
#include "text.h"

/* Half of the daemon's defaults: a rack that takes longer gets twice what it took. */
#define USUAL_DELAY (1500 * MILLISECOND)
#define USUAL_GAP (25 * MILLISECOND)

struct table {
    struct mpsu_framing framing;
    struct mpsu_resources resources;
    size_t skipped;
};

static bool find_table(const struct ctl_heard *heard, struct table *table)
{
    *table = (struct table){0};
    return mpsu_resources_find(heard->bytes, heard->size, &table->framing, &table->resources,
                               &table->skipped);
}

bool ctl_holds_table(const struct ctl_heard *heard)
{
    struct table table;
    return find_table(heard, &table);
}

static bool starts_with_echo(const struct ctl_heard *heard)
{
    const struct mpsu_request request = mpsu_request_table();
    return heard->size >= request.size && memcmp(heard->bytes, request.bytes, request.size) == 0;
}

static uint32_t setting_for(usec_t taken, usec_t usual)
{
    return taken > usual ? (uint32_t)(2 * taken / MILLISECOND) : 0;
}

bool ctl_judge_replies(const struct ctl_heard *first, const struct ctl_heard *second,
                       struct ctl_finding *finding)
{
    struct table one;
    struct table two;
    if (!find_table(first, &one) || !find_table(second, &two) ||
        !mpsu_resources_equal(&one.resources, &two.resources) ||
        one.framing.size_rule != two.framing.size_rule ||
        one.framing.service_rule != two.framing.service_rule) {
        return false;
    }
    *finding = (struct ctl_finding){
        two.framing, two.resources, starts_with_echo(second),
        setting_for(usec_max(first->delay, second->delay), USUAL_DELAY),
        setting_for(usec_max(first->longest_gap, second->longest_gap), USUAL_GAP)};
    if (one.framing.service_byte != two.framing.service_byte) {
        finding->framing.service_rule = MPSU_SERVICE_ANY;
    }
    if (!finding->echoes && one.skipped >= two.skipped && two.skipped <= MPSU_MAX_AFFIX &&
        memcmp(first->bytes + one.skipped - two.skipped, second->bytes, two.skipped) == 0) {
        memcpy(finding->framing.reply_prefix.bytes, second->bytes, two.skipped);
        finding->framing.reply_prefix.size = (uint8_t)two.skipped;
    }
    return true;
}

const char *ctl_advice(const struct ctl_heard *heard)
{
    if (heard->size == 0) {
        return "Check the rack's power, the cable (pins 2 and 3 may need crossing), and that this "
               "is the right port. For RS-485, try --rs485 and swapping A and B.";
    }
    if (starts_with_echo(heard) && heard->size == mpsu_request_table().size) {
        return "That is only our own request: the line is looped back, or the adapter echoes and "
               "the rack is silent.";
    }
    if (heard->size == CTL_MOST_HEARD) {
        return "Something sends without being asked, which a rack does not. Check the port.";
    }
    if (ctl_holds_table(heard)) {
        return "That is a resource table, but a second request did not bring the same one. Check "
               "the cable and its shield, and probe again.";
    }
    bool has_state = heard->size >= 2 && heard->bytes[1] == 0;
    if (has_state && heard->bytes[0] == MPSU_STATE_FAILED) {
        return "The rack says that the request failed. Restart it and probe again; it may also "
               "want service bytes around a request (request_prefix, request_suffix).";
    }
    if (has_state && heard->bytes[0] == MPSU_STATE_DONE) {
        return "That begins like a reply, but its length fits no framing that we know. Bytes may "
               "be getting lost; if it is the same each time, please report it with this output.";
    }
    return "That looks like another baud rate or another device. Try --baud with the rate that "
           "the rack is set to; if it is right, please report this output.";
}

const char *ctl_parity_name(enum port_parity parity)
{
    static const char *const names[] = {
        [PORT_PARITY_NONE] = "none", [PORT_PARITY_EVEN] = "even", [PORT_PARITY_ODD] = "odd"};
    return names[parity];
}

static json_t *module_view(const struct mpsu_resource *module)
{
    const struct mpsu_type *type = mpsu_type_of(mpsu_builtin_types(), module->id.index);
    uint16_t base = type != NULL ? mpsu_default_base(type, module->id.number) : 0;
    json_t *view = json_object();
    report_put(view, "name", json_string(mpsu_module_name(mpsu_builtin_types(), module->id).text));
    report_put(view, "description", json_string(type != NULL ? type->description : "unknown type"));
    report_put(view, "base", base != 0 ? json_integer(base) : json_null());
    report_put_code(view, "test", module->test_code, mpsu_test_text(module->test_code));
    return view;
}

static void print_rack_keys(FILE *out, const struct port_settings *settings,
                            const struct ctl_finding *finding)
{
    const struct mpsu_affix *prefix = &finding->framing.reply_prefix;
    ctl_put_line(out, "port = %s", settings->path);
    fprintf(out, "baud = %u\n", settings->baud);
    if (settings->parity != PORT_PARITY_NONE) {
        fprintf(out, "parity = %s\n", ctl_parity_name(settings->parity));
    }
    if (settings->rs485) {
        fputs("rs485 = yes\n", out);
    }
    if (finding->framing.service_rule == MPSU_SERVICE_ANY) {
        fputs("service_byte = any\n", out);
    }
    if (prefix->size > 0) {
        char hex[3 * MPSU_MAX_AFFIX + 1];
        fprintf(out, "reply_prefix = %s\n",
                bytes_hex(prefix->bytes, prefix->size, hex, sizeof hex));
    }
    if (finding->timeout_ms > 0) {
        fprintf(out, "timeout_ms = %u\n", finding->timeout_ms);
    }
    if (finding->silence_ms > 0) {
        fprintf(out, "silence_ms = %u\n", finding->silence_ms);
    }
}

void ctl_print_finding(FILE *out, const struct port_settings *settings,
                       const struct ctl_finding *finding)
{
    fprintf(out, "; Framing: %s\n; Modules: %zu\n", mpsu_framing_describe(&finding->framing).text,
            finding->resources.count);
    for (size_t i = 0; i < finding->resources.count; i++) {
        json_t *module = module_view(&finding->resources.modules[i]);
        fprintf(out, ";   %-10s %-20s base %-6s self-test: %s\n", report_text_of(module, "name"),
                report_text_of(module, "description"),
                ctl_number(json_object_get(module, "base")).text,
                report_text_of(module, "test_text"));
        json_decref(module);
    }
    if (finding->echoes) {
        fputs("; The adapter echoes what is sent. Turn that off, or mpsud will not work.\n", out);
    }
    fputs("\n; Unless systemd starts the daemon, mpsuctl and the recorder need a directory:\n"
          "; [gateway]\n; state_dir = " CONFIG_INSTALLED_STATE_DIR "\n"
          "\n[tcp]\nlisten = 0.0.0.0:502\n"
          "; Only this machine may write, until the masters are named:\n"
          "; allow_write = 10.1.0.7\n\n[rack]\n",
          out);
    print_rack_keys(out, settings, finding);
    fputs("; After an outage the outputs go to their safe values, by default off:\n"
          "on_reconnect = safe\n"
          "; A write that changes nothing is answered at once, and sent in the background:\n"
          "repeat_writes = skip\n",
          out);
}

json_t *ctl_finding_view(const struct port_settings *settings, const struct ctl_finding *finding)
{
    json_t *modules = json_array();
    for (size_t i = 0; i < finding->resources.count; i++) {
        json_array_append_new(modules, module_view(&finding->resources.modules[i]));
    }
    char *text = NULL;
    size_t size;
    FILE *memory = open_memstream(&text, &size);
    if (memory != NULL) {
        ctl_print_finding(memory, settings, finding);
        fclose(memory);
    }
    json_t *view = json_object();
    report_put(view, "baud", json_integer(settings->baud));
    report_put(view, "parity", json_string(ctl_parity_name(settings->parity)));
    report_put(view, "framing", json_string(mpsu_framing_describe(&finding->framing).text));
    report_put(view, "modules", modules);
    report_put(view, "configuration", text != NULL ? report_text(text) : json_null());
    free(text);
    return view;
}
