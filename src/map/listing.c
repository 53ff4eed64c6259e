#include "map/listing.h"

#include <stdio.h>

#include "base/memory.h"
#include "layout.h"
#include "mpsu/names.h"

enum { NAME_SIZE = CONFIG_MAX_TAG_NAME + 16, DESCRIPTION_SIZE = 96 };

enum needs { ALWAYS, NEEDS_MASK, NEEDS_INPUTS, NEEDS_OUTPUTS };

/* A status or command register; its address is an offset within its block. */
struct fixed_register {
    const char *name;
    const char *unit;
    const char *description;
    enum config_table table;
    unsigned offset;
    bool is_wide;
    enum needs needs;
};

#define INPUT(at) .table = TABLE_INPUT, .offset = (at)
#define HOLDING(at) .table = TABLE_HOLDING, .offset = (at)

static const struct fixed_register rack_registers[] = {
    {"state", "", "0 in order; 1 modules changed; 2 restart failed; 3 not discovered; 4 restarting",
     INPUT(RACK_STATUS_STATE)},
    {"link", "", "1 up; 0 down", INPUT(RACK_STATUS_LINK)},
    {"result", "", "last exchange result", INPUT(RACK_STATUS_RESULT)},
    {"scanning", "", "1 while scanning", INPUT(RACK_STATUS_SCANNING)},
    {"modules", "", "number of modules", INPUT(RACK_STATUS_MODULES)},
    {"cycle", "ms", "last scan cycle", INPUT(RACK_STATUS_CYCLE)},
    {"writes_waiting", "", "writes waiting", INPUT(RACK_STATUS_WRITES)},
    {"watchdog", "", "1 once the watchdog has tripped", INPUT(RACK_STATUS_WATCHDOG)},
    {"cycles", "", "scan cycles, wrapping", INPUT(RACK_STATUS_CYCLES)},
    {"store", "", "0 in order; 1 cannot be written; 2 was lost", INPUT(RACK_STATUS_STORE)},
    {"exchanges", "", "exchanges", INPUT(RACK_STATUS_EXCHANGES), true},
    {"failed_exchanges", "", "failed exchanges", INPUT(RACK_STATUS_FAILED), true},
    {"uptime", "s", "time since the gateway started", INPUT(RACK_STATUS_UPTIME), true},
    {"wrong_rack", "", "1 while another rack answers on the port", INPUT(RACK_STATUS_WRONG_RACK)},
    {"rejected_readings", "", "readings that were not borne out", INPUT(RACK_STATUS_REJECTED),
     true},
    {"command", "", "1 restart; 2 stop the scan; 3 resume; 4 rediscover; 5 acknowledge",
     HOLDING(RACK_CONTROL_COMMAND)},
    {"heartbeat", "", "any write feeds the watchdog", HOLDING(RACK_CONTROL_HEARTBEAT)},
};

static const struct fixed_register module_registers[] = {
    {"quality", "", "0 good; otherwise the data is bad", INPUT(STATUS_QUALITY)},
    {"result", "", "last exchange result", INPUT(STATUS_RESULT)},
    {"test_code", "", "self-test code", INPUT(STATUS_TEST_CODE)},
    {"age", "ms", "age of the data", INPUT(STATUS_AGE)},
    {"errors", "", "error count, wrapping", INPUT(STATUS_ERRORS)},
    {"type", "", "type index", INPUT(STATUS_TYPE)},
    {"number", "", "logical number", INPUT(STATUS_NUMBER)},
    {"confirmed", "", "1 if the rack has confirmed every output", INPUT(STATUS_CONFIRMED),
     .needs = NEEDS_OUTPUTS},
    {"confirmed_words", "", "a bit for each confirmed output word", INPUT(STATUS_CONFIRMED_WORDS),
     .needs = NEEDS_OUTPUTS},
    {"rejected_readings", "", "readings that were not borne out, wrapping", INPUT(STATUS_REJECTED),
     .needs = NEEDS_INPUTS},
    {"command", "", "1 read now, or send the outputs again; 2 self-test", HOLDING(CONTROL_COMMAND)},
    {"scan", "", "1 scanned; 0 read on demand", HOLDING(CONTROL_SCAN)},
    {"timeout", "ms", "time-out", HOLDING(CONTROL_TIMEOUT)},
    {"period", "ms", "scan period; 0 is as fast as the line allows", HOLDING(CONTROL_PERIOD)},
    {"mask", "", "channel mask", HOLDING(CONTROL_MASK), .needs = NEEDS_MASK},
};

