#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/archive_rig.h"

enum { MEGABYTE = 1 << 20 };

static void stop(struct rig *rig)
{
    assert_int_equal(rig_try_commit(rig, true), ARCHIVE_COMMITTED);
    rig_restart(rig);
}

static void a_stop_opens_a_gap_in_each_series_that_has_none(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 0, 1);
    rig_put_gap(rig, "b", 1, 2);
    rig->utc = AT(5);
    stop(rig);
    rig->utc = AT(60);
    rig_put(rig, "a", 50, 2);
    stop(rig);
    stop(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)),
                        "1:a@0=1 2:b@1!2 3:a@5!100 4:a@50=2 5:a@60!100");
}

static void after_a_kill_the_gap_begins_at_the_last_commit(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 0, 1);
    rig->utc = AT(3);
    rig_commit(rig);
    rig_put(rig, "a", 4, 2);
    rig_restart(rig);
    rig_put(rig, "a", 50, 3);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:a@0=1 1000000:a@3!100 1000001:a@50=3");
}

static void put_many(struct rig *rig, int from, int count)
{
    char name[16];
    for (int i = from; i < from + count; i++) {
        snprintf(name, sizeof name, "tag%d", i % 100);
        rig_put(rig, name, i, i + 0.5);
    }
}

static void the_size_limit_drops_the_oldest(void **state)
{
    struct rig *rig = *state;
    rig->config.max_size_mb = 1;
    rig_restart(rig);
    rig_note(rig, 0, JOURNAL_START, "");
    for (int i = 0; i < 60000; i += 3000) {
        put_many(rig, i, 3000);
        rig_commit(rig);
        assert_in_range(archive_file_size(rig->file), 1, MEGABYTE);
    }
    struct rig_summary kept = rig_summarise(rig, FILTER(0));
    assert_true(kept.last == 59999.5 && kept.first == 60000.5 - (double)kept.count);
    assert_in_range(kept.count, 15000, 30000);
    assert_string_equal(rig_events(rig, FILTER(0)), "");
}

static void a_lower_limit_shrinks_the_file(void **state)
{
    struct rig *rig = *state;
    put_many(rig, 0, 170000);
    rig_commit(rig);
    assert_true(rig_size(rig, "history.db") > 5 * MEGABYTE);
    rig->config.max_size_mb = 1;
    rig_restart(rig);
    rig_commit(rig);
    assert_in_range(archive_file_size(rig->file), MEGABYTE / 2, MEGABYTE);
    assert_int_equal(rig_summarise(rig, FILTER(.after_id = 160000)).count, 10100);
}

static void a_commit_writes_little_however_many_tags_there_are(void **state)
{
    struct rig *rig = *state;
    char name[16];
    for (int second = 0; second < 40; second++) {
        for (int tag = 0; tag < 1000; tag++) {
            snprintf(name, sizeof name, "tag%d", tag);
            rig_put(rig, name, second, tag + 0.5);
        }
        rig_sql(rig, "PRAGMA wal_checkpoint(TRUNCATE)");
        rig_commit(rig);
    }
    assert_in_range(rig_size(rig, "history.db-wal"), 1, 50 * 4096);
}

static void run_for(struct rig *rig, usec_t time)
{
    rig->now += time;
    rig->utc += time;
    rig_commit(rig);
}

static void the_age_limit_drops_the_oldest_and_ids_go_on(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "old", 0, 1);
    rig_put_gap(rig, "old", 1, ARCHIVE_NOT_RECORDING);
    rig_note(rig, 1, JOURNAL_START, "");
    run_for(rig, RIG_DAY);
    rig_put_gap(rig, "new", 2, 2);
    run_for(rig, 200 * RIG_DAY);
    stop(rig);
    run_for(rig, 165 * RIG_DAY - SECOND);
    assert_int_equal(rig_summarise(rig, FILTER(0)).count, 3);
    run_for(rig, SECOND);
    assert_string_equal(rig_samples(rig, FILTER(0)), "4:new@2!2");
    assert_string_equal(rig_events(rig, FILTER(0)), "");
    run_for(rig, 200 * RIG_DAY);
    assert_string_equal(rig_samples(rig, FILTER(0)), "");
    rig_put(rig, "new", 3, 7);
    run_for(rig, RIG_DAY);
    assert_string_equal(rig_samples(rig, FILTER(0)), "5:new@3=7");
    assert_int_equal(rig_sql(rig, "SELECT count(*) FROM series"), 1);
}

