/* The input is a stream from the bus. Its first bytes also serve as a raw name and number. */
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "svr188/codec.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

/* The C library is the judge of UTF-8. */
static void check_text(const char *text)
{
    mbstate_t state = {0};
    while (*text != '\0') {
        wchar_t letter = 0;
        size_t size = mbrtowc(&letter, text, strlen(text), &state);
        require(size <= 4 && letter >= ' ' && (letter < 0x7F || letter > 0x9F));
        text += size;
    }
}

static size_t count_of(const struct svr188_line *line, uint8_t byte)
{
    size_t count = 0;
    for (size_t i = 0; i < line->size; i++) {
        count += line->bytes[i] == byte;
    }
    return count;
}

static void check_request(const struct svr188_request *request, bool has_checksum)
{
    struct svr188_line line = svr188_encode((struct svr188_station){1, has_checksum}, request);
    bool is_write = request->command == SVR188_WRITE_VALUE;
    if (is_write) {
        require((line.size > 0) ==
                (svr188_can_send(&request->name) && svr188_can_write(request->number)));
    }
    if (line.size == 0) {
        return;
    }
    require(line.size <= (has_checksum ? 64U : 62U));
    require(line.bytes[0] == '$' && count_of(&line, '$') == 1);
    require(line.bytes[line.size - 1] == '\r' && count_of(&line, '\r') == 1);
    require(count_of(&line, ' ') == is_write && count_of(&line, '\0') == 0);
    require(strchr("MSGHWUINOPQ", line.bytes[3]) != NULL);
    if (is_write) {
        line.bytes[line.size - (has_checksum ? 3 : 1)] = '\0';
        const char *number = strchr((const char *)line.bytes, ' ');
        double value = 0;
        require(svr188_parse_value(number, &value));
        require(strtof(number, NULL) == (float)request->number);
    }
}

static void check_name(const struct svr188_name *name, double number)
{
    check_text(svr188_label_of(name).text);
    /* One past the last, which is no command. */
    for (int command = 0; command <= SVR188_NEXT_MESSAGE + 1; command++) {
        struct svr188_request request = {(enum svr188_command)command, *name, number};
        check_request(&request, false);
        check_request(&request, true);
    }
}

static void check_parsed_name(const struct svr188_name *name, double number)
{
    require(svr188_is_label(svr188_label_of(name).text));
    check_name(name, number);
}

static void check_fields(const char *text)
{
    double value = 0;
    int16_t status = 0;
    uint32_t time = 0;
    struct svr188_counts counts;
    struct svr188_record record;
    bool is_value = svr188_parse_value(text, &value);
    bool is_sample = svr188_parse_sample(text, &record);
    bool is_message = svr188_parse_message(text, &record);
    require(svr188_is_blank(text) + svr188_is_identity(text) + is_value + is_sample + is_message <=
            1);
    require(isfinite(value));
    require(!svr188_parse_status(text, &status) || (is_value && status == value));
    require(!svr188_parse_time(text, &time) || (is_value && time == floor(value)));
    require(!svr188_parse_counts(text, &counts) || (counts.channels | counts.sensors) <= 255);
    check_text(svr188_status_text(status));
    if (is_sample || is_message) {
        require(record.time >= 0 && isfinite(record.value));
        check_parsed_name(&record.channel, record.value);
    }
    if (svr188_is_label(text)) {
        check_text(text);
    }
}

static void check_transfer(struct svr188_transfer *transfer, char command, const char *text)
{
    enum svr188_progress progress = svr188_join(transfer, command, text);
    require(memchr(transfer->text, '\0', sizeof transfer->text) != NULL);
    if (progress != SVR188_WHOLE) {
        return;
    }
    struct svr188_description description;
    if (svr188_parse_description(transfer->text, &description)) {
        require(description.period_s >= 1 && description.polling_mode <= 3);
        require(!isinf(description.min) && !isinf(description.max));
    }
    struct svr188_names names = {0};
    require(svr188_parse_names(transfer->text, &names) || names.count == 0);
    require(names.count <= SVR188_MAX_CHANNELS);
    for (size_t i = 0; i < names.count; i++) {
        check_parsed_name(&names.names[i], (double)i);
    }
}

static void check_line(const struct svr188_line *line, bool has_checksum,
                       struct svr188_transfer transfers[2])
{
    char text[4 * SVR188_MAX_LINE];
    size_t room = has_checksum ? sizeof text : 1 + line->size;
    svr188_explain_request(line, has_checksum, text, room);
    check_text(text);
    svr188_explain_reply(line, has_checksum, text, room);
    check_text(text);
    require(strlen(text) < room);

    struct svr188_reply reply = svr188_decode(line, has_checksum);
    if (reply.kind != SVR188_ANSWER) {
        require(reply.text[0] == '\0');
        return;
    }
    require(svr188_sender(line) != 0 && strlen(reply.text) + (has_checksum ? 5 : 3) == line->size);
    check_fields(reply.text);
    check_transfer(&transfers[0], 'U', reply.text);
    check_transfer(&transfers[1], 'I', reply.text);
}

static void check_raw(const uint8_t *data, size_t size)
{
    struct svr188_line line = {.size = size < SVR188_MAX_LINE ? size : SVR188_MAX_LINE};
    memcpy(line.bytes, data, line.size);
    struct svr188_transfer transfers[2] = {0};
    check_line(&line, size % 2 == 0, transfers);

    struct svr188_name name;
    float number = 0;
    memcpy(&name, line.bytes, sizeof name);
    memcpy(&number, line.bytes + sizeof name, sizeof number);
    check_name(&name, number);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    require(MB_CUR_MAX > 1 || setlocale(LC_CTYPE, "C.UTF-8") != NULL);
    check_raw(data, size);
    struct svr188_cutter cutter = {0};
    struct svr188_transfer transfers[2] = {0};
    for (size_t i = 0; i < size; i++) {
        struct svr188_line line;
        if (svr188_cut(&cutter, data[i], &line)) {
            require(data[i] == '\r' && !svr188_is_midline(&cutter));
            require(line.size > 0 && line.size <= SVR188_MAX_LINE);
            check_line(&line, false, transfers);
            check_line(&line, true, transfers);
        }
    }
    return 0;
}
