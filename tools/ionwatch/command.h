/* A subcommand. The file commands/NAME.c defines `const iw_command iw_command_NAME`. */
#ifndef IW_TOOLS_COMMAND_H
#define IW_TOOLS_COMMAND_H

#include "base/options.h"

typedef struct {
    const char *name; /* one word or two: "rot", "calibrate thresholds" */
    const char *summary;
    int (*run)(int argc, char **argv); /* argv[0] is the name's last word; returns the exit status */
} iw_command;

#endif
