/* What can be asked of a simulated rack, and of the line. */
#include "commands.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "mpsu/names.h"
#include "sim.h"

#define DEFAULT_LATENESS (4 * SECOND)

enum { MOST_PADDING = 128 };

static struct model_module *find_channel(struct sim *sim, const char *name, struct channel *channel,
                                         struct error *answer)
{
    if (!mpsu_parse_channel(&sim->model.types, name, channel, answer)) {
        return NULL;
    }
    return model_named(&sim->model, mpsu_module_name(&sim->model.types, channel->module).text,
                       answer);
}

static bool run_set(struct sim *sim, char *const *words, struct error *answer)
{
    struct channel channel;
    struct model_module *module = find_channel(sim, words[0], &channel, answer);
    if (module == NULL) {
        return false;
    }
    if (channel.is_output) {
        return error_set(answer, "%s is an output; only the host sets it", words[0]);
    }
    uint64_t bit = UINT64_C(1) << channel.number;
    if (strcmp(words[1], "free") == 0) {
        module->pinned &= ~bit;
        return true;
    }
    char *end;
    double value = strtod(words[1], &end);
    if (*end != '\0' || !signals_set(module, channel.number, value)) {
        return error_set(answer, "%s cannot be %s", words[0], words[1]);
    }
    module->pinned |= bit;
    return true;
}

static bool run_get(struct sim *sim, char *const *words, struct error *answer)
{
    struct channel channel;
    struct model_module *module = find_channel(sim, words[0], &channel, answer);
    if (module == NULL) {
        return false;
    }
    signals_update(&sim->model, module, clock_now());
    error_set(answer, "%.12g",
              mpsu_value_of(channel.kind, channel.is_output ? module->outputs : module->inputs,
                            channel.number));
    return true;
}

static bool run_add(struct sim *sim, char *const *words, struct error *answer)
{
    return model_add(&sim->model, words[0], answer);
}

static bool run_remove(struct sim *sim, char *const *words, struct error *answer)
{
    struct model_module *module = model_named(&sim->model, words[0], answer);
    if (module != NULL) {
        model_remove(&sim->model, module);
    }
    return module != NULL;
}

static bool run_selftest(struct sim *sim, char *const *words, struct error *answer)
{
    struct model_module *module = model_named(&sim->model, words[0], answer);
    uint64_t code;
    if (module == NULL || !words_number(words[1], UINT16_MAX, &code, answer)) {
        return false;
    }
    module->test_code = (uint16_t)code;
    return true;
}

static bool read_fault_detail(const struct sim *sim, const char *word, struct fault *fault,
                              struct error *answer)
{
    if (strcmp(word, "always") == 0) {
        fault->times = UINT64_MAX;
        return true;
    }
    if (strncmp(word, "times=", 6) == 0) {
        return words_number(word + 6, UINT32_MAX, &fault->times, answer);
    }
    if (strncmp(word, "ms=", 3) == 0) {
        return words_delay(word + 3, &fault->delay, answer);
    }
    if (strncmp(word, "bit=", 4) == 0) {
        uint64_t bit = 0;
        bool is_number = words_number(word + 4, 8 * MPSU_MAX_REPLY, &bit, answer);
        fault->bit = (uint16_t)bit;
        return is_number;
    }
    fault->has_target = true;
    return strcmp(word, "supervisor") == 0 ||
           mpsu_parse_module(&sim->model.types, word, &fault->target, answer);
}

static bool run_fault(struct sim *sim, char *const *words, struct error *answer)
{
    struct fault fault = {.times = 1};
    while (fault.kind < FAULT_KINDS && strcmp(fault_name(fault.kind), words[0]) != 0) {
        fault.kind++;
    }
    if (fault.kind == FAULT_KINDS) {
        return error_set(answer, "there is no fault \"%s\"; --help lists them", words[0]);
    }
    fault.delay = fault.kind == FAULT_LATE ? DEFAULT_LATENESS : 0;
    for (size_t i = 1; words[i] != NULL; i++) {
        if (!read_fault_detail(sim, words[i], &fault, answer)) {
            return false;
        }
    }
    if (fault.kind == FAULT_NONE) {
        sim->faults.count = 0;
    } else if (sim->faults.count == FAULTS_AT_ONCE) {
        return error_set(answer, "at most %d faults can wait", FAULTS_AT_ONCE);
    } else if (fault.times > 0) {
        sim->faults.list[sim->faults.count++] = fault;
    }
    return true;
}

