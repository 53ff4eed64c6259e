/* Reads a table a slab of rows at a time, so that its length does not count towards memory. */
#include "archive/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "lane.h"
#include "reader.h"

/* Longer than a tag that is being recorded goes without a sample. */
#define NEAR (25 * 3600 * SECOND)

/* Two samples, since the latest may only be the gap that closes an old unit. */
enum { SLAB_CELLS = 1 << 20, SAMPLES_BEFORE = 2 };

struct archive_table {
    struct archive_reader *reader;
    struct archive_table_query query;
    struct archive_column *columns;
    size_t column_count;
    struct archive_lane *lanes; /* one for each tag, in the order of their names */

    struct archive_leaps leaps;
    struct archive_grid slab;
    struct archive_cell *cells;
    size_t rows_given; /* of the slab */
    double *row;
};

/* Lanes that one query feeds. */
struct batch {
    struct archive_lane *lanes;
    size_t count;
};

static int compare_lanes(const void *left, const void *right)
{
    const struct archive_lane *a = left;
    const struct archive_lane *b = right;
    return strcmp(a->tag->name, b->tag->name);
}

static int compare_name(const void *name, const void *lane)
{
    return strcmp(name, ((const struct archive_lane *)lane)->tag->name);
}

static bool feed_lane(void *context, const struct archive_sample *sample)
{
    const struct batch *batch = context;
    struct archive_lane *lane =
        bsearch(sample->tag, batch->lanes, batch->count, sizeof *lane, compare_name);
    if (lane != NULL) {
        archive_lane_take(lane, sample);
    }
    return true;
}

/* Brings in the samples just before the grid, which say what holds as it begins. Near ones go
 * first: a far one with a higher id may be from a later start, before the clock was set. */
static void look_before(struct archive_reader *reader, struct archive_lane *lane)
{
    usec_t start = lane->grid->edges[0];
    const usec_t bounds[] = {usec_max(start - NEAR, 0), 0};
    lane->held = (struct archive_held){0};
    for (size_t i = 0; i < COUNT_OF(bounds) && start > 0 && lane->held.id == 0; i++) {
        struct archive_filter filter = {&lane->tag->name,        1,
                                        .from = bounds[i],       .to = start,
                                        .limit = SAMPLES_BEFORE, .latest = true};
        archive_select_samples(reader, &filter, feed_lane, &(struct batch){lane, 1});
    }
}

/* The next sample shows how long the latest held, or is the mean of the time since. Without one,
 * nothing is known of the time after the recorder's last commit. */
static void look_after(struct archive_reader *reader, struct archive_lane *lane, usec_t known_until)
{
    struct archive_filter filter = {&lane->tag->name, 1, .after_id = lane->held.id, .limit = 1};
    if (!lane->held.has_value) {
        /* After a gap, only a mean whose period ends with the grid counts for it. */
        filter.from = lane->grid->edges[lane->grid->row_count];
        filter.to = filter.from + 1;
    }
    int64_t latest = lane->held.id;
    archive_select_samples(reader, &filter, feed_lane, &(struct batch){lane, 1});
    if (lane->held.id == latest) {
        archive_lane_end(lane, known_until);
    }
}

