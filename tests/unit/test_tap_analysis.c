/* What is made of captures, and above all what is not.
 *
 * In a script, > and < say who speaks, 1 ms after the last, and +N lets N ms more pass. */
#include <stdlib.h>
#include <string.h>

#include "support/unit.h"
#include "tap/analysis.h"

#define ZEROS " 00 00 00 00 00 00 00 00 00 00"
/* Bodies for a rack with one M201. */
#define TABLE "01 00 10 00 03 00 00 00 00 00" ZEROS
#define START "+100 > 00 00 4C 00 < " TABLE " 16 "
#define READING "> 03 00 44 00 < 01 00 04 00 34 12 00 80 16 "
#define EIGHT_WORDS " 00 40 01 40 02 40 03 40 04 40 05 40 06 40 07 40"

enum { ROUNDS = 6 };

static usec_t play(struct tap_capture *capture, const char *script, usec_t now)
{
    enum tap_side side = TAP_HOST;
    while (*(script += strspn(script, " ")) != '\0') {
        char *end = NULL;
        if (*script == '+') {
            now += strtol(script, &end, 10) * MILLISECOND;
        } else if (*script == '>' || *script == '<') {
            side = *script == '>' ? TAP_HOST : TAP_RACK;
            now += MILLISECOND;
        } else {
            tap_capture_add(capture, side, now, &(uint8_t){(uint8_t)strtoul(script, &end, 16)}, 1);
        }
        script = end != NULL ? end : script + 1;
    }
    return now;
}

/* The findings last until the next call. */
static const struct tap_findings *analyse(void **state, bool listens, const char *start,
                                          const char *round)
{
    struct tap_capture *capture = tap_capture_new(&(struct tap_setup){.listens = listens});
    usec_t now = play(capture, start, 0);
    for (int i = 0; i < ROUNDS; i++) {
        now = play(capture, round, now);
    }
    struct tap_analysis *analysis = tap_analyse(capture);
    struct tap_findings *findings = *state;
    *findings = *tap_findings_of(analysis);
    tap_analysis_free(analysis);
    tap_capture_free(capture);
    return findings;
}

static const struct tap_findings *tap(void **state, const char *start, const char *round)
{
    return analyse(state, false, start, round);
}

static void expect_framing(const struct tap_findings *findings, const char *text)
{
    assert_true(findings->is_found);
    assert_string_equal(mpsu_framing_describe(&findings->framing).text, text);
}

static void expect_sure(const struct tap_findings *findings, const char *framing)
{
    for (size_t i = 0; i < findings->note_count; i++) {
        if (findings->notes[i].is_doubt || !findings->is_found) {
            fail_msg("%s", findings->notes[i].text);
        }
    }
    expect_framing(findings, framing);
}

static void expect_note(const struct tap_findings *findings, const char *part)
{
    assert_false(tap_is_sure(findings));
    for (size_t i = 0; i < findings->note_count; i++) {
        if (strstr(findings->notes[i].text, part) != NULL) {
            return;
        }
    }
    fail_msg("no note says: %s", part);
}

#define OTHER_READING "> 03 00 44 00 < 01 00 04 00 35 12 00 80 16 "
#define PLAIN "size counts data only, service byte 0x16"

static void the_assumed_rack(void **state)
{
    const struct tap_findings *found = tap(state, START, "+9 " READING "+9 " OTHER_READING);
    expect_sure(found, PLAIN);
    assert_true(found->has_table && found->modules.count == 1 && found->type_count == 0);
    assert_int_equal(found->gap_ms, 10);
    assert_int_equal(found->delay, MILLISECOND);
}

static void a_capture_may_begin_anywhere_and_hold_faults(void **state)
{
    const struct tap_findings *found =
        tap(state,
            "< 00 80 16 " READING READING "> 03 00 44 00 +3000 " READING "< FF 55 " READING
            "> 03 00 44 00 < 02 00 00 00 16 > 03 00 44 00 < 01 00 04 +3000 ",
            READING OTHER_READING);
    expect_framing(found, PLAIN);
    expect_note(found, "no whole request for the resource table");
    assert_true(!found->has_table && found->modules.count == 1 && found->silence == 0);
}

static void slowness_is_measured(void **state)
{
    const struct tap_findings *found =
        tap(state, START, READING "> 03 00 44 00 +1999 < 01 00 04 00 +70 35 12 00 80 16");
    assert_int_equal(found->delay, 2 * SECOND);
    assert_int_equal(found->silence, 70 * MILLISECOND);
}

static void zeros_after_every_body_may_be_the_frame_or_the_body(void **state)
{
    const struct tap_findings *found = tap(state, "+100 > 00 00 4C 00 00 00 < " TABLE " 16",
                                           "> 03 00 44 00 00 00 < 01 00 04 00 34 12 00 80 16");
    expect_note(found, "\"body\", with each body longer, as well as \"body 00 00\"");
    found = tap(state, "+100 > 00 00 4C 00 00 00 < " TABLE " 16", READING OTHER_READING);
    expect_sure(found, PLAIN);
    assert_int_equal(found->framing.table_request, MPSU_TABLE_REQUEST_LONG);
}

