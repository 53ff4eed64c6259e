/* The page's chart, which must say what the table says, and a trend under a clock that steps. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "archive/chart.h"
#include "support/archive_rig.h"

#define QUERY(record, from, to, count)                                                             \
    ((struct archive_chart_query){{"a", "", (record), 10 * SECOND}, AT(from), AT(to), (count), 0})

/* Each point is its mean or -, then its extremes if they differ, and ! for a gap. */
static void print_unit(void *text, const char *unit, const struct archive_point *points,
                       size_t count)
{
    fprintf(text, "[%s]", unit);
    for (const struct archive_point *point = points; point < points + count; point++) {
        fprintf(text, isnan(point->mean) ? " -" : " %g", point->mean);
        if (point->min < point->max) {
            fprintf(text, "(%g..%g)", point->min, point->max);
        }
        fputs(point->has_gap ? "!" : "", text);
    }
}

static const char *chart(struct rig *rig, struct archive_chart_query query)
{
    struct archive_reader *reader = archive_reader_open(rig->dir, NEVER, &rig->error);
    FILE *text = fmemopen(rig->text, sizeof rig->text, "w");
    bool is_read = archive_read_chart(reader, &query, print_unit, text, &rig->error);
    fclose(text);
    archive_reader_close(reader);
    return is_read ? rig->text : rig->error.text;
}

static const char *trend(struct rig *rig, int from, int to, size_t count)
{
    struct archive_point points[8];
    struct archive_reader *reader = archive_reader_open(rig->dir, NEVER, &rig->error);
    assert_true(archive_read_trend(reader, "a", AT(from), AT(to), points, count, &rig->error));
    archive_reader_close(reader);
    FILE *text = fmemopen(rig->text, sizeof rig->text, "w");
    print_unit(text, "", points, count);
    fclose(text);
    return rig->text;
}

static void a_chart_is_weighted_by_time_and_has_a_mean_in_its_own_period(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 10, 1);
    rig_put(rig, "a", 20, 9);
    rig_put(rig, "a", 30, 5);
    rig_commit_at(rig, 35);
    assert_string_equal(chart(rig, QUERY(RECORD_MEAN, 0, 40, 4)), "[] 1 9 5 -");
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 40, 4)), "[] - 1 9 5");
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 12, 22, 1)), "[] 2.6(1..9)");
}

static void what_is_not_committed_yet_is_neither_a_value_nor_a_gap(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 0, 1);
    rig_put_gap(rig, "a", 5, 2);
    rig_put(rig, "a", 20, 3);
    rig_commit_at(rig, 25);
    struct archive_chart_query query = QUERY(RECORD_CHANGE, 0, 50, 5);
    assert_string_equal(chart(rig, query), "[] 1! -! 3 - -");
    query.idle = AT(35);
    assert_string_equal(chart(rig, query), "[] 1! -! 3 3 -");
}

static void units_are_kept_apart(void **state)
{
    struct rig *rig = *state;
    rig_put_in(rig, "a", "bar", 0, 2, ARCHIVE_GOOD);
    rig_put_in(rig, "a", "kPa", 15, 200, ARCHIVE_GOOD);
    rig_put_in(rig, "a", "bar", 15, 0, ARCHIVE_NOT_RECORDING);
    rig_commit_at(rig, 30);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 30, 3)), "[bar] 2 2 -[kPa] - 200 200");
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 20, 30, 1)), "[kPa] 200");
    assert_string_equal(trend(rig, 0, 40, 2), "[] 200 200");
    for (int i = 0; i < 7; i++) {
        rig_put_in(rig, "a", (char[]){(char)('a' + i), '\0'}, 31 + i, 1, ARCHIVE_GOOD);
    }
    rig_commit_at(rig, 40);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 40, 1)),
                        "a chart takes at most 8 units of a tag; ask for a shorter time range");
}

static void skipped_time_is_a_gap(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 0, 1);
    rig_put(rig, "a", 300, 2);
    archive_queue_event(
        rig->queue,
        &(struct journal_entry){JOURNAL_RECORDER, "", "", "the clock stepped by +290 s"}, AT(301));
    rig_commit_at(rig, 400);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 400, 4)), "[] 1! -! -! 2");
    assert_string_equal(chart(rig, QUERY(RECORD_MEAN, 0, 400, 4)), "[] -! -! 2! -");
    assert_string_equal(trend(rig, 0, 400, 4), "[] 1! -! -! 2");
}

static void a_value_from_before_the_clock_was_set_back_does_not_hold(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 15, 1);
    rig_put(rig, "a", 7, 1);
    rig_put(rig, "a", 8, 5);
    rig_put(rig, "a", 32, 9);
    rig_commit_at(rig, 40);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 10, 34, 6)), "[] 5 5(1..5) 5 5 5 7(5..9)");
    assert_string_equal(trend(rig, 10, 34, 6), "[] 5 1 5 5 5 9");
}

