/* The SVR188's codec against literal frames. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "support/unit.h"
#include "svr188/codec.h"

#define TEXTS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const struct svr188_station plain = {1, false};
static const struct svr188_station checked = {1, true};

static struct svr188_line line_of(const char *text)
{
    struct svr188_line line = {.size = strlen(text)};
    memcpy(line.bytes, text, line.size);
    return line;
}

/* With no terminator if the text is too long. */
static struct svr188_name name_of(const char *text)
{
    struct svr188_name name = {0};
    memcpy(name.bytes, text, strnlen(text, sizeof name.bytes));
    return name;
}

static void assert_sent(struct svr188_station station, enum svr188_command command,
                        const char *name, double number, const char *frame)
{
    struct svr188_request request = {command, name_of(name), number};
    struct svr188_line line = svr188_encode(station, &request);
    assert_string_equal((const char *)line.bytes, frame);
    assert_int_equal(line.size, strlen(frame));
}

static void every_request(void **state)
{
    (void)state;
    const char *const frames[] = {"$01M\r",   "$01S\r",    "$01GP1\r",    "$01GP1 86400\r",
                                  "$01HP1\r", "$01W\r",    "$01W86400\r", "$01US\r",
                                  "$01UC\r",  "$01ISP1\r", "$01IC\r",     "$01N\r",
                                  "$01O\r",   "$01P\r",    "$01Q\r"};
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        assert_sent(plain, (enum svr188_command)i, "P1", 86400, frames[i]);
    }
    assert_sent(checked, SVR188_IDENTIFY, "", NAN, "$01MD2\r");
    assert_sent(checked, SVR188_READ_VALUE, "P1", 0, "$01GP14D\r");
    assert_sent((struct svr188_station){0xAB, true}, SVR188_WRITE_VALUE, "P1", 12.5,
                "$ABGP1 12.555\r");
    assert_sent((struct svr188_station){0, false}, SVR188_IDENTIFY, "", 0, "");
}

static void no_command_deletes_erases_reloads_or_rewinds(void **state)
{
    (void)state;
    for (int command = -300; command <= 300; command++) {
        for (const char *const *name = TEXTS("", "J", "L", "R", "T", "X", "Y"); *name; name++) {
            struct svr188_request request = {(enum svr188_command)command, name_of(*name), 1};
            struct svr188_line line = svr188_encode(plain, &request);
            assert_true(line.size == 0 || strchr("JLRTXY", line.bytes[3]) == NULL);
            assert_true(line.size == 0 || (command >= 0 && command <= SVR188_NEXT_MESSAGE));
        }
    }
}

static void a_name_adds_nothing_to_a_request(void **state)
{
    (void)state;
    for (const char *const *bad =
             TEXTS("", "P1 5", " ", "P\r$01X", "P\r", "P\n", "P\t5", "P\x7F", "$", "A$01X", "#01",
                   "A%0a", "@FF1", "P~01", "#**", "ABCDEFGHIJ");
         *bad; bad++) {
        struct svr188_name name = name_of(*bad);
        assert_false(svr188_can_send(&name));
        assert_sent(plain, SVR188_READ_VALUE, *bad, 0, "");
        assert_sent(plain, SVR188_WRITE_VALUE, *bad, 1, "");
        assert_sent(checked, SVR188_READ_STATUS, *bad, 0, "");
        assert_sent(checked, SVR188_DESCRIBE_FIRST, *bad, 0, "");
    }
    assert_sent(plain, SVR188_READ_VALUE, "12.5", 0, "$01G12.5\r");
    assert_sent(plain, SVR188_DESCRIBE_FIRST, "C", 0, "$01ISC\r");
    assert_sent(plain, SVR188_READ_VALUE, "%s%n\x84", 0, "$01G%s%n\x84\r");

    assert_sent(plain, SVR188_READ_VALUE, "P@1", 0, "$01GP@1\r");
    assert_sent(checked, SVR188_READ_VALUE, "P@1", 0, "");
    assert_sent(checked, SVR188_READ_VALUE, "P@", 0, "");
    assert_sent(checked, SVR188_READ_VALUE, "P@G", 0, "$01GP@GA3\r");
    assert_sent(checked, SVR188_WRITE_VALUE, "P@1", 1, "$01GP@1 1DE\r");
}