static void with_one_request_a_check_may_be_a_fixed_byte(void **state)
{
    expect_note(tap(state, "+100", "> 03 00 44 00 47 < 01 00 04 00 34 12 00 80 16"),
                "\"body 47\" as well as \"body xor\"");
    expect_note(tap(state, "+100", "> 03 00 44 00 5A < 01 00 04 00 34 12 00 80 16"),
                "The requests are too much alike");
}

static void with_one_size_a_length_may_be_a_fixed_byte(void **state)
{
    expect_note(tap(state, "+100 > 04 00 00 4C 00 < " TABLE " 16",
                    "> 04 03 00 44 00 < 01 00 04 00 34 12 00 80 16"),
                "\"04 body\" as well as \"len body\"");
}

static void an_acknowledgement_may_equal_the_length(void **state)
{
    expect_framing(tap(state, "+100", "> 05 00 43 01 02 00 < 01 00 00 00 > 06 +100"),
                   "size counts data only, replies as body >06");
    expect_framing(tap(state, "+100", "> 05 00 43 01 02 00 < 01 00 00 00 16 > 06 +100"),
                   "size counts data only, replies as body 16 >06");
}

static void brackets_that_change_nothing_are_left_out(void **state)
{
    expect_sure(tap(state, "+100 > 00 00 00 4C 00 4C < " TABLE " 16",
                    "> 00 03 00 44 00 47 < 01 00 04 00 34 12 00 80 16"
                    "> 00 05 00 43 01 FF 03 4B < 01 00 00 00 16"),
                "size counts data only, requests as 00 body sum, service byte 0x16");
}

static void an_acknowledgement_is_told_from_an_opening_byte_by_a_pause(void **state)
{
#define ACKNOWLEDGED                                                                               \
    "> 03 00 44 00 < 01 00 04 00 34 12 00 80 > 06 > 05 00 43 01 02 00 < 01 00 00 00 > 06"
    expect_sure(tap(state, "+100 > 00 00 4C 00 < " TABLE " > 06", ACKNOWLEDGED),
                "size counts data only, replies as body >06");
    expect_sure(tap(state, "+100 > 06 00 00 4C 00 < " TABLE " > 06", ACKNOWLEDGED),
                "size counts data only, requests as 06 body, no service byte");
    expect_note(tap(state, "> 00 00 4C 00 < " TABLE " > 06", ACKNOWLEDGED),
                "may acknowledge the reply before it");
}

static void listening_cannot_tell_a_handshake_from_a_prefix(void **state)
{
    static const char start[] = "+100 > 05 < 06 > 00 00 4C 00 < " TABLE;
    static const char round[] = "> 05 < 06 > 03 00 44 00 < 01 00 04 00 34 12 00 80 "
                                "> 05 < 06 > 05 00 43 01 02 00 < 01 00 00 00 +100";
    expect_sure(tap(state, start, round),
                "size counts data only, requests as 05 <06 body, no service byte");
    expect_note(analyse(state, true, start, round), "may be a handshake");
}

static void listening_pairs_a_reply_that_is_heard_first(void **state)
{
    const struct tap_findings *found =
        analyse(state, true, "+100 < " TABLE " 16 +10 > 00 00 4C 00 +100",
                "< 01 00 04 00 34 12 00 80 16 01 00 00 00 16 +10 > 03 00 44 00 05 00 43 01 02 00 "
                "< 01 00 04 00 35 12 00 80 16 +10 > 03 00 44 00 +100");
    expect_sure(found, PLAIN);
    assert_int_equal(found->framing.reply_size, MPSU_REPLY_EXACT);
}

static void an_echo_is_not_part_of_the_reply(void **state)
{
    const struct tap_findings *found =
        tap(state, "+100 > 00 00 4C 00 < 00 00 4C 00 " TABLE " 16",
            "> 03 00 < 03 00 > 44 00 < 44 00 01 00 04 00 34 12 00 80 16 "
            "> 01 00 43 00 01 00 < 01 00 43 00 01 00 01 00 00 00 16");
    expect_sure(found, PLAIN);
    assert_true(found->echoes);
}

static void eight_words_for_any_mask_are_told_from_padding(void **state)
{
    const struct tap_findings *found =
        tap(state, START, READING "> 06 00 55 05 < 01 00 10 00" EIGHT_WORDS " 16");
    expect_sure(found, PLAIN);
    assert_true(found->type_count == 1 && found->framing.reply_size == MPSU_REPLY_EXACT);
    assert_string_equal(found->types[0].inputs, "analog 8 U 4");
    assert_string_equal(found->types[0].read, "whole");

    found = tap(state, START,
                READING "> 06 00 55 05 00 00 < 01 00 10 00 00 40 02 40 00 00" ZEROS " 16");
    expect_note(found, "That is taken for padding");
    assert_true(found->type_count == 0 && found->framing.reply_size == MPSU_REPLY_AT_LEAST);
}