/* The clock is set back now and then, also across the ends of the range. */
static void a_slice_does_not_depend_on_the_range(void **state)
{
    enum { SLICES = 24 };
    struct rig *rig = *state;
    uint32_t seed = 1;
    for (int i = 0, time = 0; i < 60; i++) {
        time += i % 7 == 6 ? -10 * (int)rig_random(&seed, 9) : 10 + 10 * (int)(i % 3 == 0);
        rig_put_in(rig, "a", "", time, rig_random(&seed, 100), i % 11 == 10 ? 2 : ARCHIVE_GOOD);
    }
    rig_commit_at(rig, 1000);
    for (enum config_record record = RECORD_OFF; record <= RECORD_CHANGE; record++) {
        char joined[sizeof rig->text] = "[]";
        for (int i = 0; i < SLICES; i++) {
            const char *one = chart(rig, QUERY(record, 15 * i, 15 * i + 15, 1)) + strlen("[]");
            snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "%s", one);
        }
        assert_string_equal(chart(rig, QUERY(record, 0, 15 * SLICES, SLICES)), joined);
    }
}

static void collect_run(struct rig *rig, int from, int to, int step)
{
    for (int time = from; time <= to; time += step) {
        rig_collect(rig, "d.x", time, time);
    }
}

static const char *chart_of_channel(struct rig *rig, int from, int to, size_t count)
{
    struct archive_chart_query query = QUERY(RECORD_OFF, from, to, count);
    query.tag.name = "d.x";
    return chart(rig, query);
}

static void a_collected_sample_holds_only_while_the_device_keeps_its_pace(void **state)
{
    struct rig *rig = *state;
    collect_run(rig, 9000, 9200, 100);
    collect_run(rig, 100, 300, 100); /* after the device's clock was set back */
    collect_run(rig, 4000, 4000, 1);
    rig_commit_at(rig, 90000);
    assert_string_equal(chart_of_channel(rig, 0, 500, 5), "[] - 100 200 300! -!");
    assert_string_equal(chart_of_channel(rig, 150, 250, 2), "[] 100 200");
    assert_string_equal(chart_of_channel(rig, 3000, 7000, 4), "[] -! 4000! -! -!");
    assert_string_equal(chart_of_channel(rig, 9100, 9400, 3), "[] 9100 9200 -");
}

static void a_collected_sample_never_holds_for_days(void **state)
{
    struct rig *rig = *state;
    collect_run(rig, 0, 400000, 200000);
    assert_string_equal(chart_of_channel(rig, 0, 400000, 4), "[] 0! -! 200000! -!");
}

static void an_outage_is_filled_as_far_as_it_has_been_collected(void **state)
{
    struct rig *rig = *state;
    rig_link(rig, "a", "d.x", 2, 10);
    rig_put(rig, "a", 10, 1);
    rig_commit_at(rig, 20);
    rig_restart(rig);
    rig_link(rig, "a", "d.x", 2, 60);
    rig_put(rig, "a", 60, 3);
    rig_commit_at(rig, 70);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 80, 8)), "[] - 1 -! -! -! -! 3 -");
    collect_run(rig, 0, 30, 10);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 80, 8)), "[] 0 1 40 60! -! -! 3 -");
    collect_run(rig, 40, 90, 10);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 80, 8)), "[] 0 1 40 60 80 100 3 -");
    assert_string_equal(trend(rig, 0, 80, 4), "[] 0.5(0..1) 50(40..60) 90(80..100) 3");
    rig_restart(rig);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 60, 110, 5)), "[] 3 140 160 180 -");
    assert_string_equal(trend(rig, 60, 110, 5), "[] 3 140 160 180 -");
}

static void a_start_in_1970_does_not_fill_what_the_tag_has(void **state)
{
    struct rig *rig = *state;
    rig_link(rig, "a", "d.x", 1, 0);
    rig_put(rig, "a", 0, 7);
    rig_put_gap(rig, "a", 20, ARCHIVE_NOT_RECORDING);
    rig_put_gap(rig, "a", -1767225000, 2);
    rig_put(rig, "a", 40, 8);
    rig_commit_at(rig, 50);
    collect_run(rig, 0, 50, 10);
    assert_string_equal(chart(rig, QUERY(RECORD_CHANGE, 0, 50, 5)), "[] 7 7 20 30 8");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_chart_is_weighted_by_time_and_has_a_mean_in_its_own_period),
        RIG_TEST(what_is_not_committed_yet_is_neither_a_value_nor_a_gap),
        RIG_TEST(units_are_kept_apart),
        RIG_TEST(skipped_time_is_a_gap),
        RIG_TEST(a_value_from_before_the_clock_was_set_back_does_not_hold),
        RIG_TEST(a_slice_does_not_depend_on_the_range),
        RIG_TEST(a_collected_sample_holds_only_while_the_device_keeps_its_pace),
        RIG_TEST(a_collected_sample_never_holds_for_days),
        RIG_TEST(an_outage_is_filled_as_far_as_it_has_been_collected),
        RIG_TEST(a_start_in_1970_does_not_fill_what_the_tag_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