static bool run_delay(struct sim *sim, char *const *words, struct error *answer)
{
    return words_delay(words[0], &sim->delay, answer);
}

static bool run_gap(struct sim *sim, char *const *words, struct error *answer)
{
    return words_delay(words[0], &sim->gap, answer);
}

static bool run_pad(struct sim *sim, char *const *words, struct error *answer)
{
    uint64_t bytes = 0;
    if (!number_parse(words[0], MOST_PADDING, &bytes)) {
        return error_set(answer, "the padding is from 0 to %d bytes", MOST_PADDING);
    }
    sim->padding = (size_t)bytes;
    return true;
}

static bool run_echo(struct sim *sim, char *const *words, struct error *answer)
{
    if (strcmp(words[0], "on") != 0 && strcmp(words[0], "off") != 0) {
        return error_set(answer, "echo is on or off");
    }
    sim->echoes = strcmp(words[0], "on") == 0;
    return true;
}

static bool run_power(struct sim *sim, char *const *words, struct error *answer)
{
    if (strcmp(words[0], "on") != 0 && strcmp(words[0], "off") != 0) {
        return error_set(answer, "power is on or off");
    }
    sim->powered = strcmp(words[0], "on") == 0;
    if (!sim->powered) {
        line_forget(sim);
        model_reset(&sim->model);
    }
    return true;
}

static bool run_cable(struct sim *sim, char *const *words, struct error *answer)
{
    if (strcmp(words[0], "plug") == 0) {
        return cable_plug(&sim->cable, answer);
    }
    if (strcmp(words[0], "unplug") == 0) {
        cable_unplug(&sim->cable);
    } else if (strcmp(words[0], "drop") == 0 && sim->cable.link_path == NULL) {
        cable_drop(&sim->cable);
    } else {
        return error_set(answer, "the cable can unplug and plug, and with --tcp drop");
    }
    line_forget(sim);
    return true;
}

static bool run_bytes(struct sim *sim, char *const *words, struct error *answer)
{
    (void)words;
    error_set(answer, "%llu", (unsigned long long)sim->wire_bytes);
    return true;
}

const struct command line_commands[] = {
    {"delay", 1, 1, run_delay, "MS", "think this long before every reply"},
    {"gap", 1, 1, run_gap, "MS", "hear nothing for this long after every reply"},
    {"echo", 1, 1, run_echo, "on|off", "return what the host sends, as some adapters do"},
    {"cable", 1, 1, run_cable, "unplug|plug|drop", "drop closes only the TCP connection"},
    {0},
};

const struct command rack_commands[] = {
    {"set", 2, 2, run_set, "CHANNEL VALUE|free", "hold an input at 0 or 1, volts or a count"},
    {"get", 1, 1, run_get, "CHANNEL", "print an input or an output"},
    {"add", 1, 1, run_add, "MODULE", "put a module in"},
    {"remove", 1, 1, run_remove, "MODULE", "take a module out"},
    {"selftest", 2, 2, run_selftest, "MODULE CODE", "set what its self-test gives"},
    {"pad", 1, 1, run_pad, "BYTES", "add this many to the data of every module's reply"},
    {"power", 1, 1, run_power, "on|off", "off clears outputs and counters"},
    {"bytes", 0, 0, run_bytes, "", "print how many have crossed the wire"},
    {"fault", 1, 4, run_fault, "KIND [MODULE|supervisor] [times=N|always] [ms=N|bit=N]", ""},
    {0},
};