static void fill_batch(struct archive_reader *reader, struct batch batch, usec_t now)
{
    if (!reader->has_tables) {
        return;
    }
    /* Before the samples, so that none up to this time is missed. */
    usec_t alive = archive_utc(archive_sql_run(&reader->sql, "SELECT alive FROM state"));
    const struct archive_grid *grid = batch.lanes->grid;
    const char *names[ARCHIVE_MAX_NAMES];
    for (size_t i = 0; i < batch.count; i++) {
        names[i] = batch.lanes[i].tag->name;
        look_before(reader, &batch.lanes[i]);
    }
    struct archive_filter within = {names, batch.count, .from = grid->edges[0],
                                    .to = grid->edges[grid->row_count]};
    archive_select_samples(reader, &within, feed_lane, &batch);
    for (size_t i = 0; i < batch.count; i++) {
        look_after(reader, &batch.lanes[i], usec_min(alive, now));
    }
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void fill_next_slab(struct archive_table *table)
{
    struct archive_grid *slab = &table->slab;
    slab->edges += slab->row_count;
    size_t rows_left = table->query.row_count - (size_t)(slab->edges - table->query.edges);
    slab->row_count = smaller(rows_left, SLAB_CELLS / (table->column_count + 1));
    table->rows_given = 0;
    if (slab->row_count == 0) {
        return;
    }
    free(table->cells);
    table->cells = memory_new(slab->row_count * table->column_count + 1, sizeof *table->cells);
    size_t count = table->query.tag_count;
    for (struct archive_lane *lane = table->lanes; lane < table->lanes + count; lane++) {
        lane->cells = table->cells + (size_t)(lane->columns - table->columns) * slab->row_count;
    }
    for (size_t first = 0; first < count; first += ARCHIVE_MAX_NAMES) {
        struct batch batch = {table->lanes + first, smaller(count - first, ARCHIVE_MAX_NAMES)};
        fill_batch(table->reader, batch, table->query.now);
    }
}

const double *archive_table_next_row(struct archive_table *table)
{
    if (table->rows_given == table->slab.row_count) {
        fill_next_slab(table);
    }
    if (table->slab.row_count == 0 || !archive_sql_ok(&table->reader->sql)) {
        return NULL;
    }
    const struct archive_cell *cell = &table->cells[table->rows_given++];
    for (size_t i = 0; i < table->column_count; i++) {
        const struct archive_cell *own = &cell[i * table->slab.row_count];
        table->row[i] = own->weight > 0 && isfinite(own->value) ? own->value : NAN;
    }
    return table->row;
}

/* Adds a column for each unit that the tag has had, the latest last. */
static void add_units(struct archive_table *table, const struct archive_table_tag *tag)
{
    struct archive_sql *sql = &table->reader->sql;
    size_t first = table->column_count;
    sqlite3_stmt *select = archive_sql_prepare(
        sql, table->reader->has_tables
                 ? "SELECT unit FROM series WHERE tag = ? ORDER BY gap_id IS NULL, gap_id, id"
                 : "SELECT ? WHERE 0");
    sqlite3_bind_text(select, 1, tag->name, -1, SQLITE_STATIC);
    while (table->column_count <= ARCHIVE_MAX_TABLE_COLUMNS && archive_sql_step(sql, select)) {
        const unsigned char *unit = sqlite3_column_text(select, 0);
        table->columns[table->column_count++] =
            (struct archive_column){tag->name, memory_copy_text(unit ? (const char *)unit : "")};
    }
    sqlite3_finalize(select);
    if (table->column_count == first) {
        table->columns[table->column_count++] =
            (struct archive_column){tag->name, memory_copy_text(tag->unit)};
    }
}

/* Tries the whole range as one step. If no unit has a value in it, the latest stays. */
static void drop_idle_units(struct archive_table *table, const struct archive_table_tag *tag,
                            size_t first)
{
    const struct archive_table_query *query = &table->query;
    const usec_t ends[] = {query->edges[0], query->edges[query->row_count]};
    struct archive_grid grid = {ends, 1, query->method, &table->leaps};
    size_t count = table->column_count - first;
    struct archive_column *columns = table->columns + first;
    struct archive_lane lane = {tag, columns, count, &grid,
                                .cells = memory_new(count, sizeof *lane.cells)};
    fill_batch(table->reader, (struct batch){&lane, 1}, query->now);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (lane.cells[i].weight > 0 || (kept == 0 && i + 1 == count)) {
            columns[kept++] = columns[i];
        } else {
            free(columns[i].unit);
        }
    }
    table->column_count = first + kept;
    free(lane.cells);
}

struct archive_table *archive_table_open(struct archive_reader *reader,
                                         const struct archive_table_query *query,
                                         struct error *error)
{
    struct archive_table *table = memory_new(1, sizeof *table);
    *table =
        (struct archive_table){reader,
                               *query,
                               memory_new(ARCHIVE_MAX_TABLE_COLUMNS + 1, sizeof *table->columns),
                               .lanes = memory_new(query->tag_count + 1, sizeof *table->lanes),
                               .slab = {query->edges, 0, query->method, &table->leaps},
                               .row = memory_new(ARCHIVE_MAX_TABLE_COLUMNS, sizeof *table->row)};
    /* This also starts the time limit, and leaves any failure in the reader. */
    archive_leaps_load(reader, query->edges[0], &table->leaps, error);
    for (size_t i = 0; i < query->tag_count; i++) {
        size_t first = table->column_count;
        add_units(table, &query->tags[i]);
        if (table->column_count > ARCHIVE_MAX_TABLE_COLUMNS) {
            archive_table_close(table, error);
            error_set(error, "a table has at most %d columns; name fewer tags",
                      ARCHIVE_MAX_TABLE_COLUMNS);
            return NULL;
        }
        if (table->column_count - first > 1) {
            drop_idle_units(table, &query->tags[i], first);
        }
        table->lanes[i] = (struct archive_lane){&query->tags[i], table->columns + first,
                                                table->column_count - first, .grid = &table->slab};
    }
    qsort(table->lanes, query->tag_count, sizeof *table->lanes, compare_lanes);
    if (!archive_sql_ok(&reader->sql)) {
        archive_table_close(table, error);
        return NULL;
    }
    return table;
}

const struct archive_column *archive_table_columns(const struct archive_table *table, size_t *count)
{
    *count = table->column_count;
    return table->columns;
}

bool archive_table_close(struct archive_table *table, struct error *error)
{
    bool is_read = archive_reader_end(table->reader, error);
    for (size_t i = 0; i < table->column_count; i++) {
        free(table->columns[i].unit);
    }
    free(table->columns);
    free(table->lanes);
    free(table->cells);
    free(table->row);
    free(table);
    return is_read;
}
