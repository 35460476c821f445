#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "command.h"
#include "command_list.h"

#define DECLARE(name) extern const iw_command iw_command_##name;
#define ADDRESS(name) &iw_command_##name,

IW_COMMANDS(DECLARE)
static const iw_command *const COMMANDS[] = {IW_COMMANDS(ADDRESS) NULL};

static bool first_word_is(const iw_command *command, const char *word)
{
    size_t length = strcspn(command->name, " ");
    return strlen(word) == length && strncmp(command->name, word, length) == 0;
}

/* How many of the arguments spell the command's name; 0 if they do not. */
static int words_matched(const iw_command *command, int argc, char **argv)
{
    if (!first_word_is(command, argv[1])) {
        return 0;
    }
    const char *space = strchr(command->name, ' ');
    if (space == NULL) {
        return 1;
    }
    return argc > 2 && strcmp(space + 1, argv[2]) == 0 ? 2 : 0;
}

/* Lists the commands that start with `word`, or all where it is NULL. */
static void print_help(FILE *stream, const char *word)
{
    fputs(
        "Usage: ionwatch COMMAND [OPTION]...\n\n"
        "Watches the ionosphere for satellite landing systems. Not certified for navigation.\n\nCommands:\n",
        stream);
    for (const iw_command *const *command = COMMANDS; *command != NULL; command++) {
        if (word == NULL || first_word_is(*command, word)) {
            fprintf(stream, "  %-22s %s\n", (*command)->name, (*command)->summary);
        }
    }
    fputs("\nEach command takes --help and --version.\n", stream);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static int dispatch(int argc, char **argv)
{
    const char *group = NULL;
    for (const iw_command *const *command = COMMANDS; argc > 1 && *command != NULL; command++) {
        int words = words_matched(*command, argc, argv);
        if (words > 0) {
            return (*command)->run(argc - words, argv + words);
        }
        group = first_word_is(*command, argv[1]) ? argv[1] : group;
    }
    int next = group != NULL ? 2 : 1;
    if (next >= argc) {
        iw_log(IW_LOG_ERROR, "a command is missing");
    } else if (asks_for_help(argv[next])) {
        print_help(stdout, group);
        return IW_EXIT_OK;
    } else if (strcmp(argv[next], "--version") == 0) {
        puts("ionwatch " IW_VERSION);
        return IW_EXIT_OK;
    } else {
        iw_log(IW_LOG_ERROR, "unknown command '%s'", argv[next]);
    }
    print_help(stderr, group);
    return IW_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout) != 0) {
        iw_log(IW_LOG_ERROR, "cannot write standard output: %s", strerror(errno));
        return IW_EXIT_FAILURE;
    }
    return status;
}