static void written_numbers(void **state)
{
    (void)state;
    static const struct {
        double value;
        const char *frame;
    } cases[] = {
        {12.5, "$01GA 12.5\r"},
        {0.1, "$01GA 0.1\r"},
        {1e-5, "$01GA 0.00001\r"},
        {16777217, "$01GA 16777216\r"},
        {-100, "$01GA -100\r"},
        {1.0 / 3, "$01GA 0.33333334\r"},
        {-0.0, "$01GA 0\r"},
        {-1e-60, "$01GA 0\r"},
        {0x1p87, "$01GA 154742510000000000000000000\r"},
        {3.4028235e38, "$01GA 340282350000000000000000000000000000000\r"},
        {3.4028236e38, ""},
        {-INFINITY, ""},
        {NAN, ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_sent(plain, SVR188_WRITE_VALUE, "A", cases[i].value, cases[i].frame);
        assert_int_equal(svr188_can_write(cases[i].value), cases[i].frame[0] != '\0');
    }
    assert_sent(plain, SVR188_WRITE_VALUE, "PRESSURE1", FLT_MIN,
                "$01GPRESSURE1 0.000000000000000000000000000000000000011754944\r");
    assert_sent(plain, SVR188_WRITE_VALUE, "PRESSURE1", -FLT_MIN, "$01GPRESSURE1 -1.1754944e-38\r");
    assert_sent(plain, SVR188_WRITE_VALUE, "PRESSURE1", -FLT_TRUE_MIN, "$01GPRESSURE1 -1e-45\r");

    assert_sent(plain, SVR188_SET_CLOCK, "", 851460543.6, "$01W851460544\r");
    assert_sent(plain, SVR188_SET_CLOCK, "", 4294967295, "$01W4294967295\r");
    assert_sent(plain, SVR188_SET_CLOCK, "", -0.0, "$01W0\r");
    assert_sent(plain, SVR188_SET_CLOCK, "", 4294967296, "");
    assert_sent(plain, SVR188_SET_CLOCK, "", -1, "");
    assert_sent(plain, SVR188_SET_CLOCK, "", NAN, "");
}

static int feed(struct svr188_cutter *cutter, const char *bytes, struct svr188_line *line)
{
    int count = 0;
    for (; *bytes != '\0'; bytes++) {
        count += svr188_cut(cutter, (uint8_t)*bytes, line);
    }
    return count;
}

static void cutting(void **state)
{
    (void)state;
    struct svr188_cutter cutter = {0};
    struct svr188_line line = {0};
    assert_int_equal(feed(&cutter, "\r\n\xFF\x7F\r", &line), 0);
    assert_false(svr188_is_midline(&cutter));
    assert_int_equal(feed(&cutter, "!01\x84", &line), 0);
    assert_true(svr188_is_midline(&cutter));
    assert_int_equal(feed(&cutter, "1\r\n", &line), 1);
    assert_false(svr188_is_midline(&cutter));
    assert_string_equal(svr188_decode(&line, false).text, "\2041");

    for (int size = SVR188_MAX_LINE + 1; size >= SVR188_MAX_LINE; size--) {
        char text[2 * SVR188_MAX_LINE];
        snprintf(text, sizeof text, "!01%0*d\r", size - 3, 0);
        assert_int_equal(feed(&cutter, text, &line), 1);
        bool fits = size == SVR188_MAX_LINE;
        assert_int_equal(svr188_decode(&line, false).kind, fits ? SVR188_ANSWER : SVR188_GARBLED);
        assert_int_equal(svr188_decode(&line, true).kind,
                         fits ? SVR188_BAD_CHECKSUM : SVR188_GARBLED);
    }
}

static void kinds_of_line(void **state)
{
    (void)state;
    static const struct {
        const char *frame;
        bool has_checksum;
        uint8_t sender;
        enum svr188_line_kind kind;
        const char *text;
    } cases[] = {
        {"!01SVR188", false, 1, SVR188_ANSWER, "SVR188"},
        {"!01SVR1881E", true, 1, SVR188_ANSWER, "SVR188"},
        {"!01SVR1881e", true, 1, SVR188_ANSWER, "SVR188"},
        {"!0112.5", false, 1, SVR188_ANSWER, "12.5"},
        {"!0112.548", true, 1, SVR188_ANSWER, "12.5"},
        {"!aF", false, 0xAF, SVR188_ANSWER, ""},
        {"!0182", true, 1, SVR188_ANSWER, ""},
        {"!01", true, 1, SVR188_BAD_CHECKSUM, ""},
        {"!21", true, 0x21, SVR188_BAD_CHECKSUM, ""},
        {"!051", true, 5, SVR188_BAD_CHECKSUM, ""},
        {"!0112.648", true, 1, SVR188_BAD_CHECKSUM, ""},
        {"?01", false, 1, SVR188_REFUSAL, ""},
        {"?01", true, 1, SVR188_REFUSAL, ""},
        {"?01A0", true, 1, SVR188_REFUSAL, ""},
        {"?01a0", false, 1, SVR188_REFUSAL, ""},
        {"?01A1", true, 1, SVR188_BAD_CHECKSUM, ""},
        {"?01A", true, 1, SVR188_BAD_CHECKSUM, ""},
        {"?01A1", false, 1, SVR188_GARBLED, ""},
        {"?01no7D", true, 1, SVR188_GARBLED, ""},
        {"!011\t2EE", true, 1, SVR188_GARBLED, ""},
        {"!011\x7F", false, 1, SVR188_GARBLED, ""},
        {"$01AP1 1 10", true, 0, SVR188_REQUEST, ""},
        {"", false, 0, SVR188_GARBLED, ""},
        {"!0", false, 0, SVR188_GARBLED, ""},
        {"!0G1", false, 0, SVR188_GARBLED, ""},
        {"!001", false, 0, SVR188_GARBLED, ""},
        {">+01.5", false, 0, SVR188_GARBLED, ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct svr188_line line = line_of(cases[i].frame);
        struct svr188_reply reply = svr188_decode(&line, cases[i].has_checksum);
        assert_int_equal(reply.kind, cases[i].kind);
        assert_string_equal(reply.text, cases[i].text);
        assert_int_equal(svr188_sender(&line), cases[i].sender);
    }
    struct svr188_line with_nul = {6, "!011\0002"};
    assert_int_equal(svr188_decode(&with_nul, false).kind, SVR188_GARBLED);
}

static void printed_numbers(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double value;
    } cases[] = {
        {"12.5", 12.5},   {"+012.50", 12.5},   {".5", 0.5},           {"5.", 5}, {"1.25e+01", 12.5},
        {"1.25E1", 12.5}, {"1.25e+001", 12.5}, {"12,5", 12.5},        {"-0", 0}, {"  -0.1  ", -0.1},
        {"125e-1", 12.5}, {"010", 10},         {"1e-99999999999", 0},
    };
    double value = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(svr188_parse_value(cases[i].text, &value));
        assert_memory_equal(&value, &cases[i].value, sizeof value);
    }
    value = 7;
    for (const char *const *bad =
             TEXTS("", " ", "nan", "-NAN", "inf", "+INF", "1.#INF", "0x10", "1p3", "12.5V",
                   "12.5 1", "- 1", "+-1", "-", ".", "e5", ".e5", "1e", "1e+", "1e1.5", "1.2.3",
                   "1,250.5", "1e999", "1e99999999999");
         *bad; bad++) {
        assert_false(svr188_parse_value(*bad, &value));
        assert_true(value == 7);
    }
}