static void without_an_age_limit_nothing_is_too_old(void **state)
{
    struct rig *rig = *state;
    rig->config.max_age_days = 0;
    rig_restart(rig);
    rig_put(rig, "a", 0, 1);
    run_for(rig, RIG_DAY);
    run_for(rig, 9999 * RIG_DAY);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:a@0=1");
}

static void a_wrong_date_prunes_nothing(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 10, 1);
    run_for(rig, RIG_DAY);
    rig->utc = AT(999999999);
    rig_put(rig, "a", 999999999, 2);
    run_for(rig, RIG_DAY);
    rig->utc = AT(-999999999);
    rig_put(rig, "a", -999999999, 3);
    rig_put(rig, "a", 10, 4);
    run_for(rig, RIG_DAY);
    rig_restart(rig);
    rig->utc = AT(999999999);
    run_for(rig, RIG_DAY);
    assert_string_equal(rig_samples(rig, FILTER(.limit = 4)),
                        "1:a@10=1 2:a@999999999=2 3:a@-999999999=3 4:a@10=4");
    assert_string_equal(rig_samples(rig, FILTER(.from = AT(0), .to = AT(11))), "1:a@10=1 4:a@10=4");
}

static void damage_and_go_on(struct rig *rig, long offset)
{
    char noise[8192];
    memset(noise, 0x5A, sizeof noise);
    rig_put(rig, "a", 0, 1);
    stop(rig);
    rig_write(rig, "history.db", offset, noise, sizeof noise);
    assert_int_equal(rig_try_commit(rig, false), ARCHIVE_SET_ASIDE);
    assert_non_null(strstr(rig->error.text, "is damaged"));
    rig_put(rig, "a", 1, 2);
    rig_commit(rig);
}

static void a_damaged_file_is_set_aside_and_ids_go_on(void **state)
{
    struct rig *rig = *state;
    damage_and_go_on(rig, 0);
    assert_string_equal(rig_samples(rig, FILTER(0)), "3:a@1=2");
    damage_and_go_on(rig, 8192);
    assert_string_equal(rig_samples(rig, FILTER(0)), "6:a@1=2");
    damage_and_go_on(rig, 200);
    damage_and_go_on(rig, 0);
    assert_true(rig_size(rig, "history.damaged-1.db") > 8192);
    assert_true(rig_size(rig, "history.damaged-3.db") > 8192);
    assert_int_equal(rig_size(rig, "history.damaged-4.db"), -1);
}

static void a_deleted_file_is_begun_again(void **state)
{
    struct rig *rig = *state;
    rig_put(rig, "a", 0, 1);
    rig_commit(rig);
    assert_int_equal(unlink(rig_path(rig, "history.db")), 0);
    rig_put(rig, "a", 1, 2);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)), "2:a@1=2");
    assert_int_equal(unlink(rig_path(rig, "history.db")), 0);
    assert_int_equal(unlink(rig_path(rig, "history.ids")), 0);
    rig_put(rig, "a", 2, 3);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)), "3:a@2=3");
}

static size_t read_file(const char *path, char *bytes, size_t size)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t used = fread(bytes, 1, size, file);
    fclose(file);
    assert_in_range(used, 1, size - 1);
    return used;
}

static void assert_left_alone(struct rig *rig, const char *cause)
{
    char before[1 << 17];
    char after[sizeof before];
    size_t size = read_file(rig_path(rig, "history.db"), before, sizeof before);
    assert_int_equal(rig_try_commit(rig, false), ARCHIVE_FAILED);
    assert_non_null(strstr(rig->error.text, cause));
    rig->error.text[0] = '\0';
    assert_null(archive_reader_open(rig->dir, NEVER, &rig->error));
    assert_non_null(strstr(rig->error.text, cause));
    assert_int_equal(read_file(rig_path(rig, "history.db"), after, sizeof after), size);
    assert_memory_equal(before, after, size);
}

static void a_newer_file_is_left_alone(void **state)
{
    struct rig *rig = *state;
    stop(rig);
    rig_sql(rig, "PRAGMA user_version = 3");
    assert_left_alone(rig, "schema version 3");
}

static void another_programs_file_is_left_alone(void **state)
{
    struct rig *rig = *state;
    rig_sql(*state, "CREATE TABLE recipes (name)");
    assert_left_alone(rig, "another program's");
}

static void copy_fixture(struct rig *rig, const char *fixture, const char *name)
{
    char bytes[1 << 17];
    rig_write(rig, name, 0, bytes, read_file(fixture, bytes, sizeof bytes));
}

