/* Units that share a line, on a virtual clock: their shares of it, and a storm of faults. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../src/svr188/driver.h"
#include "base/memory.h"
#include "support/svr188_field.h"
#include "support/unit.h"

enum { CHANNELS = 8, OUTPUT = CHANNELS - 1 };

struct master {
    struct device_ticket ticket;
    struct field_unit *unit;
    unsigned channel;
    double value;
    unsigned writes;
    unsigned confirmed;
    unsigned last_place; /* among all confirmed writes */
};

/* NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): stand-ins get no context */
static struct {
    struct field field;
    struct master masters[6];
    unsigned confirmed;
    size_t first_dead;
    usec_t calm_until[CONFIG_MAX_DEVICES];
    unsigned struck[FAULT_KINDS];
    unsigned good_values;
    enum field_fault write_fault;
} world;

static struct field *const field = &world.field;
/* NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables) */

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
usec_t __wrap_clock_now(void);
usec_t __wrap_clock_utc(void);
void __wrap_mailbox_post(struct mailbox *mailbox, struct letter *letter);
bool __wrap_archive_stream_is_ready(const struct model_archive *archive, struct archive_mark *mark);
void __wrap_archive_stream_put_sample(struct model_archive *archive,
                                      const struct archive_mark *mark, const char *channel,
                                      usec_t utc, double value);
void __wrap_archive_stream_put_event(struct model_archive *archive, const struct archive_mark *mark,
                                     const struct journal_entry *entry, usec_t utc);

usec_t __wrap_clock_now(void)
{
    return field->now;
}

usec_t __wrap_clock_utc(void)
{
    return (SVR188_EPOCH + 850000000) * SECOND;
}

void __wrap_mailbox_post(struct mailbox *mailbox, struct letter *letter)
{
    (void)mailbox;
    letter->deliver(letter);
}

bool __wrap_archive_stream_is_ready(const struct model_archive *archive, struct archive_mark *mark)
{
    memcpy(mark->text, archive->mark, sizeof mark->text);
    return field->now >= archive->ready_at;
}

/* Returns the record that it must be. The disk is quick, but for a stall now and then. */
static struct model_record store(struct model_archive *archive, const struct archive_mark *mark)
{
    assert_true(field->now >= archive->ready_at);
    assert_int_equal(archive->stored, archive->pointer);
    memcpy(archive->mark, mark->text, sizeof archive->mark);
    archive->ready_at = field->now + (field_draw(field, 2000) == 0 ? 2 * SECOND : 300);
    return model_record_at(archive->stored++);
}

void __wrap_archive_stream_put_sample(struct model_archive *archive,
                                      const struct archive_mark *mark, const char *channel,
                                      usec_t utc, double value)
{
    const struct model_record record = store(archive, mark);
    assert_false(record.is_unreadable);
    assert_int_equal(strchr(channel, 'C')[1] - '0', record.channel);
    assert_int_equal(utc, (SVR188_EPOCH + record.number) * SECOND);
    assert_true(value == record.number);
}

