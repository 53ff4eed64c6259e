#include "merge.h"

struct merge {
    struct archive_reader *reader;
    const struct archive_book *book;
    void *context;
    struct archive_sink sink;
    struct archive_filter own;
    struct archive_filter late;

    struct archive_cursor *cursor;
    sqlite3_value **row; /* the next late one */
    int64_t to_skip;
    int64_t to_give;
    int64_t last_id; /* that was given */
    bool has_ended;
};

struct tally {
    int64_t count;
    struct archive_record first;
};

static bool count(void *context, struct archive_record record)
{
    struct tally *tally = context;
    tally->first = tally->count++ == 0 ? record : tally->first;
    return true;
}

/* A late sample may be given under several names. A page that ended among them would lose the rest,
 * so it runs over its limit instead. */
static bool give(void *context, struct archive_record record)
{
    struct merge *merge = context;
    if (merge->to_skip > 0) {
        merge->to_skip--;
        return true;
    }
    merge->has_ended = (merge->to_give-- <= 0 && record.id != merge->last_id) ||
                       !merge->sink.take(merge->sink.context, record);
    merge->last_id = record.id;
    return !merge->has_ended;
}

static bool comes_before(const struct merge *merge, const struct archive_record *own)
{
    struct archive_place late = archive_place_of(merge->row);
    usec_t utc = archive_utc(late.time);
    return merge->late.is_by_time && utc != own->utc ? utc < own->utc : late.id < own->id;
}

/* Those that come before the record, or with NULL all. */
static void give_late(struct merge *merge, const struct archive_record *own)
{
    while (merge->row != NULL && merge->to_give > 0 && (own == NULL || comes_before(merge, own)) &&
           merge->book->expand(merge->context, merge->row, (struct archive_sink){give, merge})) {
        merge->row = archive_cursor_next(merge->cursor);
    }
}

static bool give_own(void *context, struct archive_record record)
{
    struct merge *merge = context;
    give_late(merge, &record);
    return !merge->has_ended && archive_sql_ok(&merge->reader->sql) && give(merge, record);
}

/* The latest records are among the latest of either kind. */
static int64_t narrow_own(struct merge *merge)
{
    struct tally own = {0};
    merge->book->read_own(merge->reader, &merge->own, (struct archive_sink){count, &own});
    merge->own.latest = false;
    merge->own.after_id = own.count > 0 ? own.first.id - 1 : merge->own.before_id;
    if (own.count == merge->own.limit && merge->late.is_by_time) {
        merge->late.from = usec_max(merge->late.from, own.first.utc);
    }
    return own.count;
}

static int64_t narrow_late(struct merge *merge)
{
    struct tally late = {0};
    struct archive_cursor *back =
        archive_cursor_open(merge->reader, &merge->book->late, &merge->late, true);
    sqlite3_value **row;
    while (late.count < merge->late.limit && (row = archive_cursor_next(back)) != NULL) {
        merge->book->expand(merge->context, row, (struct archive_sink){count, &late});
        archive_cursor_begin_at(merge->cursor, archive_place_of(row));
    }
    archive_cursor_close(back);
    return late.count;
}

/* The first id that the list leaves to the next one, for both kinds at one moment. 0 if the file
 * has no tables, or cannot be read. */
static int64_t end_of_ids(struct archive_reader *reader, const struct archive_filter *filter)
{
    if (archive_reader_span(reader, filter).count == 0) {
        return 0;
    }
    archive_sql_run(&reader->sql, "BEGIN");
    reader->has_late = archive_schema_has_late(&reader->sql);
    int64_t end = archive_schema_next_id(&reader->sql, reader->has_late);
    sqlite3_exec(reader->sql.db, "COMMIT", NULL, NULL, NULL); /* also after a failure */
    return filter->before_id != 0 ? archive_smaller(end, filter->before_id) : end;
}

void archive_merge(struct archive_reader *reader, const struct archive_book *book, void *context,
                   const struct archive_filter *filter, struct archive_sink sink)
{
    struct merge merge = {reader, book, context, sink, .own = *filter};
    merge.own.before_id = end_of_ids(reader, filter);
    if (!reader->has_late || filter->after_id >= merge.own.before_id) {
        book->read_own(reader, &merge.own, sink);
        return;
    }
    merge.late = merge.own;
    merge.to_give = filter->limit != 0 ? filter->limit : INT64_MAX;
    bool is_latest = filter->latest && filter->limit != 0;
    int64_t own_count = is_latest ? narrow_own(&merge) : 0;
    if (!book->prepare(context, &merge.late)) {
        book->read_own(reader, &merge.own, sink);
        return;
    }
    merge.cursor = archive_cursor_open(reader, &book->late, &merge.late, false);
    merge.to_skip = is_latest ? own_count + narrow_late(&merge) - filter->limit : 0;
    merge.row = archive_cursor_next(merge.cursor);
    book->read_own(reader, &merge.own, (struct archive_sink){give_own, &merge});
    if (!merge.has_ended) {
        give_late(&merge, NULL);
    }
    archive_cursor_close(merge.cursor);
}