static void a_version_1_file_is_read_and_continued(void **state)
{
    struct rig *rig = *state;
    copy_fixture(rig, "tests/fixtures/history-v1.db", "history.db");
    copy_fixture(rig, "tests/fixtures/history-v1.ids", "history.ids");
    assert_string_equal(rig_events(rig, FILTER(0)), "5:start/@0 6:output/boiler.M203_00.17@11");
    rig_put(rig, "flow", 60, 4);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)),
                        "1:давление@0=7.5bar 2:flow@0=120 3:давление@10=16.25bar 4:flow@12.5!2 "
                        "1000000:давление@15!100bar 1000001:flow@60=4");
}

static void a_version_4_file_is_left_alone(void **state)
{
    struct rig *rig = *state;
    rig_collect(rig, "d.x", 0, 1);
    rig_restart(rig);
    rig_sql(rig, "PRAGMA user_version = 4");
    assert_left_alone(rig, "schema version 4");
}

static void older_files_reach_version_3_with_their_first_late_record(void **state)
{
    static const char *const fixtures[] = {"tests/fixtures/history-v1.db",
                                           "tests/fixtures/history-v2.db"};
    struct rig *rig = *state;
    for (size_t i = 0; i < 2; i++) {
        rig_restart(rig);
        copy_fixture(rig, fixtures[i], "history.db");
        rig_link(rig, "flow", NULL, 0, 0);
        rig_commit(rig);
        assert_int_equal(rig_sql(rig, "PRAGMA user_version"), 2);
        int64_t count = rig_summarise(rig, FILTER(0)).count;
        rig_collect(rig, "d.x", 1, 5);
        assert_int_equal(rig_sql(rig, "PRAGMA user_version"), 3);
        assert_int_equal(rig_summarise(rig, FILTER(0)).count, count + 1);
        assert_true(rig_summarise(rig, FILTER(0)).last == 5);
    }
}

static void a_version_3_file_is_read_and_continued(void **state)
{
    struct rig *rig = *state;
    copy_fixture(rig, "tests/fixtures/history-v3.db", "history.db");
    assert_string_equal(rig_events(rig, FILTER(.is_by_time = true)),
                        "8:message/d.<b>@5 3:start/@10");
    assert_string_equal(rig_samples(rig, FILTER(NAMES("flow"), .is_by_time = true)),
                        "4:flow@0=2 1:flow@10=120 2:flow@15!2 6:flow@20=6");
    assert_int_equal(rig_sql(rig, "SELECT serial FROM marks WHERE stream = 's' AND mark = 'm'"), 5);
    rig_collect(rig, "d.=1+1", 20, 3);
    rig_collect(rig, "d.=1+1", 30, 4);
    assert_string_equal(
        rig_samples(rig, FILTER(.after_id = 3)),
        "4:d.=1+1@0=1 5:d.=1+1@10=2 6:d.=1+1@20=3 7:d.Т@-820540800=9 9:d.=1+1@30=4");
}

static void a_version_2_file_is_read_and_continued(void **state)
{
    struct rig *rig = *state;
    copy_fixture(rig, "tests/fixtures/history-v2.db", "history.db");
    copy_fixture(rig, "tests/fixtures/history-v2.ids", "history.ids");
    assert_int_equal(rig_sql(rig, "SELECT count(*) FROM sample_packs"), 2);
    rig_put(rig, "flow", 60, 5);
    rig_commit(rig);
    assert_string_equal(rig_events(rig, FILTER(0)), "2:start/@0");
    const char *expected =
        "1:flow@0=120 262138:давление@10=7.5bar 262139:flow@10=120.1 "
        "262140:давление@20=7.5bar 262141:flow@12.5!2 262142:давление@30=16.25bar "
        "262143:flow@5=-3 262144:flow@40=4 262145:flow@45!100 262146:давление@45!100bar "
        "262147:flow@60=5";
    assert_string_equal(rig_samples(rig, FILTER(0)), expected);
    assert_string_equal(rig_samples(rig, FILTER(NAMES("flow", "давление"))), expected);
}

static void a_restored_backup_gives_no_id_out_again(void **state)
{
    struct rig *rig = *state;
    char backup[1 << 17];
    rig_put_gap(rig, "a", 0, 2);
    stop(rig);
    size_t size = read_file(rig_path(rig, "history.db"), backup, sizeof backup);
    rig_put_gap(rig, "a", 1, 3);
    stop(rig);
    rig_write(rig, "history.db", 0, backup, size);
    rig_put(rig, "a", 2, 7);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:a@0!2 3:a@2=7");
}