struct lister {
    const struct tag_set *tags;
    const char *rack;
    const struct mpsu_types *types;
    void (*visit)(void *context, const struct map_entry *entry);
    void *context;
};

static void list_register(const struct lister *lister, const char *owner, unsigned base,
                          const struct fixed_register *fixed)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s%s%s.%s", lister->rack, owner[0] != '\0' ? "." : "", owner,
             fixed->name);
    lister->visit(lister->context,
                  &(struct map_entry){name, fixed->table, (uint16_t)(base + fixed->offset),
                                      fixed->is_wide ? TAG_UINT32 : TAG_UINT16,
                                      fixed->table == TABLE_HOLDING, fixed->unit,
                                      fixed->description});
}

static void list_rack_block(const struct lister *lister, const struct rack_image *image)
{
    for (size_t i = 0; i < COUNT_OF(rack_registers); i++) {
        list_register(lister, "", 0, &rack_registers[i]);
    }
    for (unsigned i = 0; i < image->listed_count; i++) {
        static const struct fixed_register pair[] = {
            {"id", "", "type index * 256 + logical number", INPUT(0)},
            {"base", "", "base address; 0 if unmapped", INPUT(1)},
        };
        char owner[24];
        snprintf(owner, sizeof owner, "listed%u", i);
        list_register(lister, owner, RACK_STATUS_LIST + 2 * i, &pair[0]);
        list_register(lister, owner, RACK_STATUS_LIST + 2 * i, &pair[1]);
    }
}

static bool is_writable(const struct lister *lister, const struct layout_area *area,
                        struct mpsu_channel channel)
{
    struct rack_action write = {RACK_WRITE, channel.module, .word = channel.number};
    if (area->form == FORM_BIT) {
        rack_action_for_channel(channel, 0, &write);
    }
    return area->is_output && tag_set_owner(lister->tags, &write) == NULL;
}

static void list_item(const struct lister *lister, const struct rack_module *module,
                      const struct layout_area *area, unsigned item)
{
    static const char *const units[] = {
        [FORM_BIT] = "", [FORM_WORD] = "", [FORM_VOLTS] = "V", [FORM_MILLIVOLTS] = "mV"};
    const struct mpsu_channel channel =
        mpsu_channel_of(module->type, module->id.number, area->is_output, item);
    enum mpsu_kind kind = channel.kind;
    const char *noun = area->is_output ? "output" : "input";
    char name[NAME_SIZE];
    char description[DESCRIPTION_SIZE];
    if (kind == MPSU_BITS && area->form == FORM_WORD) {
        snprintf(name, sizeof name, "%s.%s.%sword%u", lister->rack,
                 mpsu_module_name(lister->types, module->id).text,
                 area->is_output && rack_has_inputs(module) ? "out" : "", item);
        snprintf(description, sizeof description, "%ss from %u, as bits", noun,
                 item * MPSU_BITS_PER_WORD);
    } else {
        bool is_raw = kind == MPSU_ANALOG && area->form == FORM_WORD;
        const char *suffix = is_raw ? ".raw" : area->form == FORM_MILLIVOLTS ? ".mv" : "";
        noun = kind != MPSU_COUNTERS ? noun : area->is_output ? "preset of counter" : "counter";
        snprintf(name, sizeof name, "%s.%s%s", lister->rack,
                 mpsu_channel_name(lister->types, channel).text, suffix);
        snprintf(description, sizeof description, "%s %u%s", noun, item,
                 is_raw ? ", raw word" : "");
    }
    uint16_t address = (uint16_t)(module->base + area->offset + item * area->width);
    lister->visit(lister->context,
                  &(struct map_entry){name, area->table, address, layout_type(area->form),
                                      is_writable(lister, area, channel), units[area->form],
                                      description});
}