static void short_answers(void **state)
{
    (void)state;
    assert_true(svr188_is_blank("") && svr188_is_blank("  ") && !svr188_is_blank(" 0"));
    assert_true(svr188_is_identity("SVR188") && svr188_is_identity(" SVR188 "));
    for (const char *const *bad = TEXTS("", "4017", "SVR18", "SVR1881E", "SVR188 1"); *bad; bad++) {
        assert_false(svr188_is_identity(*bad));
    }
    int16_t status = 0;
    assert_true(svr188_parse_status("-7.0e0", &status));
    for (const char *const *bad = TEXTS("", "0.5", "32768", "-32769", "0 0"); *bad; bad++) {
        assert_false(svr188_parse_status(*bad, &status));
    }
    assert_int_equal(status, -7);
    uint32_t time = 0;
    assert_true(svr188_parse_time("86400.75", &time));
    assert_int_equal(time, 86400);
    assert_true(svr188_parse_time("4.294967295e9", &time));
    for (const char *const *bad = TEXTS("", "-1", "4294967296", "1 2"); *bad; bad++) {
        assert_false(svr188_parse_time(*bad, &time));
    }
    assert_int_equal(time, 4294967295);
    struct svr188_counts counts;
    assert_true(svr188_parse_counts("4 2  11200 7", &counts));
    for (const char *const *bad =
             TEXTS("1 2 3", "1 2 3 4 5", "256 1 1 1", "12 86400 3 0", "1 1 -1 1");
         *bad; bad++) {
        assert_false(svr188_parse_counts(*bad, &counts));
    }
    assert_memory_equal(&counts, (&(struct svr188_counts){4, 2, 11200, 7}), sizeof counts);
}

static void assert_record(const struct svr188_record *record, const char *channel, double time,
                          double value, uint32_t remaining)
{
    assert_string_equal(record->channel.bytes, channel);
    assert_true(record->time == time && record->value == value);
    assert_int_equal(record->remaining, remaining);
}

