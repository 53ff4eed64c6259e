#include "file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "ids.h"
#include "packer.h"
#include "prune.h"
#include "rows.h"
#include "schema.h"

enum { MEGABYTE = 1 << 20, PAGE_BYTES = 4096, MAX_LOG_BYTES = 8 * MEGABYTE, MAX_SET_ASIDE = 3 };

struct archive_file {
    char *state_dir;
    char *path;
    char *log_path;
    struct archive_bounds bounds;
    int64_t log_bytes; /* the write-ahead log's share of the size limit */

    struct archive_sql sql;
    struct archive_rows rows;
    struct archive_packer packer;
    int64_t id_bound;
    int64_t next_id; /* lower ids may have been given out; 0 until the file has been opened */
    bool has_committed;
    usec_t counted_until; /* the running time up to here is in the file */
};

struct archive_file *archive_file_new(const char *state_dir, const struct config_recorder *config,
                                      usec_t now)
{
    struct archive_file *file = memory_new(1, sizeof *file);
    int64_t bytes = (int64_t)config->max_size_mb * MEGABYTE;
    file->state_dir = memory_copy_text(state_dir);
    file->path = archive_path(state_dir, ARCHIVE_FILE_NAME);
    file->log_path = archive_path(state_dir, ARCHIVE_FILE_NAME "-wal");
    file->log_bytes = bytes / 8 < MAX_LOG_BYTES ? bytes / 8 : MAX_LOG_BYTES;
    file->bounds.bytes = bytes - file->log_bytes;
    file->bounds.age = (usec_t)config->max_age_days * 24 * 3600 * SECOND;
    file->counted_until = now;
    return file;
}

void archive_file_free(struct archive_file *file)
{
    archive_sql_close(&file->sql);
    free(file->state_dir);
    free(file->path);
    free(file->log_path);
    free(file);
}

static int64_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : 0;
}

uint64_t archive_file_size(const struct archive_file *file)
{
    return (uint64_t)(size_of(file->path) + size_of(file->log_path));
}

/* Without this, merely closing a file that is not ours would fold its log into it. */
static void leave_untouched_on_close(struct archive_sql *sql, bool is_left)
{
    if (sql->db != NULL) {
        sqlite3_db_config(sql->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, (int)is_left, (int *)NULL);
    }
}

