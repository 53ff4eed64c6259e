/* Any bytes, as a traced frame and as a user's text, must give a view and not a fault. */
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#include "../../src/monitor/gate.h"
#include "report/csv.h"
#include "report/frame.h"
#include "report/json.h"
#include "report/moment.h"
#include "report/search.h"

enum { FRAME_FIELDS = 12 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(bool holds)
{
    if (!holds) {
        abort();
    }
}

static void try_frame(const uint8_t *bytes, size_t size)
{
    struct trace_frame frame = {(enum trace_protocol)(bytes[0] % 3), (bytes[1] & 1) != 0,
                                .result = bytes[2], .size = (uint16_t)(size - FRAME_FIELDS)};
    memcpy(frame.request, bytes + 4, sizeof frame.request);
    memcpy(frame.bytes, bytes + FRAME_FIELDS, frame.size);
    json_t *view = report_frame(mpsu_builtin_types(), &frame, bytes[3] % (MPSU_MAX_AFFIX + 1U));
    require(*report_text_of(view, "text") != '\0');
    json_decref(view);
}

static void try_text(const char *text)
{
    json_t *row = json_pack("{so}", "cell", report_text(text));
    require(row != NULL);
    struct evbuffer *out = evbuffer_new();
    report_csv_row(out, REPORT_CSV_COMMA, (const char *const[]){"cell", NULL}, row);
    const char *line = (const char *)evbuffer_pullup(out, -1);
    require(strchr("=+-@\t", line[line[0] == '"']) == NULL);
    evbuffer_free(out);
    json_decref(row);

    usec_t utc;
    struct error error;
    require(!report_parse_moment(text, SECOND, &utc, &error) || utc > 0);
    require(report_text_has(text, text));
    gate_knows_host(text, NULL, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size >= FRAME_FIELDS && size <= FRAME_FIELDS + TRACE_MAX_BYTES) {
        try_frame(bytes, size);
    }
    char *text = strndup((const char *)bytes, size);
    try_text(text);
    free(text);
    return 0;
}
