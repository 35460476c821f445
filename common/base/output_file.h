/* A file that appears whole or not at all, so that a failed run never destroys what was there. */
#ifndef IW_BASE_OUTPUT_FILE_H
#define IW_BASE_OUTPUT_FILE_H

#include <stdio.h>

#include "base/error.h"

typedef struct {
    FILE *stream;
    char *path;
    char *draft_path; /* NULL where the path is a device, a pipe or a link, which is written in place */
} iw_output_file;

/* After a successful open, call exactly one of commit and discard. */
bool iw_output_file_open(iw_output_file *self, const char *path, iw_error *error);
bool iw_output_file_commit(iw_output_file *self, iw_error *error);
void iw_output_file_discard(iw_output_file *self);

#endif
