/* A collector's streams, through the recorder's thread: each record once, whatever fails. */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/archive_rig.h"

/* A global, since the hooks take no context. */
static struct {
    atomic_bool is_full;
    atomic_bool fails_to_sync;
    atomic_int syncs;
    atomic_int pages;
    atomic_int wakes;
} world; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

/* These two stand in for the C library's, one of which SQLite calls. */
int fsync(int fd) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
    world.syncs++;
    errno = EIO;
    return world.fails_to_sync ? -1 : (int)syscall(SYS_fsync, fd);
}

int fdatasync(int fd) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
    return fsync(fd);
}

static ssize_t write_page(int fd, const void *bytes, size_t size, off_t offset)
{
    world.pages += size == 4096;
    errno = ENOSPC;
    return world.is_full ? -1 : pwrite(fd, bytes, size, offset);
}

static void wake(void *context)
{
    (void)context;
    world.wakes++;
}

static struct archive *open_archive(struct rig *rig)
{
    rig->config.commit_ms = 3600000;
    return archive_open(rig->dir, &rig->config, NULL);
}

static struct archive_stream *open_stream(struct archive *archive, const char *name)
{
    return archive_stream_open(archive, name, (struct archive_waker){wake, NULL});
}

/* Marks are numbers, and the empty one is 0. */
static int await_mark(struct archive_stream *stream)
{
    struct archive_mark mark;
    for (usec_t deadline = clock_now() + 60 * SECOND; !archive_stream_is_ready(stream, &mark);) {
        assert_true(clock_now() < deadline);
        usleep(100);
    }
    return (int)strtol(mark.text, NULL, 10);
}

/* All alike, so that only the mark can keep one from being stored twice. */
static void put_next(struct archive_stream *stream)
{
    struct archive_mark mark;
    snprintf(mark.text, sizeof mark.text, "%d", await_mark(stream) + 1);
    archive_stream_put_sample(stream, &mark, "d.x", AT(0), 1);
}

static void a_record_takes_one_sync_and_three_pages(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    world.wakes = 0;
    struct archive_stream *stream = open_stream(archive, "s");
    assert_int_equal(await_mark(stream), 0);
    assert_int_equal(rig_sql(rig, "PRAGMA user_version"), 2);
    put_next(stream);
    await_mark(stream);
    world.syncs = world.pages = 0;
    put_next(stream);
    assert_int_equal(await_mark(stream), 2);
    assert_int_equal(world.syncs, 1);
    assert_int_equal(world.pages, 3);
    assert_int_equal(archive_health(archive).samples_kept, 2);
    archive_stream_close(stream);
    assert_int_equal(world.wakes, 3);
    archive_close(archive);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:d.x@0=1 2:d.x@0=1");
}

static void a_stream_carries_on_where_the_last_of_its_name_ended(void **state)
{
    struct rig *rig = *state;
    struct archive *archive = open_archive(rig);
    struct archive_stream *old = open_stream(archive, "s");
    struct archive_stream *next = open_stream(archive, "s");
    struct archive_stream *other = open_stream(archive, "t");
    put_next(old);
    assert_int_equal(await_mark(other), 0);
    put_next(old);
    archive_stream_close(old);
    assert_int_equal(await_mark(next), 2);
    archive_stream_put_event(other, &(struct archive_mark){"7"},
                             &(struct journal_entry){JOURNAL_MESSAGE, "d", "", "on"}, AT(3));
    archive_stream_close(other);
    archive_stream_close(next);
    archive_close(archive);
    assert_string_equal(rig_events(rig, FILTER(0)), "3:message/d@3");
}

static void outlast(struct rig *rig, atomic_bool *fault)
{
    struct archive *archive = open_archive(rig);
    struct archive_stream *stream = open_stream(archive, "s");
    put_next(stream);
    await_mark(stream);
    *fault = true;
    put_next(stream);
    for (usec_t deadline = clock_now() + 60 * SECOND; archive_health(archive).working;) {
        assert_true(clock_now() < deadline);
        usleep(1000);
    }
    assert_false(archive_stream_is_ready(stream, &(struct archive_mark){0}));
    *fault = false;
    assert_int_equal(await_mark(stream), 2);
    archive_stream_close(stream);
    archive_close(archive);
    assert_int_equal(rig_summarise(rig, FILTER(0)).count, 2);
}

static void a_full_disk_keeps_the_stream_waiting(void **state)
{
    outlast(*state, &world.is_full);
}

