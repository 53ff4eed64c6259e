/* Finds a command in the tables of the rack or of the recorders, and runs it. */
#include <string.h>

#include "commands.h"
#include "sim.h"

enum { MOST_WORDS = 16 };

static const struct command *const rack_tables[] = {rack_commands, line_commands, NULL};
static const struct command *const svr_tables[] = {svr_channel_commands, svr_archive_commands,
                                                   svr_unit_commands,    svr_fault_commands,
                                                   line_commands,        NULL};

static const struct command *find_command(const struct command *const *tables, const char *name)
{
    for (; *tables != NULL; tables++) {
        for (const struct command *command = *tables; command->name != NULL; command++) {
            if (strcmp(name, command->name) == 0) {
                return command;
            }
        }
    }
    return NULL;
}

bool commands_run(struct sim *sim, char *line, struct error *answer)
{
    char *words[MOST_WORDS + 1] = {0};
    size_t count = 0;
    char *rest;
    while (count < MOST_WORDS && (words[count] = strtok_r(line, " \t\r\n", &rest)) != NULL) {
        line = NULL;
        count++;
    }
    answer->text[0] = '\0';
    const char *name = count > 0 ? words[0] : "";
    const struct command *command =
        find_command(sim->bus.count > 0 ? svr_tables : rack_tables, name);
    if (command == NULL) {
        return error_set(answer, "there is no command \"%s\"; --help lists them", name);
    }
    if (count - 1 < command->least || count - 1 > command->most) {
        return error_set(answer, "usage: %s %s", command->name, command->usage);
    }
    /* Units poll and record lazily, so they catch up before they are looked at or changed. */
    for (size_t i = 0; i < sim->bus.count; i++) {
        svr_station_catch_up(sim->bus.stations[i]);
    }
    return command->run(sim, words + 1, answer);
}

static void print_tables(FILE *stream, const struct command *const *tables)
{
    for (; *tables != NULL; tables++) {
        for (const struct command *command = *tables; command->name != NULL; command++) {
            fprintf(stream, "  %-8s %-20s %s\n", command->name, command->usage, command->meaning);
        }
    }
}

void commands_print_help(FILE *stream)
{
    fputs("Commands:\n", stream);
    print_tables(stream, rack_tables);
    fputs("\nFaults, which strike the next exchange unless told otherwise:\n", stream);
    for (unsigned kind = 0; kind < FAULT_KINDS; kind++) {
        fprintf(stream, "  %-12s %s\n", fault_name(kind), fault_meaning(kind));
    }
    fputs("\nCommands with --svr188. UNIT is an address, UNITS may also be all, CHANNEL is\n"
          "ADDRESS.NAME, and KINDS is a list of " SVR_FAULT_NAMES ":\n",
          stream);
    print_tables(stream, svr_tables);
}
