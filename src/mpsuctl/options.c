#include "options.h"

#include <ctype.h>
#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"

/* What getopt returns for an operand, and for our options that have no letter. */
enum { OPERAND = 1, UNLETTERED = 256 };

#define FLAG(option, name) [option] = {name, no_argument, NULL, UNLETTERED + (option)}
#define VALUED(option, name) [option] = {name, required_argument, NULL, UNLETTERED + (option)}

static const struct option known[CTL_OPTION_COUNT + 1] = {
    [CTL_CONFIG] = {"config", required_argument, NULL, 'c'},
    [CTL_HELP] = {"help", no_argument, NULL, 'h'},
    [CTL_OUTPUT] = {"output", required_argument, NULL, 'o'},
    VALUED(CTL_SOCKET, "socket"),
    FLAG(CTL_VERSION, "version"),
    FLAG(CTL_JSON, "json"),
    FLAG(CTL_CSV, "csv"),
    FLAG(CTL_SEMICOLON, "semicolon"),
    VALUED(CTL_FROM, "from"),
    VALUED(CTL_TO, "to"),
    VALUED(CTL_AFTER, "after"),
    VALUED(CTL_LIMIT, "limit"),
    VALUED(CTL_LAST, "last"),
    VALUED(CTL_KIND, "kind"),
    VALUED(CTL_ALLOW, "allow"),
    VALUED(CTL_REQUEST_FRAME, "request-frame"),
    VALUED(CTL_REPLY_FRAME, "reply-frame"),
    VALUED(CTL_TABLE_REQUEST, "table-request-bytes"),
    VALUED(CTL_INTERVAL, "interval"),
    VALUED(CTL_COUNT, "count"),
    FLAG(CTL_RACKS, "racks"),
    FLAG(CTL_MASTERS, "masters"),
    VALUED(CTL_BAUD, "baud"),
    VALUED(CTL_PARITY, "parity"),
    VALUED(CTL_TIMEOUT, "timeout"),
    FLAG(CTL_RS485, "rs485"),
    VALUED(CTL_STOP_BITS, "stop-bits"),
    VALUED(CTL_SECONDS, "seconds"),
    FLAG(CTL_LISTEN, "listen"),
    FLAG(CTL_BLANK, "blank"),
    VALUED(CTL_DAY, "day"),
    VALUED(CTL_ZONE, "zone"),
    FLAG(CTL_LOCAL, "local"),
    VALUED(CTL_STEP, "step"),
    VALUED(CTL_METHOD, "method"),
    FLAG(CTL_TAGS, "tags"),
    VALUED(CTL_LISTENER, "listener"),
    FLAG(CTL_LISTENERS, "listeners"),
    FLAG(CTL_INPUT_UNIT, "input-unit"),
    VALUED(CTL_DEVICE, "device"),
    VALUED(CTL_ADDRESS, "address"),
};

static bool add_operand(struct ctl_options *options, const char *operand, struct error *error)
{
    if (options->command == NULL) {
        options->command = operand;
    } else if (options->operand_count == CTL_MAX_OPERANDS) {
        return error_set(error, "give at most %d names", CTL_MAX_OPERANDS);
    } else {
        options->operands[options->operand_count++] = operand;
    }
    return true;
}

static bool is_negative_number(const char *word)
{
    return word[0] == '-' && (isdigit((unsigned char)word[1]) || word[1] == '.' || word[1] == ',');
}

static bool add_option(struct ctl_options *options, int code, const char *word, struct error *error)
{
    for (size_t i = 0; i < CTL_OPTION_COUNT; i++) {
        if (known[i].val == code) {
            options->given[i] = known[i].has_arg == required_argument ? optarg : "";
            return true;
        }
    }
    return error_set(error, code == ':' ? "%s needs a value" : "there is no option %s", word);
}

bool ctl_parse_options(int argc, char **argv, struct ctl_options *options, struct error *error)
{
    *options = (struct ctl_options){0};
    bool has_options = true;
    /* A first call with nothing to parse makes getopt start afresh. */
    static const char letters[] = "-:c:ho:";
    optind = 0;
    getopt_long(1, argv, letters, known, NULL);
    for (bool is_taken = true; is_taken;) {
        if (optind >= argc) {
            return true;
        }
        const char *word = argv[optind];
        if (!has_options || is_negative_number(word)) {
            is_taken = add_operand(options, argv[optind++], error);
            continue;
        }
        int code = getopt_long(argc, argv, letters, known, NULL);
        has_options = code != -1;
        if (has_options) {
            is_taken = code == OPERAND ? add_operand(options, optarg, error)
                                       : add_option(options, code, word, error);
        }
    }
    return false;
}

bool ctl_check_options(const struct ctl_options *options, uint64_t allowed, struct error *error)
{
    for (enum ctl_option option = 0; option < CTL_OPTION_COUNT; option++) {
        if (ctl_has(options, option) && (allowed & CTL_BIT(option)) == 0) {
            return error_set(error, "%s has no option --%s", options->command, known[option].name);
        }
    }
    if (ctl_has(options, CTL_JSON) &&
        (ctl_has(options, CTL_CSV) || ctl_has(options, CTL_SEMICOLON))) {
        return error_set(error, "choose either JSON or CSV");
    }
    return true;
}

bool ctl_option_number(const struct ctl_options *options, enum ctl_option option, uint64_t min,
                       uint64_t max, uint64_t *number, struct error *error)
{
    return !ctl_has(options, option) ||
           (number_parse(options->given[option], max, number) && *number >= min) ||
           error_set(error, "--%s must be a number from %" PRIu64 " to %" PRIu64,
                     known[option].name, min, max);
}

bool ctl_parse_value(const char *text, double *value, struct error *error)
{
    if (strcasecmp(text, "on") == 0 || strcasecmp(text, "off") == 0) {
        *value = strcasecmp(text, "on") == 0;
        return true;
    }
    const char *comma = strchr(text, ',');
    if (comma != NULL && number_might_mark_thousands(text + strspn(text, " "))) {
        int whole = (int)(comma - text);
        return error_set(error, "the comma in %s may mark thousands; write %.*s.%s or %.*s%s", text,
                         whole, text, comma + 1, whole, text, comma + 1);
    }
    char *pointed = memory_copy_text(text);
    if (comma != NULL && isdigit((unsigned char)comma[1]) && strpbrk(text, "xX") == NULL) {
        pointed[comma - text] = '.';
    }
    char *end;
    *value = strtod(pointed, &end);
    bool is_number = end != pointed && *end == '\0' && isfinite(*value);
    free(pointed);
    return is_number || error_set(error, "\"%s\" is not a value such as 1, -2.5, on or off", text);
}
