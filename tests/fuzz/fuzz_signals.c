/* Any bytes, as a signal list, give faults with a place, or tags that read back the same from the
 * list that they are written to. */
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "config/columns.h"
#include "report/csv.h"
#include "report/json.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

struct list {
    const uint8_t *bytes;
    size_t size;
};

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static uint8_t *give_list(void *context, const char *path, size_t *size, struct error *error)
{
    (void)path;
    (void)error;
    const struct list *list = context;
    *size = list->size;
    uint8_t *copy = memory_new(list->size, 1);
    return list->size > 0 ? memcpy(copy, list->bytes, list->size) : copy;
}

static void check_note(void *context, bool is_fault, const char *text)
{
    (void)context;
    (void)is_fault;
    require(strncmp(text, "s:", 2) == 0 || strncmp(text, "there are more", 14) == 0);
    require(strpbrk(text, "\n\r\x1B") == NULL);
}

static struct config *read_list(struct list list)
{
    static const char text[] = "[tcp]\nlisten = 127.0.0.1:502\n[rack r]\nport = /dev/ttyS0\n"
                               "[sensor s]\nsignal = 4-20mA\n[signals]\nfile = s\n";
    struct error error;
    return config_parse_with(&(struct config_reader){give_list, check_note, &list}, "f",
                             (const uint8_t *)text, sizeof text - 1, &error);
}

static struct evbuffer *write_list(const struct config_rack *rack, enum report_csv_style style)
{
    const char *keys[CONFIG_MAX_COLUMNS + 1] = {0};
    for (size_t column = 0; config_column_at(column) != NULL; column++) {
        keys[column] = config_column_at(column);
    }
    struct evbuffer *out = evbuffer_new();
    report_csv_header(out, style, keys);
    for (size_t i = 0; i < rack->device.tag_count; i++) {
        json_t *row = json_object();
        for (size_t column = 0; keys[column] != NULL; column++) {
            bool is_number;
            char *cell = config_cell_of(&rack->device, &rack->device.tags[i], column, &is_number);
            char *guarded = config_guard(cell != NULL ? cell : "");
            report_put(row, keys[column],
                       cell != NULL && is_number ? report_number(strtod(cell, NULL))
                                                 : report_text(guarded));
            free(guarded);
            free(cell);
        }
        report_csv_row(out, style, keys, row);
        json_decref(row);
    }
    return out;
}

static struct list list_of(struct evbuffer *buffer)
{
    return (struct list){evbuffer_pullup(buffer, -1), evbuffer_get_length(buffer)};
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct config *config = read_list((struct list){bytes, size});
    if (config == NULL) {
        return 0;
    }
    enum report_csv_style style = size % 2 == 0 ? REPORT_CSV_COMMA : REPORT_CSV_SEMICOLON;
    struct evbuffer *first = write_list(config->racks, style);
    struct config *again = read_list(list_of(first));
    require(again != NULL);
    struct evbuffer *second = write_list(again->racks, style);
    require(list_of(first).size == list_of(second).size &&
            memcmp(list_of(first).bytes, list_of(second).bytes, list_of(first).size) == 0);
    evbuffer_free(first);
    evbuffer_free(second);
    config_free(again);
    config_free(config);
    return 0;
}
