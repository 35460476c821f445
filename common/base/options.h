/* Command lines from a table: each option's name, help, limits and destination on one row. */
#ifndef IW_BASE_OPTIONS_H
#define IW_BASE_OPTIONS_H

#include <stddef.h>

#include "base/error.h"

enum {
    IW_EXIT_OK = 0,
    IW_EXIT_FAILURE = 1,
    IW_EXIT_USAGE = 2,
};

/* Exactly one destination is set; it keeps its default where the option is absent. */
typedef struct {
    const char *name;       /* without the dashes; NULL ends a table */
    const char *value_name; /* NULL for a flag */
    const char *help;
    char letter;
    bool command_line_only; /* not a key of a configuration file */
    bool *flag;
    const char **text;
    double *number;
    long *integer;
    double minimum, maximum;                                          /* of a number or an integer */
    bool (*parse)(void *context, const char *value, iw_error *error); /* called at each occurrence */
    void *context;

} iw_option;

#define IW_OPTION_TABLES_MAX 8

typedef struct {
    const char *synopsis;    /* "ionwatch rot PATH..." */
    const char *description; /* printed by --help */
    const iw_option *tables[IW_OPTION_TABLES_MAX];
    const char *operand_name; /* "PATH"; NULL where none is taken */
    size_t operands_min;
    size_t operands_max; /* 0 for no limit */
} iw_usage;

/* Points into argv. */
typedef struct {
    char **values;
    size_t count;
} iw_operands;

/* Parses argv[1] onward, moving the operands to its front. Handles --help and --version.
 * False where the program should now end with *exit_status; the reason has been printed. */
bool iw_options_parse(const iw_usage *usage, int argc, char **argv, iw_operands *operands, int *exit_status);

/* Whether a command line, before it is parsed, names this option. */
bool iw_option_is_named(const iw_option *option, int argc, char *const *argv);

/* For an option that is not a flag. An error names the option, after `dashes`. */
bool iw_option_store(const iw_option *option, const char *dashes, const char *value, iw_error *error);

/* Each prints its message and returns the exit status that goes with it. */
int iw_exit_usage(const iw_usage *usage, const char *message);
int iw_exit_failure(const iw_error *error);

#endif