static void a_failed_sync_keeps_the_stream_waiting(void **state)
{
    outlast(*state, &world.fails_to_sync);
}

static void a_commit_that_is_tried_again_adds_nothing(void **state)
{
    struct rig *rig = *state;
    rig_collect(rig, "d.x", 0, 1);
    rig->serial--;
    rig_collect(rig, "d.x", 0, 1);
    assert_string_equal(rig_samples(rig, FILTER(0)), "1:d.x@0=1");
}

static void replace_file(struct rig *rig, void (*spoil)(struct rig *rig))
{
    struct archive *archive = open_archive(rig);
    struct archive_stream *idle = open_stream(archive, "idle");
    struct archive_stream *busy = open_stream(archive, "busy");
    put_next(idle);
    await_mark(idle);
    spoil(rig);
    put_next(busy);
    assert_int_equal(await_mark(busy), 1);
    assert_int_equal(rig_sql(rig, "SELECT count(*) FROM marks WHERE mark = '1'"), 2);
    assert_string_equal(rig_samples(rig, FILTER(0)), "2:d.x@0=1");
    archive_stream_close(idle);
    archive_stream_close(busy);
    archive_close(archive);
}

static void delete_file(struct rig *rig)
{
    assert_int_equal(unlink(rig_path(rig, "history.db")), 0);
}

/* The next id is taken, and the one after the highest is impossible. */
static void damage_file(struct rig *rig)
{
    rig_sql(rig, "UPDATE late_samples SET id = 2, time = 0;"
                 "INSERT INTO late_events VALUES (9000000000000000000, 0, '', '', '')");
}

static void a_deleted_file_is_begun_again_with_the_marks(void **state)
{
    replace_file(*state, delete_file);
}

static void a_damaged_file_is_begun_again_with_the_marks(void **state)
{
    replace_file(*state, damage_file);
}

static void a_new_file_gets_the_links(void **state)
{
    struct rig *rig = *state;
    rig_link(rig, "a", "d.x", 2, 0);
    rig_commit(rig);
    delete_file(rig);
    rig_collect(rig, "d.x", 0, 1);
    assert_string_equal(rig_samples(rig, FILTER(NAMES("a"))), "1:a@0=2");
}

/* Tells each mark that it has been given. */
static void collect_for_ever(struct rig *rig, int pipe_end)
{
    struct archive_stream *stream = open_stream(open_archive(rig), "s");
    int mark;
    do {
        put_next(stream);
        mark = await_mark(stream);
    } while (write(pipe_end, &mark, sizeof mark) == sizeof mark);
    _exit(1);
}

static void kills_lose_and_double_nothing(void **state)
{
    struct rig *rig = *state;
    uint32_t seed = 1;
    for (int round = 0; round < 10; round++) {
        int ends[2];
        assert_int_equal(pipe(ends), 0);
        pid_t child = fork();
        if (child == 0) {
            close(ends[0]);
            collect_for_ever(rig, ends[1]);
        }
        assert_true(child > 0);
        close(ends[1]);
        int mark = 0;
        assert_int_equal(read(ends[0], &mark, sizeof mark), sizeof mark);
        usleep(rig_random(&seed, 3000));
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
        while (read(ends[0], &mark, sizeof mark) > 0) {
        }
        close(ends[0]);
        int64_t count = rig_summarise(rig, FILTER(0)).count;
        assert_in_range(count, mark, mark + 1);
        assert_int_equal(rig_sql(rig, "SELECT mark FROM marks"), count);
    }
}

int main(void)
{
    sqlite3_vfs *disk = sqlite3_vfs_find(NULL);
    disk->xSetSystemCall(disk, "pwrite64", (sqlite3_syscall_ptr)write_page);
    const struct CMUnitTest tests[] = {
        RIG_TEST(kills_lose_and_double_nothing),
        RIG_TEST(a_record_takes_one_sync_and_three_pages),
        RIG_TEST(a_stream_carries_on_where_the_last_of_its_name_ended),
        RIG_TEST(a_full_disk_keeps_the_stream_waiting),
        RIG_TEST(a_failed_sync_keeps_the_stream_waiting),
        RIG_TEST(a_commit_that_is_tried_again_adds_nothing),
        RIG_TEST(a_deleted_file_is_begun_again_with_the_marks),
        RIG_TEST(a_damaged_file_is_begun_again_with_the_marks),
        RIG_TEST(a_new_file_gets_the_links),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
