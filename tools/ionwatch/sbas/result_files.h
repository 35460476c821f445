/* The files that a long run writes at its end. */
#ifndef IW_TOOLS_SBAS_RESULT_FILES_H
#define IW_TOOLS_SBAS_RESULT_FILES_H

#include <stdio.h>

#include "base/options.h"

/* A list of these ends with a NULL `fill`. Those with a NULL path are passed over. */
typedef struct {
    const char *path;
    void (*fill)(FILE *stream, const void *context);
} iw_result_file;

/* Before a long run: each can be made, and is neither another of them nor an operand, nor one of the
 * `inputs`, any of which may be NULL. */
bool iw_result_files_check(const iw_result_file *files, iw_operands operands, const char *const *inputs,
                           size_t input_count, iw_error *error);
bool iw_result_files_write(const iw_result_file *files, const void *context, iw_error *error);

#endif
