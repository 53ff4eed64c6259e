#include "plant.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "drivers/drivers.h"

static bool open_state(struct plant *plant, const struct config *config, struct log *log,
                       struct error *error)
{
    const char *directory = config->gateway.state_dir;
    if (directory == NULL) {
        log_say(log, LEVEL_WARNING,
                "no state_dir is set in [gateway]: outputs and totals are forgotten at a restart, "
                "nothing is recorded, and mpsuctl has no socket unless control_socket is set");
        return true;
    }
    plant->store = store_open(directory, log, error);
    if (plant->store == NULL && (errno == ENOSPC || errno == EDQUOT)) {
        log_say(log, LEVEL_ERROR, "%s; running without it", error->text);
        return true;
    }
    if (plant->store != NULL && config->recorder.enabled) {
        plant->archive = archive_open(directory, &config->recorder, log);
        plant->journal = archive_journal(plant->archive);
    }
    return plant->store != NULL;
}

static void log_warning(void *log, const char *text)
{
    log_say(log, LEVEL_WARNING, "%s", text);
}

static void warn_of_unrecorded(const struct plant *plant, const struct config_device *config)
{
    for (size_t i = 0; plant->archive == NULL && i < config->tag_count; i++) {
        if (config->tags[i].record != RECORD_OFF) {
            log_say(plant->log, LEVEL_WARNING,
                    "%s: tags such as %s ask to be recorded, but the recorder is off; it needs "
                    "state_dir, and enabled = yes",
                    config->name, config->tags[i].name);
            return;
        }
    }
}

static void install_tags(const struct plant *plant, struct map_unit *unit,
                         const struct config_device *config)
{
    struct tag_set *tags = tag_set_new(config, unit->device, plant->archive, plant->journal);
    struct tag_set *previous = unit->tags;
    warn_of_unrecorded(plant, config);
    device_lock(unit->device);
    if (previous != NULL) {
        tag_set_inherit(tags, previous);
        tag_set_tick(tags, clock_now(), clock_utc());
        tag_set_warn_of_missing(tags, plant->log);
    }
    unit->tags = tags;
    unit->device->driver->life->observe(unit->device, tag_set_observer(tags));
    device_unlock(unit->device);
    if (previous != NULL) {
        tag_set_free(previous);
    }
}

bool plant_open(struct plant *plant, const struct config *config, struct log *log,
                struct trace *trace, struct error *error)
{
    plant->log = log;
    if (!open_state(plant, config, log, error)) {
        return false;
    }
    const struct device_services services = {config,         log,           trace, plant->store,
                                             plant->archive, plant->journal};
    plant->map = (struct map){memory_new(config->device_count, sizeof(struct map_unit)),
                              config->device_count, config};
    struct device *previous = NULL;
    for (size_t i = 0; i < config->device_count; i++) {
        const struct config_device *section = config->devices[i];
        const struct device_driver *driver = drivers_find(section->kind);
        previous = driver->life->open(
            section, &services, previous != NULL && previous->driver == driver ? previous : NULL);
        plant->map.units[i] = (struct map_unit){
            .id = section->unit,
            .input_id = section->input_unit,
            .device = previous,
            .write_reply = config->gateway.write_reply,
        };
        install_tags(plant, &plant->map.units[i], section);
    }
    return true;
}

static const struct device_life *life_of(const struct plant *plant, size_t unit)
{
    return plant->map.units[unit].device->driver->life;
}

void plant_start(struct plant *plant, const struct config *config)
{
    config_warnings(config, log_warning, plant->log);
    drivers_warn_of_strays(config, log_warning, plant->log);
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        life_of(plant, i)->start(plant->map.units[i].device);
    }
}

void plant_request_stop(struct plant *plant)
{
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        life_of(plant, i)->request_stop(plant->map.units[i].device);
    }
}

bool plant_has_stopped(struct plant *plant)
{
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        if (!life_of(plant, i)->has_stopped(plant->map.units[i].device)) {
            return false;
        }
    }
    return true;
}

void plant_close(struct plant *plant)
{
    for (size_t i = plant->map.unit_count; i-- > 0;) {
        life_of(plant, i)->close(plant->map.units[i].device);
        tag_set_free(plant->map.units[i].tags);
    }
    free(plant->map.units);
    if (plant->archive != NULL) {
        archive_close(plant->archive);
    }
    store_close(plant->store);
}

static const struct config_device *section_of(const struct map_unit *unit,
                                              const struct config *config)
{
    const struct config_device *running = unit->device->config;
    const struct config_device *section =
        config_find_device(config, running->name, strlen(running->name));
    return section != NULL && section->kind == running->kind ? section : NULL;
}

const struct config_device *plant_missing_device(const struct plant *plant,
                                                 const struct config *config)
{
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        if (section_of(&plant->map.units[i], config) == NULL) {
            return plant->map.units[i].device->config;
        }
    }
    return NULL;
}

void plant_reconfigure(struct plant *plant, const struct config *config)
{
    config_warnings(config, log_warning, plant->log);
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        struct map_unit *unit = &plant->map.units[i];
        const struct config_device *section = section_of(unit, config);
        life_of(plant, i)->reconfigure(unit->device, section);
        install_tags(plant, unit, section);
    }
}

void plant_tick(struct plant *plant)
{
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        struct map_unit *unit = &plant->map.units[i];
        device_lock(unit->device);
        tag_set_tick(unit->tags, clock_now(), clock_utc());
        tag_set_warn_of_missing(unit->tags, plant->log);
        device_unlock(unit->device);
    }
}

const char *plant_hung_device(struct plant *plant)
{
    for (size_t i = 0; i < plant->map.unit_count; i++) {
        if (!life_of(plant, i)->is_alive(plant->map.units[i].device, clock_now())) {
            return device_name(plant->map.units[i].device);
        }
    }
    return NULL;
}
