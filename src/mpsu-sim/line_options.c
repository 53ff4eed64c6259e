/* The options for the baud rate and the rack's frames. */
#include <ctype.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "sim.h"

enum { MOST_BAUD = 4000000 };

static bool read_affix(const char *text, struct mpsu_affix *affix, struct error *error)
{
    *affix = (struct mpsu_affix){0};
    const char *at = strncmp(text, "0x", 2) == 0 ? text + 2 : text;
    while (isxdigit((unsigned char)at[0]) && isxdigit((unsigned char)at[1]) &&
           affix->size < MPSU_MAX_AFFIX) {
        affix->bytes[affix->size++] =
            (uint8_t)strtoul((const char[]){at[0], at[1], '\0'}, NULL, 16);
        at += 2 + strspn(at + 2, " ");
    }
    return *at == '\0' || error_set(error, "\"%s\" is not up to %d bytes in hex, such as \"10 02\"",
                                    text, MPSU_MAX_AFFIX);
}

static bool read_service_byte(const char *text, struct mpsu_framing *framing, struct error *error)
{
    struct mpsu_affix affix = {0};
    framing->service_rule = strcmp(text, "none") == 0  ? MPSU_SERVICE_NONE
                            : strcmp(text, "any") == 0 ? MPSU_SERVICE_ANY
                                                       : MPSU_SERVICE_FIXED;
    if (framing->service_rule == MPSU_SERVICE_FIXED &&
        (!read_affix(text, &affix, error) || affix.size != 1)) {
        return error_set(error, "the service byte is two hex digits, none or any");
    }
    framing->service_byte = affix.bytes[0];
    return true;
}

bool line_options_take(int option, struct sim *sim, struct error *error)
{
    uint64_t baud = 0;
    switch (option) {
    case 'b':
        if (!number_parse(optarg, MOST_BAUD, &baud)) {
            return error_set(error, "the baud rate is a number from 0 to %d", MOST_BAUD);
        }
        sim->baud = (uint32_t)baud;
        return true;
    case 'z':
        sim->model.size_counts_header = strcmp(optarg, "header") == 0;
        sim->framing.size_rule =
            sim->model.size_counts_header ? MPSU_SIZE_WITH_HEADER : MPSU_SIZE_DATA;
        return sim->model.size_counts_header || strcmp(optarg, "data") == 0 ||
               error_set(error, "the size counts data or header");
    case 'v':
        return read_service_byte(optarg, &sim->framing, error);
    case '1':
        return read_affix(optarg, &sim->framing.request_prefix, error);
    case '2':
        return read_affix(optarg, &sim->framing.request_suffix, error);
    case '3':
        return read_affix(optarg, &sim->framing.reply_prefix, error);
    case '4':
        return mpsu_frame_parse(optarg, MPSU_TO_RACK, &sim->framing.request_frame, error);
    case '5':
        return mpsu_frame_parse(optarg, MPSU_FROM_RACK, &sim->framing.reply_frame, error);
    case '6':
        sim->framing.table_request =
            strcmp(optarg, "6") == 0 ? MPSU_TABLE_REQUEST_LONG : MPSU_TABLE_REQUEST_SHORT;
        return strcmp(optarg, "4") == 0 || strcmp(optarg, "6") == 0 ||
               error_set(error, "the table request has 4 or 6 bytes");
    default:
        return error_set(error, "try --help");
    }
}