static void records(void **state)
{
    (void)state;
    struct svr188_record record;
    assert_true(svr188_parse_sample("P1 86400 12.5 D1 41", &record));
    assert_record(&record, "P1", 86400, 12.5, 41);
    assert_true(svr188_parse_sample("1e5 86400,5 -1 007 0", &record));
    assert_record(&record, "1e5", 86400.5, -1, 0);
    assert_true(svr188_parse_message("SYSTEM 86400 -3 2", &record));
    for (const char *const *bad =
             TEXTS("", "P1 1 2 3", "P1 1 2 D1 3 4", "P1 -1 2 D1 3", "P1 5e9 2 D1 3",
                   "P1 1 nan D1 3", "P1 1 2 D1 0.5", "PRESSURE10 1 2 D1 3", "P1 1 2 LONGSENSOR 3");
         *bad; bad++) {
        assert_false(svr188_parse_sample(*bad, &record));
    }
    for (const char *const *bad = TEXTS("", "P1 1 2", "P1 1 2 3 4", "P1 1 2.5 3", "P1 1 1e10 3");
         *bad; bad++) {
        assert_false(svr188_parse_message(*bad, &record));
    }
    assert_record(&record, "SYSTEM", 86400, -3, 2);
}

static void transfers(void **state)
{
    (void)state;
    struct svr188_transfer transfer = {0};
    for (const char *const *bad = TEXTS("", "U", "UNA", "ULA", "UC", "URA", "ISA", "12.5"); *bad;
         bad++) {
        assert_int_equal(svr188_join(&transfer, 'U', *bad), SVR188_BROKEN);
    }
    assert_int_equal(svr188_join(&transfer, 'U', "UMPRESSURE1 PRESSURE2 PRESSURE3 FLOWRATE"),
                     SVR188_MORE);
    for (const char *const *bad = TEXTS("USA", "UMA", "ILA"); *bad; bad++) {
        assert_int_equal(svr188_join(&transfer, 'U', *bad), SVR188_BROKEN);
    }
    assert_int_equal(svr188_join(&transfer, 'U', "ULFLOWTOTAL"), SVR188_WHOLE);
    assert_int_equal(svr188_join(&transfer, 'U', "ULFLOWTOTAL"), SVR188_BROKEN);
    assert_string_equal(transfer.text, "PRESSURE1 PRESSURE2 PRESSURE3 FLOWRATE FLOWTOTAL");

    assert_int_equal(svr188_join(&transfer, 'I', "IC"), SVR188_BROKEN);
    assert_int_equal(svr188_join(&transfer, 'I', "IS"), SVR188_WHOLE);
    assert_string_equal(transfer.text, "");

    assert_int_equal(svr188_join(&transfer, 'U', "UMUS"), SVR188_MORE);
    assert_int_equal(svr188_join(&transfer, 'U', "UNL"), SVR188_MORE);
    assert_string_equal(transfer.text, "US L");
    for (size_t size = strlen("US L"); size < SVR188_MAX_TRANSFER - 1; size++) {
        assert_int_equal(svr188_join(&transfer, 'U', "UN"), SVR188_MORE);
    }
    assert_int_equal(svr188_join(&transfer, 'U', "UN"), SVR188_BROKEN);
}

static void lists_of_names(void **state)
{
    (void)state;
    static const struct svr188_names expected = {4, {{"PRESSURE1"}, {"1"}, {"01"}, {"$01X"}}};
    struct svr188_names names;
    memset(&names, 0xFF, sizeof names);
    assert_true(svr188_parse_names(" PRESSURE1 1  01 1 $01X ", &names));
    assert_memory_equal(&names, &expected, sizeof names);
    assert_false(svr188_parse_names("P1 PRESSURE10", &names));

    char text[SVR188_MAX_TRANSFER] = "";
    for (size_t count = 0; count <= SVR188_MAX_CHANNELS; count++) {
        assert_true(svr188_parse_names(text, &names));
        assert_int_equal(names.count, count);
        snprintf(text + strlen(text), 16, "CHANNEL%02zu ", count);
    }
    assert_false(svr188_parse_names(text, &names));
}

