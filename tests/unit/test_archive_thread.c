/* The recorder's thread, on a disk that fills up or stalls and with a clock that steps. */
#include <errno.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "support/archive_rig.h"

#define WAIT_UNTIL(condition)                                                                      \
    for (usec_t deadline = clock_now() + 60 * SECOND; !(condition); usleep(1000)) {                \
        assert_true(clock_now() < deadline);                                                       \
    }

/* A global, since the hooks take no context. */
static struct {
    atomic_bool is_full;
    atomic_bool is_stalled;
    atomic_bool has_waiter;
    atomic_int clock_step;
} world; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
usec_t __real_clock_utc(void);
usec_t __wrap_clock_utc(void);

usec_t __wrap_clock_utc(void)
{
    return __real_clock_utc() + world.clock_step * SECOND;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static ssize_t write_to_disk(int fd, const void *bytes, size_t size, off_t offset)
{
    while (world.is_stalled) {
        world.has_waiter = true;
        usleep(1000);
    }
    if (world.is_full) {
        errno = ENOSPC;
        return -1;
    }
    return pwrite(fd, bytes, size, offset);
}

static struct archive *open_archive(struct rig *rig)
{
    struct archive *archive = archive_open(rig->dir, &rig->config, NULL);
    WAIT_UNTIL(archive_health(archive).size_bytes > 0)
    return archive;
}

static void put(struct archive *archive, int time, double value)
{
    archive_put(archive, archive_series(archive, "a", ""),
                (struct archive_reading){AT(time), value, ARCHIVE_GOOD, 0});
}

static int64_t count_reports(struct rig *rig, const char *pattern)
{
    char *text = sqlite3_mprintf(
        "SELECT count(*) FROM events WHERE kind = 'recorder' AND text LIKE %Q", pattern);
    int64_t count = rig_sql(rig, text);
    sqlite3_free(text);
    return count;
}

static void closing_commits_what_is_queued(void **state)
{
    struct rig *rig = *state;
    rig->config.commit_ms = 3600000;
    struct archive *archive = open_archive(rig);
    struct journal journal = archive_journal(archive);
    put(archive, 0, 1);
    journal_note(&journal, JOURNAL_OUTPUT, "boiler.M203_00.1", "10.1.0.7", "set to %d", 1);
    assert_int_equal(archive_health(archive).samples_kept, 0);
    archive_close(archive);
    assert_string_equal(rig_samples(rig, FILTER(.limit = 1)), "1:a@0=1");
    assert_int_equal(rig_sql(rig, "SELECT quality FROM samples WHERE id = 3"), 100);
    assert_int_equal(rig_sql(rig, "SELECT id FROM events WHERE who = '10.1.0.7' AND "
                                  "text = 'set to 1' AND subject = 'boiler.M203_00.1'"),
                     2);
}

static void a_full_disk_is_reported_and_outlasted(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    world.is_full = true;
    put(archive, 0, 1);
    WAIT_UNTIL(!archive_health(archive).working)
    assert_non_null(strstr(archive_health(archive).fault, "disk is full"));
    put(archive, 1, 2);
    world.is_full = false;
    WAIT_UNTIL(archive_health(archive).samples_kept == 2)
    assert_true(archive_health(archive).working);
    assert_int_equal(archive_health(archive).samples_lost, 0);
    archive_close(archive);
    assert_string_equal(rig_samples(rig, FILTER(.limit = 2)), "1:a@0=1 2:a@1=2");
    assert_int_equal(count_reports(rig, "working again after %"), 1);
}

static void closing_on_a_full_disk_ends_and_spoils_nothing(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    put(archive, 0, 1);
    WAIT_UNTIL(archive_health(archive).samples_kept == 1)
    world.is_full = true;
    put(archive, 1, 2);
    archive_close(archive);
    world.is_full = false;
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:a@0=1");
}

static void a_stalled_disk_holds_nobody_up_and_losses_are_counted(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    struct archive_series *series = archive_series(archive, "a", "");
    struct journal journal = archive_journal(archive);
    world.is_stalled = true;
    put(archive, 0, 0);
    WAIT_UNTIL(world.has_waiter)
    for (int i = 1; i <= ARCHIVE_QUEUE_SAMPLES + 10; i++) {
        archive_put(archive, series, (struct archive_reading){AT(i), i, ARCHIVE_GOOD, 0});
    }
    while (archive_health(archive).events_lost < 2) {
        journal_note(&journal, JOURNAL_COMMAND, "", "", "%1000s", "");
    }
    assert_int_equal(archive_health(archive).samples_lost, 9);
    world.is_stalled = false;
    archive_close(archive);
    assert_int_equal(rig_sql(rig, "SELECT count(*) FROM samples WHERE quality = 0"), 250002);
    assert_non_null(
        strstr(rig_samples(rig, FILTER(.from = AT(250001), .limit = 1)), "@250001!101"));
    assert_int_equal(count_reports(rig, "9 samples and 2 events could not be kept"), 1);
}

static void a_clock_step_is_an_event(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    world.clock_step = -3600;
    WAIT_UNTIL(archive_health(archive).events_kept == 1)
    archive_close(archive);
    world.clock_step = 0;
    assert_int_equal(count_reports(rig, "the clock stepped by -3600 s"), 1);
}

static void an_idle_recorder_says_up_to_when_nothing_came(void **state)
{
    struct archive *archive = open_archive(*state);
    put(archive, 0, 1);
    WAIT_UNTIL(archive_health(archive).samples_kept == 1)
    usec_t committed = clock_utc();
    WAIT_UNTIL(archive_health(archive).idle > committed)
    archive_close(archive);
}

static void a_missing_directory_is_reported(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = archive_open(rig_path(rig, "missing"), &rig->config, NULL);
    WAIT_UNTIL(!archive_health(archive).working)
    assert_non_null(strstr(archive_health(archive).fault, "missing/history.db"));
    assert_non_null(strstr(archive_health(archive).fault, "No such file"));
    archive_close(archive);
}

int main(void)
{
    sqlite3_vfs *disk = sqlite3_vfs_find(NULL);
    disk->xSetSystemCall(disk, "pwrite64", (sqlite3_syscall_ptr)write_to_disk);
    const struct CMUnitTest tests[] = {
        RIG_TEST(closing_commits_what_is_queued),
        RIG_TEST(a_full_disk_is_reported_and_outlasted),
        RIG_TEST(closing_on_a_full_disk_ends_and_spoils_nothing),
        RIG_TEST(a_stalled_disk_holds_nobody_up_and_losses_are_counted),
        RIG_TEST(a_clock_step_is_an_event),
        RIG_TEST(an_idle_recorder_says_up_to_when_nothing_came),
        RIG_TEST(a_missing_directory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