static void list_module(const struct lister *lister, const struct rack_module *module)
{
    const struct layout layout = layout_of(module->type);
    for (size_t i = 0; i < layout.count; i++) {
        for (unsigned item = 0; item < layout.areas[i].items; item++) {
            list_item(lister, module, &layout.areas[i], item);
        }
    }
    for (size_t i = 0; i < COUNT_OF(module_registers); i++) {
        enum needs needs = module_registers[i].needs;
        if ((needs != NEEDS_MASK || module->type->has_mask) &&
            (needs != NEEDS_INPUTS || rack_has_inputs(module)) &&
            (needs != NEEDS_OUTPUTS || mpsu_holds_outputs(module->type))) {
            list_register(lister, mpsu_module_name(lister->types, module->id).text, module->base,
                          &module_registers[i]);
        }
    }
}

struct map_entry map_tag_entry(const struct tag_set *tags, const struct config_tag *tag)
{
    bool writable = tag->has_address && tag->source.is_output &&
                    (tag->table == TABLE_COILS || tag->table == TABLE_HOLDING) &&
                    tag_set_rival(tags, tag) == NULL;
    return (struct map_entry){tag->name, tag->table, tag->address,    tag->type,
                              writable,  tag->unit,  tag->description};
}

static void list_tag(const struct lister *lister, const struct config_tag *tag)
{
    if (tag->has_address) {
        const struct map_entry entry = map_tag_entry(lister->tags, tag);
        lister->visit(lister->context, &entry);
    }
    if (tag->has_status_address) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%s.status", tag->name);
        lister->visit(lister->context,
                      &(struct map_entry){name, tag->status_table, tag->status_address, TAG_UINT16,
                                          false, "", "0 in range; 1 below; 2 above; 3 source bad"});
    }
}

void map_list(const struct tag_set *tags, const struct rack_image *image,
              void (*visit)(void *context, const struct map_entry *entry), void *context)
{
    const struct config_rack *config = tag_set_config(tags);
    const struct lister lister = {tags, config->name, image->types, visit, context};
    list_rack_block(&lister, image);
    for (unsigned base = MPSU_FIRST_BASE; base <= MPSU_LAST_BASE; base += MPSU_BLOCK_SIZE) {
        const struct rack_module *module = rack_module_at_address(image, (uint16_t)base);
        if (module != NULL) {
            list_module(&lister, module);
        }
    }
    for (size_t i = 0; i < config->tag_count; i++) {
        list_tag(&lister, &config->tags[i]);
    }
}

bool map_locate(const struct rack_module *module, struct mpsu_channel channel,
                enum config_table *table, uint16_t *address)
{
    if (module->base == 0) {
        return false;
    }
    const struct layout layout = layout_of(module->type);
    for (size_t i = 0; i < layout.count; i++) {
        const struct layout_area *area = &layout.areas[i];
        if (area->is_output == channel.is_output) {
            *table = area->table;
            *address = (uint16_t)(module->base + area->offset + channel.number * area->width);
            return true;
        }
    }
    return false;
}

const char *map_table_name(enum config_table table)
{
    static const char *const names[TABLE_COUNT] = {"coil", "discrete", "input", "holding"};
    return names[table];
}

const char *map_type_name(enum config_tag_type type)
{
    static const char *const names[] = {"bit", "int16", "uint16", "int32", "uint32", "float32"};
    return names[type];
}

unsigned map_reference(enum config_table table, uint16_t address)
{
    static const unsigned firsts[TABLE_COUNT] = {1, 100001, 300001, 400001};
    return firsts[table] + address;
}