static void descriptions(void **state)
{
    (void)state;
    struct svr188_description found;
    assert_true(svr188_parse_description("0 1 1 10 2 60 0 3 D1 0 16 0.2 3 1 2", &found));
    assert_true(!found.is_output && found.polling_mode == 1 && found.period_s == 10);
    assert_true(found.min == 0 && found.max == 16);
    assert_true(svr188_parse_description("1 2 3 0 x x x x 7 -INF 1e1 x", &found));
    assert_true(found.is_output && found.polling_mode == 3 && found.period_s == 1);
    assert_true(isnan(found.min) && found.max == 10);
    for (const char *const *bad =
             TEXTS("", "0 1 1 10 2 60 0 3 D1 0 16", "2 1 1 10 2 60 0 3 D1 0 16 0",
                   "0 1 4 10 2 60 0 3 D1 0 16 0", "0 1 1 65536 2 60 0 3 D1 0 16 0",
                   "P1 0 1 1 10 2 60 0 3 D1 0 16 0");
         *bad; bad++) {
        assert_false(svr188_parse_description(*bad, &found));
    }
}

static void labels(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"P1", "P1"},
        {"Ток1", "Ток1"},
        {"№1", "№1"},
        {"\x92\xAE\xAA\xF1\xFC", "Токё№"},
        {"\xE2\xAE\xAA", "ток"},
        {"\xC2\x85", "┬Е"},
        {"\xC0\xAF", "└п"},
        {"\xED\xA0\x80", "эаА"},
        {"\xE2\x80\xA8", "тАи"},
        {"\xF4\x90\x80\x80", "ЇРАА"},
        {"A\xD0", "A╨"},
        {"\xDB\xDB\xDB\xDB\xDB\xDB\xDB\xDB\xDB", "█████████"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct svr188_name name = name_of(cases[i][0]);
        assert_string_equal(svr188_label_of(&name).text, cases[i][1]);
        assert_true(svr188_is_label(cases[i][1]));
    }
    struct svr188_name no_name = name_of("A\r \x7FGHIJKL");
    assert_string_equal(svr188_label_of(&no_name).text, "A␍␠␡GHIJK");
    assert_true(svr188_is_label("ДАВЛЕНИЕ1"));
    for (const char *const *bad =
             TEXTS("", "P 1", "P\n", "PRESSURE10", "ДАВЛЕНИЕ12", "\x84", "\xC2\x85", "ééééé");
         *bad; bad++) {
        assert_false(svr188_is_label(*bad));
    }
}

static void explanations(void **state)
{
    (void)state;
    static const struct {
        const char *frame;
        bool has_checksum;
        const char *as_request;
        const char *as_reply;
    } cases[] = {
        {"$01GP1", false, "read P1", "a request"},
        {"$ABGP1 12.555\r", true, "write P1 12.5", "a request"},
        {"$01MD3", true, "bad checksum", "a request"},
        {"$01IS\x84", false, "describe Д", "a request"},
        {"$01W86400", false, "set the clock to 86400", "a request"},
        {"$01IMP1 0 1 1 10 2 60 0 3 D1", false, "command IMP1 0 1 1 10 2 60 0 3 D1", "a request"},
        {"$01IL0 16 0.2 3 1 2", false, "command IL0 16 0.2 3 1 2", "a request"},
        {"$01G\x1B", false, "garbled", "a request"},
        {"!0112.548\r", true, "garbled", "12.5"},
        {"!0112.5", true, "garbled", "bad checksum"},
        {"!01", false, "garbled", "done"},
        {"?01", false, "garbled", "refused"},
        {"", false, "garbled", "garbled"},
    };
    char text[64];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct svr188_line line = line_of(cases[i].frame);
        svr188_explain_request(&line, cases[i].has_checksum, text, sizeof text);
        assert_string_equal(text, cases[i].as_request);
        svr188_explain_reply(&line, cases[i].has_checksum, text, sizeof text);
        assert_string_equal(text, cases[i].as_reply);
    }
    struct svr188_line line = line_of("!01\x84\x84");
    svr188_explain_reply(&line, false, text, 4);
    svr188_explain_reply(&line, false, text, 0);
    assert_string_equal(text, "Д");
    assert_string_equal(svr188_status_text(-2), "above the maximum");
    assert_string_equal(svr188_status_text(-5), "unknown status");
    assert_string_equal(svr188_status_text(1), "driver error");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_request),
        cmocka_unit_test(no_command_deletes_erases_reloads_or_rewinds),
        cmocka_unit_test(a_name_adds_nothing_to_a_request),
        cmocka_unit_test(written_numbers),
        cmocka_unit_test(cutting),
        cmocka_unit_test(kinds_of_line),
        cmocka_unit_test(printed_numbers),
        cmocka_unit_test(short_answers),
        cmocka_unit_test(records),
        cmocka_unit_test(transfers),
        cmocka_unit_test(lists_of_names),
        cmocka_unit_test(descriptions),
        cmocka_unit_test(labels),
        cmocka_unit_test(explanations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