static void open_file(struct archive_file *file)
{
    struct archive_sql *sql = &file->sql;
    archive_sql_open(sql, file->path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    enum archive_version version = archive_schema_check(sql);
    if (version == ARCHIVE_EMPTY) {
        archive_sql_run(sql, "PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL", PAGE_BYTES);
    }
    /* FULL, because a commit that a collector has seen must outlive a power cut, or its ids would
     * be given out again. */
    archive_sql_run(sql,
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                    "PRAGMA secure_delete = OFF; PRAGMA cell_size_check = ON;"
                    "PRAGMA journal_size_limit = %" PRId64 "; PRAGMA wal_autocheckpoint = %" PRId64,
                    file->log_bytes, file->log_bytes / 2 / PAGE_BYTES);
    if (archive_sql_ok(sql)) {
        /* A reader who may not create files needs the log to be there, even with no daemon. */
        int persist = 1;
        sqlite3_file_control(sql->db, "main", SQLITE_FCNTL_PERSIST_WAL, &persist);
    }
    file->id_bound = archive_ids_load(file->state_dir);
    if (file->next_id == 0 && archive_sql_ok(sql)) {
        file->next_id = file->id_bound;
    }
    archive_schema_upgrade(sql, version);
    archive_rows_prepare(&file->rows, sql);
    file->packer = (struct archive_packer){0};
}

static bool has_moved(struct archive_file *file)
{
    int moved = 0;
    sqlite3_file_control(file->sql.db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

static void add_records(struct archive_file *file, const struct archive_batch *batch, bool is_last)
{
    struct archive_rows *rows = &file->rows;
    archive_rows_begin(rows, file->next_id);
    if (!file->has_committed) {
        int64_t alive = archive_sql_run(&file->sql, "SELECT alive FROM state");
        archive_rows_end_series(rows, archive_utc(alive));
    }
    archive_rows_add_batch(rows, batch);
    if (is_last) {
        archive_rows_end_series(rows, batch->complete_until);
    }
    archive_rows_finish(rows);

    struct error cause;
    if (archive_sql_ok(&file->sql) &&
        !archive_ids_reserve(file->state_dir, rows->next_id, &file->id_bound, &cause)) {
        archive_sql_fail(&file->sql, SQLITE_IOERR, cause.text);
    }
}

static bool move_file(const char *path, const char *new_path)
{
    return rename(path, new_path) == 0 || errno == ENOENT;
}

/* Takes the first free number. Once all are taken, the last is replaced. */
static enum archive_outcome set_aside(struct archive_file *file, struct error *error)
{
    char name[64];
    char *path = NULL;
    int number = 0;
    do {
        free(path);
        snprintf(name, sizeof name, "history.damaged-%d.db", ++number);
        path = archive_path(file->state_dir, name);
    } while (number < MAX_SET_ASIDE && access(path, F_OK) == 0);
    snprintf(name, sizeof name, "history.damaged-%d.db-wal", number);
    char *log_path = archive_path(file->state_dir, name);
    char *index_path = archive_path(file->state_dir, ARCHIVE_FILE_NAME "-shm");

    bool is_moved = move_file(file->path, path) && move_file(file->log_path, log_path);
    if (is_moved) {
        unlink(index_path);
        error_set(error, "%s is damaged (%s); it is kept as %s and a new file is begun", file->path,
                  file->sql.cause.text, path);
    } else {
        error_system(error, "%s is damaged and cannot be set aside", file->path);
    }
    free(path);
    free(log_path);
    free(index_path);
    return is_moved ? ARCHIVE_SET_ASIDE : ARCHIVE_FAILED;
}

static enum archive_outcome give_up(struct archive_file *file, struct error *error)
{
    int failure = file->sql.failure;
    bool is_damaged =
        failure == SQLITE_CORRUPT || failure == SQLITE_NOTADB || failure == SQLITE_CONSTRAINT;
    /* After a full disk the log is folded in if it can be, which may be all that is needed. */
    leave_untouched_on_close(&file->sql, failure != SQLITE_FULL && failure != SQLITE_IOERR);
    archive_sql_close(&file->sql);
    if (is_damaged) {
        return set_aside(file, error);
    }
    error_set(error, "cannot write %s: %s", file->path, file->sql.cause.text);
    return ARCHIVE_FAILED;
}

/* What has been committed is safe whether or not this succeeds. */
static void trim_log(struct archive_file *file)
{
    if (size_of(file->log_path) > file->log_bytes) {
        sqlite3_wal_checkpoint_v2(file->sql.db, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    }
}

/* Returns true if more is left to prune. */
static bool pack_a_stretch(struct archive_file *file)
{
    /* In a smaller file the packs would overrun the log's share, and there is little to search. */
    if (file->log_bytes < MAX_LOG_BYTES) {
        return false;
    }
    bool has_more = archive_packer_run(&file->packer, &file->sql, file->bounds, file->state_dir);
    trim_log(file);
    return has_more;
}

enum archive_outcome archive_file_commit(struct archive_file *file,
                                         const struct archive_batch *batch, usec_t now,
                                         bool is_last, struct error *error)
{
    struct archive_sql *sql = &file->sql;
    if (sql->db != NULL && has_moved(file)) {
        archive_sql_close(sql);
    }
    if (sql->db == NULL) {
        open_file(file);
    }
    if (!archive_sql_ok(sql)) {
        return give_up(file, error);
    }
    int64_t elapsed_ms = (now - file->counted_until) / MILLISECOND;
    archive_sql_run(sql, "BEGIN IMMEDIATE");
    add_records(file, batch, is_last);
    archive_sql_run(sql, "UPDATE state SET alive = %" PRId64 ", runtime = runtime + %" PRId64,
                    batch->complete_until / MILLISECOND, elapsed_ms);
    bool has_more = archive_prune(sql, file->bounds);
    archive_sql_run(sql, "COMMIT");
    if (!archive_sql_ok(sql)) {
        return give_up(file, error);
    }
    file->has_committed = true;
    file->next_id = file->rows.next_id;
    file->counted_until += elapsed_ms * MILLISECOND;
    if (is_last) {
        archive_ids_release(file->state_dir, file->next_id);
    }
    trim_log(file);
    has_more = has_more || (!is_last && pack_a_stretch(file));
    return has_more ? ARCHIVE_PRUNING : ARCHIVE_COMMITTED;
}
