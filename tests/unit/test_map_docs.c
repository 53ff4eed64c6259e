/* The table of modules in docs/register-map.md, against the module table and the layout. */
#include <stdio.h>
#include <string.h>

#include "../../src/rack-driver/layout.h"
#include "base/error.h"
#include "support/unit.h"

static void add_cell(struct error *row, const struct layout *layout, enum config_table table)
{
    static const char *const forms[] = {"bits", "words", "volts", "mV"};
    const char *separator = " ";
    for (size_t i = 0; i < layout->count; i++) {
        const struct layout_area *area = &layout->areas[i];
        unsigned last = area->offset + (unsigned)area->items * area->width - 1;
        assert_true(last < STATUS_QUALITY);
        if (area->table == table) {
            error_set(row, last > area->offset ? "%s%s%s %u-%u" : "%s%s%s %u", row->text, separator,
                      forms[area->form], area->offset, last);
            separator = ", ";
        }
    }
    error_set(row, "%s |", row->text);
}

static void each_type_has_its_row(void **state)
{
    (void)state;
    char page[32768] = "";
    FILE *file = fopen("docs/register-map.md", "re");
    assert_non_null(file);
    assert_in_range(fread(page, 1, sizeof page - 1, file), 1, sizeof page - 2);
    fclose(file);
    const char *at = page;
    for (size_t rows = 0; mpsu_type_at(mpsu_builtin_types(), rows) != NULL; rows++) {
        const struct mpsu_type *type = mpsu_type_at(mpsu_builtin_types(), rows);
        const struct layout layout = layout_of(type);
        struct error row;
        error_set(&row, "| %s | %s | %u | %u |", type->name, type->description, type->index,
                  type->base);
        for (unsigned table = 0; table < TABLE_COUNT; table++) {
            add_cell(&row, &layout, table);
        }
        at = strstr(at + 1, "\n| M");
        if (at == NULL) {
            fail_msg("the page lacks this row: %s", row.text);
            return;
        }
        struct error found;
        error_set(&found, "%.*s", (int)strcspn(at + 1, "\n"), at + 1);
        assert_string_equal(found.text, row.text);
    }
    assert_null(strstr(at + 1, "\n| M"));
}

static void no_two_modules_share_a_base(void **state)
{
    (void)state;
    bool taken[MPSU_LAST_BASE / MPSU_BLOCK_SIZE + 1] = {false};
    for (size_t row = 0; mpsu_type_at(mpsu_builtin_types(), row) != NULL; row++) {
        uint8_t numbers = mpsu_type_at(mpsu_builtin_types(), row)->base < 12000 ? 30 : 20;
        for (uint8_t number = 0; number < numbers; number++) {
            uint16_t base = mpsu_default_base(mpsu_type_at(mpsu_builtin_types(), row), number);
            assert_in_range(base, MPSU_FIRST_BASE, MPSU_LAST_BASE);
            assert_false(taken[base / MPSU_BLOCK_SIZE]);
            taken[base / MPSU_BLOCK_SIZE] = true;
        }
    }
}

static void a_further_type_stays_out_of_the_tag_area(void **state)
{
    (void)state;
    const struct mpsu_type twelfth = {.base = 12000};
    assert_int_equal(mpsu_default_base(&twelfth, 19), 32900);
    assert_int_equal(mpsu_default_base(&twelfth, 20), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_has_its_row),
        cmocka_unit_test(no_two_modules_share_a_base),
        cmocka_unit_test(a_further_type_stays_out_of_the_tag_area),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
