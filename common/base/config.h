/* A service's configuration file. Its keys are the names of the options, so one table describes both. */
#ifndef IW_BASE_CONFIG_H
#define IW_BASE_CONFIG_H

#include "base/options.h"

/* The key that stands for an operand. */
#define IW_CONFIG_OPERAND_KEY "input"

/* Owns the texts that the options and the operands point to. Starts zeroed. */
typedef struct {
    char **texts, **operands;
    size_t text_count, text_capacity, operand_count, operand_capacity;
} iw_config;

/* Sets each option that the command line `argv` does not name. A relative path is taken from the file's
 * folder, where the option's value_name has FILE, FOLDER or PATH in it. */
bool iw_config_load(iw_config *self, const char *path, const iw_usage *usage, int argc, char *const *argv,
                    iw_error *error);
void iw_config_clear(iw_config *self);

#endif