static void an_unknown_type_gets_inputs_but_never_outputs(void **state)
{
    const struct tap_findings *found = tap(state, START,
                                           READING "> 11 00 44 00 < 01 00 04 00 FF FF 00 00 16 "
                                                   "> 11 00 43 00 01 00 < 01 00 00 00 16 "
                                                   "> 12 01 58 00 < 01 00 02 00 01 40 16");
    expect_framing(found, PLAIN);
    assert_int_equal(found->type_count, 2);
    assert_true(found->types[0].index == 17 && found->types[0].base == 12000);
    assert_true(found->types[1].index == 18 && found->types[1].base == 13000);
    assert_string_equal(found->types[0].inputs, "words 2 D 4");
    assert_string_equal(found->types[0].outputs, "");
    assert_string_equal(found->types[1].inputs, "");
    expect_note(found, "\"outputs = KIND CHANNELS C 6\" to [type T17]");
}

static void exchanges_in_turn_are_not_taken_for_one_long_frame(void **state)
{
    expect_framing(tap(state, "", READING "> 11 00 44 00 < 01 00 00 00 16"), PLAIN);
    expect_framing(analyse(state, true, "", READING "> 11 00 44 00 < 01 00 00 00 16"), PLAIN);
}

static void a_host_that_knows_only_unknown_types_is_understood(void **state)
{
    const struct tap_findings *found = tap(
        state, "+100", "> 11 00 55 00 < 01 00 02 00 01 40 16 > 11 00 55 03 < 01 00 02 00 02 40 16");
    expect_framing(found, PLAIN);
    assert_string_equal(found->types[0].inputs, "analog 4 U 4");
    assert_string_equal(found->types[0].read, "channel");
}

static void a_check_that_frames_lack_is_not_guessed_at(void **state)
{
    const struct tap_findings *found = tap(
        state, "+100 > 00 00 4C 00 A7 < " TABLE " 16",
        "> 03 00 44 00 19 < 01 00 04 00 34 12 00 80 16 > 05 00 43 01 02 00 C2 < 01 00 00 00 16");
    assert_false(found->is_found);
    expect_note(found, "No frame fits the host's bytes");

    found = tap(state, "+100 > 00 00 4C 00 < " TABLE " A7",
                "> 03 00 44 00 < 01 00 04 00 34 12 00 80 19 > 05 00 43 01 02 00 < 01 00 00 00 C2");
    expect_framing(found, "size counts data only, service byte of any value");
    expect_note(found, "a check of a kind that frames lack");
}

static void what_the_host_never_did_is_not_vouched_for(void **state)
{
    expect_note(
        tap(state, "+100 > 00 00 4C 00 < 01 00 10 00 0B 00 00 00 00 00" ZEROS " 16", READING),
        "not seen writing M210");
}

static void a_one_sided_capture_names_the_silent_port(void **state)
{
    expect_note(tap(state, "", "> 00 00 4C 00 +3000"), "Nothing came from the rack's port");
    expect_note(tap(state, "", "> 00 00 4C 00 < 00 00 4C 00 +3000"), "Only an echo");
    expect_note(tap(state, "", ""), "Nothing was heard");
}

static int make_room(void **state)
{
    *state = calloc(1, sizeof(struct tap_findings));
    return *state == NULL;
}

static int free_room(void **state)
{
    free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_assumed_rack),
        cmocka_unit_test(a_capture_may_begin_anywhere_and_hold_faults),
        cmocka_unit_test(slowness_is_measured),
        cmocka_unit_test(zeros_after_every_body_may_be_the_frame_or_the_body),
        cmocka_unit_test(with_one_request_a_check_may_be_a_fixed_byte),
        cmocka_unit_test(with_one_size_a_length_may_be_a_fixed_byte),
        cmocka_unit_test(an_acknowledgement_may_equal_the_length),
        cmocka_unit_test(brackets_that_change_nothing_are_left_out),
        cmocka_unit_test(an_acknowledgement_is_told_from_an_opening_byte_by_a_pause),
        cmocka_unit_test(listening_cannot_tell_a_handshake_from_a_prefix),
        cmocka_unit_test(listening_pairs_a_reply_that_is_heard_first),
        cmocka_unit_test(an_echo_is_not_part_of_the_reply),
        cmocka_unit_test(eight_words_for_any_mask_are_told_from_padding),
        cmocka_unit_test(an_unknown_type_gets_inputs_but_never_outputs),
        cmocka_unit_test(exchanges_in_turn_are_not_taken_for_one_long_frame),
        cmocka_unit_test(a_host_that_knows_only_unknown_types_is_understood),
        cmocka_unit_test(a_check_that_frames_lack_is_not_guessed_at),
        cmocka_unit_test(what_the_host_never_did_is_not_vouched_for),
        cmocka_unit_test(a_one_sided_capture_names_the_silent_port),
    };
    return cmocka_run_group_tests(tests, make_room, free_room);
}
