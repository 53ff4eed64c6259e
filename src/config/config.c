#include "config/config.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "build.h"

enum { FIRST_READ = 65536, MEBIBYTE = 1024 * 1024 };

static bool read_document(struct document *document, const uint8_t *bytes, size_t size)
{
    if (size > CONFIG_MAX_FILE_SIZE) {
        return config_fault(document, 1, "the file is too large; the limit is %d MiB",
                            CONFIG_MAX_FILE_SIZE / MEBIBYTE);
    }
    return config_decode(document, bytes, size) && config_split(document);
}

static bool build(struct document *document, struct config *config)
{
    if (!config_check_sections(document) || !config_build_types(document, &config->types) ||
        !config_build_service(document, config) || !config_build_links(document, config)) {
        return false;
    }
    for (size_t i = 0; i < config->rack_count; i++) {
        config->racks[i].types = &config->types;
    }
    return config_build_modules(document, config) && config_build_tags(document, config);
}

struct config *config_parse(const char *name, const uint8_t *bytes, size_t size,
                            struct error *error)
{
    struct document document = {.file = name, .error = error};
    struct config *config = memory_new(1, sizeof *config);
    config->files = memory_new(1, sizeof *config->files);
    config->files[config->file_count++] = memory_copy_text(name);
    bool ok = read_document(&document, bytes, size) && build(&document, config);
    config_document_free(&document);
    if (!ok) {
        config_free(config);
        return NULL;
    }
    return config;
}

/* Stops one byte past the limit. The file may be a pipe, so its size is not asked for. */
static uint8_t *read_all(FILE *file, size_t *size)
{
    uint8_t *bytes = NULL;
    size_t room = 0;
    *size = 0;
    while (*size == room && room <= CONFIG_MAX_FILE_SIZE) {
        room = room < CONFIG_MAX_FILE_SIZE / 4 ? 2 * room + FIRST_READ : CONFIG_MAX_FILE_SIZE + 1;
        bytes = memory_resize(bytes, room, 1);
        *size += fread(bytes + *size, 1, room - *size, file);
    }
    return bytes;
}

/* NULL after a fault. */
static uint8_t *read_file(const char *path, size_t *size, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        error_system(error, "%s: cannot open the configuration", path);
        return NULL;
    }
    uint8_t *bytes = read_all(file, size);
    if (ferror(file)) {
        error_system(error, "%s: cannot read the configuration", path);
        free(bytes);
        bytes = NULL;
    }
    fclose(file);
    return bytes;
}

struct config *config_load(const char *path, struct error *error)
{
    size_t size;
    uint8_t *bytes = read_file(path, &size, error);
    struct config *config = bytes != NULL ? config_parse(path, bytes, size, error) : NULL;
    free(bytes);
    return config;
}

bool config_load_types(const char *path, struct mpsu_types *types, struct error *error)
{
    struct document document = {.file = path, .error = error};
    size_t size;
    uint8_t *bytes = read_file(path, &size, error);
    bool ok = bytes != NULL && read_document(&document, bytes, size) &&
              config_build_types(&document, types);
    config_document_free(&document);
    free(bytes);
    return ok;
}

static void free_rack(struct config_rack *rack)
{
    for (size_t i = 0; i < rack->tag_count; i++) {
        free(rack->tags[i].name);
        free(rack->tags[i].unit);
        free(rack->tags[i].description);
        for (size_t k = 0; rack->tags[i].states != NULL && k < 1U << rack->tags[i].bits; k++) {
            free(rack->tags[i].states[k]);
        }
        free(rack->tags[i].states);
    }
    free(rack->tags);
    free(rack->modules);
    net_list_free(&rack->port.allow);
    free(rack->port.path);
    free(rack->name);
}

void config_free(struct config *config)
{
    if (config == NULL) {
        return;
    }
    for (size_t i = 0; i < config->tcp_count; i++) {
        free(config->tcp[i].name);
        net_list_free(&config->tcp[i].allow);
        net_list_free(&config->tcp[i].allow_write);
        net_list_free(&config->tcp[i].priority);
    }
    for (size_t i = 0; i < config->rtu_count; i++) {
        free(config->rtu[i].name);
        free(config->rtu[i].port.path);
    }
    for (size_t i = 0; i < config->rack_count; i++) {
        free_rack(&config->racks[i]);
    }
    for (size_t i = 0; i < config->monitor.host_count; i++) {
        free(config->monitor.hosts[i]);
    }
    free(config->monitor.hosts);
    net_list_free(&config->monitor.allow);
    for (size_t i = 0; i < config->file_count; i++) {
        free(config->files[i]);
    }
    free(config->files);
    free(config->tcp);
    free(config->rtu);
    free(config->racks);
    free(config->gateway.state_dir);
    free(config->gateway.control_socket);
    free(config);
}
