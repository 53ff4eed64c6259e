/* Any text gives either a fault with its line, or an analysis whose configuration the daemon takes.
 * Text is slow to mutate into exchanges, so an input that is no capture is read as packed turns. */
#include <stdlib.h>
#include <string.h>

#include "../../src/mpsuctl/explain.h"
#include "config/config.h"
#include "tap/print.h"

enum { SIZE_BITS = 0x1F, PAUSE_SHIFT = 5, SIDE_SHIFT = 7 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static struct tap_capture *read_text(const void *text, size_t size)
{
    char *copy = malloc(size);
    FILE *file = fmemopen(memcpy(copy, text, size), size, "r");
    struct error error = {""};
    struct tap_capture *capture = tap_capture_read(file, &error);
    require(capture != NULL || strncmp(error.text, "line ", 5) == 0);
    fclose(file);
    free(copy);
    return capture;
}

/* After a byte for the mode, each turn has one for its side, its pause and its size. */
static struct tap_capture *unpack(const uint8_t *data, size_t size)
{
    static const usec_t pauses[] = {0, 2 * MILLISECOND, 70 * MILLISECOND, 4 * SECOND};
    struct tap_capture *capture = tap_capture_new(
        &(struct tap_setup){(data[0] & 1) != 0, {"/dev/a", "/dev/b"}, 9600, .stop_bits = 1});
    usec_t now = 0;
    for (size_t at = 1; at < size;) {
        uint8_t lead = data[at++];
        size_t count = (lead & SIZE_BITS) < size - at ? lead & SIZE_BITS : size - at;
        now += pauses[lead >> PAUSE_SHIFT & 3];
        tap_capture_add(capture, lead >> SIDE_SHIFT, now, data + at, count);
        at += count;
    }
    return capture;
}

static void check_round_trip(const struct tap_capture *capture)
{
    char *text;
    size_t size;
    FILE *memory = open_memstream(&text, &size);
    char line[TAP_MAX_LINE];
    fwrite(line, 1, tap_format_setup(tap_capture_setup(capture), 0, line), memory);
    for (size_t place = 0; place < tap_capture_size(capture);) {
        fwrite(line, 1, tap_format_line(capture, &place, line), memory);
    }
    fclose(memory);
    struct tap_capture *again = read_text(text, size);
    require(again != NULL && tap_capture_size(again) == tap_capture_size(capture));
    for (size_t place = 0; place < tap_capture_size(capture); place++) {
        struct tap_byte a = tap_capture_at(capture, place);
        struct tap_byte b = tap_capture_at(again, place);
        require(a.at == b.at && a.side == b.side && a.value == b.value);
    }
    tap_capture_free(again);
    free(text);
}

static void check_printed(const char *text, size_t size, const struct tap_findings *findings)
{
    for (size_t at = 0; at < size; at++) {
        require(text[at] == '\n' || (text[at] >= ' ' && text[at] <= '~'));
        require(findings->is_found || (at > 0 && text[at - 1] != '\n') || text[at] == ';');
    }
    if (!findings->is_found) {
        return;
    }
    struct error error = {""};
    struct config *config = config_parse("f", (const uint8_t *)text, size, &error);
    /* The capture may name a port that cannot be one. */
    require(config != NULL || strstr(error.text, "port") != NULL);
    require(config == NULL || (config->rack_count == 1 && config->racks[0].device.tag_count == 0));
    config_free(config);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct tap_capture *capture = size == 0        ? NULL
                                  : data[0] >= ' ' ? read_text(data, size)
                                                   : unpack(data, size);
    if (capture == NULL) {
        return 0;
    }
    check_round_trip(capture);
    struct tap_analysis *analysis = tap_analyse(capture);
    char *text;
    size_t text_size;
    FILE *memory = open_memstream(&text, &text_size);
    ctl_print_analysis(memory, capture, analysis, true);
    fclose(memory);
    check_printed(text, text_size, tap_findings_of(analysis));
    free(text);
    tap_analysis_free(analysis);
    tap_capture_free(capture);
    return 0;
}