void __wrap_archive_stream_put_event(struct model_archive *archive, const struct archive_mark *mark,
                                     const struct journal_entry *entry, usec_t utc)
{
    (void)utc;
    const struct model_record record = store(archive, mark);
    char text[32];
    snprintf(text, sizeof text, record.is_unreadable ? "%u#INF" : "code %u", record.number);
    assert_non_null(strstr(entry->text, text));
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void hear_outcome(struct device_ticket *ticket, enum device_outcome outcome)
{
    struct master *master = CONTAINER_OF(ticket, struct master, ticket);
    if (outcome == DEVICE_DONE) {
        assert_true(master->unit->model.channels[master->channel].value == master->value);
        master->confirmed++;
        master->last_place = ++world.confirmed;
    }
}

/* A master has an output to itself, and each of its values differs from the last. */
static void write_next(size_t number, size_t unit, unsigned channel, bool has_priority)
{
    struct master *master = &world.masters[number];
    if (master->ticket.job != NULL) {
        return;
    }
    master->ticket = (struct device_ticket){(void *)&world, .done = hear_outcome};
    master->unit = &field->units[unit];
    master->channel = channel;
    master->value =
        model_value(master->unit->model.address, channel) + 1000 * (1 + master->writes++ % 8);
    struct svr188_unit *driver = master->unit->driver;
    struct device_plan plan = {.count = 1};
    svr188_plan_write(&driver->image, svr188_in_slot(&driver->image, channel), master->value,
                      plan.actions);
    svr188_writes_submit(&driver->writes, &plan,
                         &(struct device_origin){number, number, .priority = has_priority},
                         &master->ticket);
}

static void open_world(size_t units, unsigned channels, bool has_checksums)
{
    memset(&world, 0, sizeof world);
    field_open(field, units, channels, has_checksums);
    world.first_dead = units;
}

static int close_world(void **state)
{
    (void)state;
    field_close(field);
    return 0;
}

static void expect_fresh(struct field *running)
{
    for (size_t unit = 0; unit < world.first_dead; unit++) {
        for (unsigned i = 0; i < CHANNELS; i++) {
            const struct channel_value value = field_value(running, &running->units[unit], i);
            assert_int_equal(value.quality, QUALITY_GOOD);
            assert_in_range(running->now - value.at, 0, 2 * SECOND);
        }
    }
}

static void each_channel_is_read_at_its_own_period(void **state)
{
    (void)state;
    static const unsigned periods[CHANNELS] = {1, 2, 3, 5, 10, 60, 1, 20};
    open_world(2, CHANNELS, false);
    struct model_channel *channels = field->units[1].model.channels;
    for (size_t i = 0; i < CHANNELS; i++) {
        channels[i].period_s = periods[i];
    }
    field_run(field, 100 * SECOND + SECOND / 2);
    for (size_t i = 0; i < CHANNELS; i++) {
        channels[i].reads = 0;
    }
    field_run(field, 120 * SECOND);
    for (size_t i = 0; i < CHANNELS; i++) {
        /* A long period is moved about to follow the unit's clock, which stands still here. */
        assert_in_range(channels[i].reads, 120 / periods[i],
                        120 / periods[i] + (periods[i] > 30 ? 2 : 0));
    }
}

static void kill_from(size_t first)
{
    world.first_dead = first;
    for (size_t i = first; i < field->count; i++) {
        field->units[i].is_dead = true;
    }
}

static void a_unit_that_falters_and_dies_leaves_the_rest_fresh(void **state)
{
    (void)state;
    open_world(3, CHANNELS, false);
    field_run(field, 5 * SECOND);
    world.first_dead = 2;
    field->after_event = expect_fresh;
    struct field_unit *unit = &field->units[2];
    unit->next_fault = FAULT_LATE;
    unit->delay = 2900 * MILLISECOND;
    while (unit->next_fault != FAULT_NONE) {
        field_run(field, MILLISECOND);
    }
    kill_from(2);
    field_run(field, 60 * SECOND);
    assert_int_equal(field_value(field, unit, 0).quality, QUALITY_NO_ANSWER);
    unit->is_dead = false;
    field_run(field, 5 * SECOND);
    assert_int_equal(field_value(field, unit, 0).quality, QUALITY_GOOD);
}

static void make_slow(struct field *running, struct field_unit *unit, const char *request)
{
    (void)request;
    unit->next_fault = unit == &running->units[1] ? FAULT_LATE : FAULT_NONE;
    unit->delay = 900 * MILLISECOND;
}

static void a_slow_unit_is_not_waited_for_once_it_is_dead(void **state)
{
    (void)state;
    open_world(2, CHANNELS, false);
    field->before_request = make_slow;
    field_run(field, 30 * SECOND);
    kill_from(1);
    field_run(field, 6 * SECOND);
    field->after_event = expect_fresh;
    field_run(field, 60 * SECOND);
}

static void twenty_dead_units_leave_the_rest_fresh(void **state)
{
    (void)state;
    open_world(22, CHANNELS, false);
    field_run(field, 10 * SECOND);
    kill_from(2);
    /* Each has to be missed twice before it is known to be dead. */
    field_run(field, 10 * SECOND);
    field->after_event = expect_fresh;
    field_run(field, 60 * SECOND);
    field->units[21].is_dead = false;
    field_run(field, 22 * SECOND);
    assert_int_equal(field_value(field, &field->units[21], 0).quality, QUALITY_GOOD);
}

static usec_t time_on(const char *letters)
{
    usec_t sum = 0;
    for (; *letters != '\0'; letters++) {
        sum += field->time_on[(uint8_t)*letters];
    }
    return sum;
}

static void polling_keeps_half_of_a_full_line_while_collecting(void **state)
{
    (void)state;
    open_world(4, SVR188_MAX_CHANNELS, true);
    field_run(field, 10 * SECOND);
    for (size_t i = 0; i < field->count; i++) {
        field->units[i].model.archives[0].count = 11200;
    }
    field_run(field, 3 * SECOND);
    memset(field->time_on, 0, sizeof field->time_on);
    field_run(field, 15 * SECOND);
    /* Marks, and keeping track of the channels and the clock, are part of it. */
    assert_in_range(time_on("GHIUWM"), 7500 * MILLISECOND, 15 * SECOND);
    assert_in_range(time_on("O"), 4 * SECOND, time_on("GH"));
    for (size_t i = 0; i < field->count; i++) {
        assert_true(field->units[i].model.archives[0].stored > 120);
    }
}

static void flood(struct field *running)
{
    expect_fresh(running);
    write_next(0, 0, OUTPUT, true);
    write_next(1, 0, OUTPUT - 1, false);
    write_next(2, 1, OUTPUT, false);
}

static void flood_one_output(struct field *running)
{
    expect_fresh(running);
    for (size_t i = 0; i < 4; i++) {
        struct svr188_unit *unit = running->units[0].driver;
        struct device_plan plan = {.count = 1};
        svr188_plan_write(&unit->image, svr188_in_slot(&unit->image, OUTPUT), 5, plan.actions);
        svr188_writes_submit(&unit->writes, &plan, &(struct device_origin){0}, NULL);
    }
}

static void a_flood_of_writes_starves_nothing(void **state)
{
    (void)state;
    open_world(2, CHANNELS, false);
    field_run(field, 5 * SECOND);
    field->units[0].model.archives[0].count = 11200;
    field->after_event = flood;
    field_run(field, 20 * SECOND);
    assert_true(field->units[0].model.archives[0].stored > 200);
    assert_true(world.masters[1].confirmed > 100 && world.masters[2].confirmed > 100);
    assert_true(world.masters[0].confirmed > world.masters[1].confirmed);
}

static void a_flood_on_one_output_does_not_stop_the_polling(void **state)
{
    (void)state;
    open_world(1, CHANNELS, false);
    field_run(field, 5 * SECOND);
    field->after_event = flood_one_output;
    field_run(field, 10 * SECOND);
    assert_true(field_value(field, field->units, OUTPUT).value == 5);
}

static void priority_writes_go_first(void **state)
{
    (void)state;
    open_world(3, CHANNELS, false);
    field_run(field, 5 * SECOND);
    for (size_t i = 0; i < 6; i++) {
        write_next(i, i / 2, OUTPUT - i % 2, i == 5);
    }
    field_run(field, SECOND);
    assert_int_equal(world.confirmed, 6);
    assert_int_equal(world.masters[5].last_place, 1);
}

static void write_during_reading(struct field *running, struct field_unit *unit,
                                 const char *request)
{
    (void)running;
    if (strcmp(request, "GC7") == 0 && world.masters[0].writes == 0) {
        write_next(0, 0, OUTPUT, false);
    } else if (strchr(request, ' ') != NULL) {
        unit->next_fault = world.write_fault;
    }
}

static void expect_no_old_value(struct field *running)
{
    const struct channel_value value = field_value(running, running->units, OUTPUT);
    assert_true(world.masters[0].writes == 0 || world.masters[0].ticket.job != NULL ||
                value.quality != QUALITY_GOOD || value.value == world.masters[0].value);
}

static void a_reading_that_a_write_has_overtaken_is_not_shown(void **state)
{
    for (unsigned is_lost = 0; is_lost < 2; is_lost++) {
        open_world(1, CHANNELS, false);
        field_run(field, 5 * SECOND);
        world.write_fault = is_lost ? FAULT_SILENT : FAULT_NONE;
        field->before_request = write_during_reading;
        field->after_event = expect_no_old_value;
        field_run(field, 6 * SECOND);
        assert_int_equal(world.confirmed, !is_lost);
        assert_true(field_value(field, field->units, OUTPUT).value == world.masters[0].value);
        close_world(state);
    }
}

static void expect_module_error(struct field *running)
{
    write_next(0, 0, OUTPUT, false);
    assert_int_equal(field_value(running, running->units, OUTPUT).quality, QUALITY_MODULE_ERROR);
}

static void a_write_does_not_hide_a_bad_status(void **state)
{
    (void)state;
    open_world(1, CHANNELS, false);
    field->units[0].model.channels[OUTPUT].status = 9;
    field_run(field, 5 * SECOND);
    field->after_event = expect_module_error;
    field_run(field, 2 * SECOND);
    assert_true(world.confirmed > 0);
}

static void repeat_then_lose(struct field *running, struct field_unit *unit, const char *request)
{
    (void)running;
    if (strchr(request, ' ') != NULL) {
        unit->next_fault = world.confirmed == 0 ? FAULT_REPEATED : FAULT_DEAF;
    }
}

static void a_repeated_answer_confirms_no_second_write(void **state)
{
    (void)state;
    open_world(1, CHANNELS, false);
    field_run(field, 5 * SECOND + SECOND / 2);
    field->before_request = repeat_then_lose;
    write_next(0, 0, OUTPUT, false);
    write_next(1, 0, OUTPUT - 1, false);
    field_run(field, 5 * SECOND);
    assert_int_equal(world.confirmed, 1);
}

static void lose_each_advance(struct field *running, struct field_unit *unit, const char *request)
{
    (void)running;
    unit->next_fault = *request == 'O' ? FAULT_SILENT : FAULT_NONE;
}

static void a_reply_that_has_run_into_a_cut_one_is_no_record(void **state)
{
    (void)state;
    open_world(2, CHANNELS, false);
    field->before_request = lose_each_advance;
    field->units[0].model.archives[0].count = field->units[1].model.archives[0].count = 9;
    field_run(field, 2 * SECOND);
    assert_true(field->units[0].driver->step.is_waiting && field->units[1].driver->step.is_waiting);
    svr188_traffic_hear(&field->traffic, &(struct svr188_line){23, "!01!02C0 1000 1000 D1 7"},
                        field->now);
    assert_int_equal(field->units[0].model.archives[0].stored, 1);
    assert_int_equal(field->units[0].driver->last_result, MPSU_BAD_DATA);
}

/* Nothing can tell a stray reply from one that was lost at that very moment. So a unit has no other
 * fault while a repeated or an overtaken reply is under way. */
static void strike(struct field *running, struct field_unit *unit, const char *request)
{
    (void)request;
    usec_t *calm_until = &world.calm_until[unit - running->units];
    if (running->now <= *calm_until || field_draw(running, 25) != 0) {
        return;
    }
    enum field_fault fault = 1 + field_draw(running, FAULT_KINDS - 1);
    unit->delay = (1 + field_draw(running, 1U << field_draw(running, 15))) * MILLISECOND;
    bool is_stray = fault == FAULT_REPEATED || fault == FAULT_OVERTAKEN;
    /* Only a checksum shows that a cut reply has run into its own unit's next. */
    bool may_run_on = fault == FAULT_CUT && !unit->model.has_checksum;
    if ((is_stray || may_run_on) && unit->busy_until > running->now) {
        return;
    }
    if (is_stray) {
        *calm_until = running->now + (fault == FAULT_OVERTAKEN ? unit->delay : 0) + SECOND / 20;
    }
    unit->next_fault = fault;
    world.struck[fault]++;
}

static void check_and_write(struct field *running)
{
    for (size_t i = 0; i < running->count * CHANNELS; i++) {
        const struct field_unit *unit = &running->units[i / CHANNELS];
        const struct channel_value value = field_value(running, unit, i % CHANNELS);
        if (!isnan(value.value)) {
            assert_true(fmod(value.value, 1000) == model_value(unit->model.address, i % CHANNELS));
            world.good_values += value.quality == QUALITY_GOOD;
        }
    }
    if (field_draw(running, 16) == 0) {
        size_t unit = field_draw(running, 3);
        write_next(2 * unit, unit, OUTPUT, false);
        write_next(2 * unit + 1, unit, OUTPUT - 1, unit == 0);
    }
}

static void storm(uint32_t seed)
{
    open_world(3, CHANNELS, seed % 2 == 0);
    field->seed = seed;
    for (size_t i = 0; i < 6; i++) {
        field->units[i / 2].model.archives[i % 2].count = i % 2 == 0 ? 1500 : 300;
    }
    field->before_request = strike;
    field->after_event = check_and_write;
    field_run(field, 900 * SECOND);
    for (size_t fault = 1; fault < FAULT_KINDS; fault++) {
        assert_true(world.struck[fault] > 20);
    }
    assert_true(world.confirmed > 500 && world.good_values > 100000);
    field->before_request = NULL;
    field_run(field, 90 * SECOND);
    expect_fresh(field);
    for (size_t i = 0; i < 6; i++) {
        const struct model_archive *archive = &field->units[i / 2].model.archives[i % 2];
        assert_int_equal(archive->stored, archive->count);
    }
}

/* STORM_SEED chooses other storms. */
static void nothing_is_misfiled_lost_or_doubled_in_a_storm(void **state)
{
    const char *chosen = getenv("STORM_SEED");
    uint32_t first = chosen != NULL ? (uint32_t)strtoul(chosen, NULL, 10) : 1;
    for (uint32_t seed = first; seed < first + 4; seed++) {
        storm(seed);
        close_world(state);
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, close_world)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_channel_is_read_at_its_own_period),
        TEST(a_unit_that_falters_and_dies_leaves_the_rest_fresh),
        TEST(a_slow_unit_is_not_waited_for_once_it_is_dead),
        TEST(twenty_dead_units_leave_the_rest_fresh),
        TEST(polling_keeps_half_of_a_full_line_while_collecting),
        TEST(a_flood_of_writes_starves_nothing),
        TEST(a_flood_on_one_output_does_not_stop_the_polling),
        TEST(priority_writes_go_first),
        cmocka_unit_test(a_reading_that_a_write_has_overtaken_is_not_shown),
        TEST(a_write_does_not_hide_a_bad_status),
        TEST(a_repeated_answer_confirms_no_second_write),
        TEST(a_reply_that_has_run_into_a_cut_one_is_no_record),
        cmocka_unit_test(nothing_is_misfiled_lost_or_doubled_in_a_storm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
