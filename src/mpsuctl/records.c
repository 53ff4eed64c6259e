/* history and events. They read the recorder's file, so the daemon need not be running. */
#include <string.h>

#include "client.h"
#include "report/json.h"
#include "report/moment.h"
#include "report/records.h"
#include "sheet.h"

/* What a table shows if nothing says which records are wanted. */
enum { GLANCE = 50 };

struct book {
    bool (*read)(struct archive_reader *reader, const struct archive_filter *filter,
                 struct report_visitor visitor, struct error *error);
    const struct sheet_column *columns;
    const char *const *keys;
    bool names_are_tags;
};

struct tally {
    struct sheet *sheet;
    uint64_t rows;
};

static bool take_moment(const char *text, usec_t *utc, struct error *error)
{
    return text == NULL || report_parse_moment(text, clock_utc(), utc, error);
}

static bool make_filter(const struct ctl_options *options, struct archive_filter *filter,
                        struct error *error)
{
    *filter =
        (struct archive_filter){options->operands, options->operand_count, options->given[CTL_KIND],
                                .latest = ctl_has(options, CTL_LAST)};
    if (filter->name_count > ARCHIVE_MAX_NAMES) {
        return error_set(error, "give at most %d names", ARCHIVE_MAX_NAMES);
    }
    if (filter->latest && ctl_has(options, CTL_LIMIT)) {
        return error_set(error, "choose either --limit or --last");
    }
    uint64_t after = 0;
    uint64_t limit = 0;
    if (!take_moment(options->given[CTL_FROM], &filter->from, error) ||
        !take_moment(options->given[CTL_TO], &filter->to, error) ||
        !ctl_option_number(options, CTL_AFTER, 0, INT64_MAX, &after, error) ||
        !ctl_option_number(options, filter->latest ? CTL_LAST : CTL_LIMIT, 1, UINT32_MAX, &limit,
                           error) ||
        (filter->kind != NULL && !report_check_event_kind(filter->kind, error))) {
        return false;
    }
    filter->after_id = (int64_t)after;
    filter->limit = (uint32_t)limit;
    return filter->to == 0 || filter->from <= filter->to ||
           error_set(error, "--from lies after --to");
}

static bool is_glance(const struct ctl_options *options)
{
    static const uint64_t neutral =
        CTL_BIT(CTL_CONFIG) | CTL_BIT(CTL_SOCKET) | CTL_BIT(CTL_KIND) | CTL_BIT(CTL_TO);
    struct error unused;
    return ctl_check_options(options, neutral, &unused);
}

/* Given only a socket, it is the daemon that knows where the file is. */
static enum ctl_exit find_state_dir(const struct ctl_options *options, struct ctl_place *place)
{
    enum ctl_exit code = ctl_locate(options, place);
    if (code != CTL_OK || place->state_dir[0] != '\0') {
        return code;
    }
    json_t *request = ctl_request(options);
    report_put(request, "command", json_string("status"));
    json_t *status;
    code = ctl_ask(place, (struct ctl_question){request, .patience_s = CTL_PROMPT_S}, &status);
    snprintf(place->state_dir, sizeof place->state_dir, "%s",
             report_text_of(json_object_get(status, "recorder"), "state_dir"));
    json_decref(status);
    if (code == CTL_OK && place->state_dir[0] == '\0') {
        return ctl_complain(CTL_FAILED, "the recorder is off");
    }
    return code;
}

static bool count_row(void *context, json_t *row)
{
    struct tally *tally = context;
    tally->rows++;
    return sheet_add(tally->sheet, row);
}

static enum ctl_exit print_records(const struct ctl_options *options, const struct book *book,
                                   struct archive_reader *reader, struct archive_filter filter)
{
    for (size_t i = 0; book->names_are_tags && i < filter.name_count; i++) {
        if (!archive_knows_tag(reader, filter.names[i])) {
            return ctl_complain(CTL_USAGE,
                                "nothing has been recorded for a tag \"%s\"; check its "
                                "name, and that its section sets record",
                                filter.names[i]);
        }
    }
    if (is_glance(options)) {
        filter.latest = true;
        filter.limit = GLANCE;
    }
    struct tally tally = {sheet_open(options, book->columns, book->keys), 0};
    struct error error;
    bool is_read = book->read(reader, &filter, (struct report_visitor){count_row, &tally}, &error);
    sheet_close(tally.sheet, is_read);
    if (!is_read) {
        return ctl_complain(CTL_FAILED, "%s", error.text);
    }
    if (is_glance(options) && tally.rows == GLANCE) {
        ctl_complain(CTL_OK, "these are the last %d; --from or --last shows more", GLANCE);
    }
    return CTL_OK;
}

static enum ctl_exit open_book(const struct ctl_options *options, const struct book *book)
{
    struct archive_filter filter;
    struct error error;
    if (!make_filter(options, &filter, &error)) {
        return ctl_complain(CTL_USAGE, "%s", error.text);
    }
    struct ctl_place place;
    enum ctl_exit code = find_state_dir(options, &place);
    if (code != CTL_OK) {
        return code;
    }
    struct archive_reader *reader = archive_reader_open(place.state_dir, NEVER, &error);
    if (reader == NULL) {
        return ctl_complain(CTL_FAILED, "%s", error.text);
    }
    code = print_records(options, book, reader, filter);
    archive_reader_close(reader);
    return code;
}

enum ctl_exit ctl_history(const struct ctl_options *options)
{
    static const struct sheet_column columns[] = {{"ID", "id", SHEET_NUMBER},
                                                  {"TIME", "time", SHEET_TEXT},
                                                  {"TAG", "tag", SHEET_TEXT},
                                                  {"VALUE", NULL, SHEET_VALUE},
                                                  {"UNIT", "unit", SHEET_TEXT},
                                                  {"QUALITY", NULL, SHEET_QUALITY},
                                                  {0}};
    return open_book(options, &(struct book){report_samples, columns, report_sample_keys, true});
}

enum ctl_exit ctl_events(const struct ctl_options *options)
{
    static const struct sheet_column columns[] = {{"ID", "id", SHEET_NUMBER},
                                                  {"TIME", "time", SHEET_TEXT},
                                                  {"KIND", "kind", SHEET_TEXT},
                                                  {"SUBJECT", "subject", SHEET_TEXT},
                                                  {"WHO", "who", SHEET_TEXT},
                                                  {"TEXT", "text", SHEET_TEXT},
                                                  {0}};
    return open_book(options, &(struct book){report_events, columns, report_event_keys, false});
}