static bool check_sample(void *context, const struct archive_sample *sample)
{
    (void)context;
    assert_int_equal(isfinite(sample->value) != 0, sample->quality == ARCHIVE_GOOD);
    assert_in_range(sample->status, 0, ARCHIVE_GAP_STATUS);
    return true;
}

static void read_what_can_be_read(struct rig *rig)
{
    struct archive_point points[4];
    struct archive_reader *reader = archive_reader_open(rig->dir, NEVER, &rig->error);
    if (reader != NULL) {
        archive_read_samples(reader, &FILTER(0), check_sample, NULL, &rig->error);
        archive_read_trend(reader, "tag7", AT(100), AT(900), points, 4, &rig->error);
        archive_reader_close(reader);
    }
}

static void random_damage_is_survived(void **state)
{
    enum { ROUNDS = 60, MAX_COMMITS = 5 };
    struct rig *rig = *state;
    char whole[131072];
    put_many(rig, 0, 800);
    run_for(rig, RIG_DAY);
    stop(rig);
    size_t size = read_file(rig_path(rig, "history.db"), whole, sizeof whole);
    uint32_t seed = 11;
    int set_aside = 0;
    for (int round = 0; round < ROUNDS; round++) {
        rig_write(rig, "history.db", 0, whole, size);
        for (int i = 0; i < 40; i++) {
            char noise = (char)rig_random(&seed, 256);
            rig_write(rig, "history.db", (long)rig_random(&seed, (uint32_t)size), &noise, 1);
        }
        read_what_can_be_read(rig);
        rig->now += 400 * RIG_DAY;
        enum archive_outcome outcome = ARCHIVE_PRUNING;
        for (int commit = 0; outcome == ARCHIVE_PRUNING; commit++) {
            assert_true(commit < MAX_COMMITS);
            outcome = rig_try_commit(rig, false);
        }
        set_aside += outcome == ARCHIVE_SET_ASIDE;
        rig_restart(rig);
        unlink(rig_path(rig, "history.db"));
        unlink(rig_path(rig, "history.db-wal"));
    }
    assert_true(set_aside > ROUNDS / 2);
}

static void a_full_queue_keeps_the_newest_reading_behind_a_gap(void **state)
{
    struct rig *rig = *state;
    struct archive_series *filler = archive_queue_series(rig->queue, "filler", "");
    for (int i = 0; i < ARCHIVE_QUEUE_SAMPLES; i++) {
        archive_queue_sample(rig->queue, filler, (struct archive_reading){0});
    }
    rig_put(rig, "a", 1, 10);
    rig_put(rig, "b", 2, 20);
    rig_put(rig, "a", 3, 30);
    rig_put(rig, "a", 4, 40);
    assert_int_equal(archive_queue_losses(rig->queue).samples, 2);
    const struct archive_batch *full = archive_queue_take(rig->queue, AT(5));
    assert_int_equal(full->sample_count, 250000);
    assert_int_equal(full->complete_until, AT(1));
    rig_put(rig, "a", 6, 60);
    rig_commit(rig);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:b@2=20 2:a@1!101 3:a@4=40 4:a@6=60");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_stop_opens_a_gap_in_each_series_that_has_none),
        RIG_TEST(after_a_kill_the_gap_begins_at_the_last_commit),
        RIG_TEST(the_size_limit_drops_the_oldest),
        RIG_TEST(a_lower_limit_shrinks_the_file),
        RIG_TEST(a_commit_writes_little_however_many_tags_there_are),
        RIG_TEST(the_age_limit_drops_the_oldest_and_ids_go_on),
        RIG_TEST(without_an_age_limit_nothing_is_too_old),
        RIG_TEST(a_wrong_date_prunes_nothing),
        RIG_TEST(a_damaged_file_is_set_aside_and_ids_go_on),
        RIG_TEST(a_deleted_file_is_begun_again),
        RIG_TEST(a_newer_file_is_left_alone),
        RIG_TEST(another_programs_file_is_left_alone),
        RIG_TEST(a_version_1_file_is_read_and_continued),
        RIG_TEST(a_version_2_file_is_read_and_continued),
        RIG_TEST(a_version_3_file_is_read_and_continued),
        RIG_TEST(older_files_reach_version_3_with_their_first_late_record),
        RIG_TEST(a_version_4_file_is_left_alone),
        RIG_TEST(a_restored_backup_gives_no_id_out_again),
        RIG_TEST(random_damage_is_survived),
        RIG_TEST(a_full_queue_keeps_the_newest_reading_behind_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
