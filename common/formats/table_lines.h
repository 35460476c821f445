/* The rows of a table as UTF-8 text, for table.c. */
#ifndef IW_FORMATS_TABLE_LINES_H
#define IW_FORMATS_TABLE_LINES_H

#include "formats/dataset.h"
#include "formats/input.h"

typedef struct {
    iw_input *input;
    enum {
        IW_TABLE_BYTES,
        IW_TABLE_UTF16_LITTLE,
        IW_TABLE_UTF16_BIG
    } encoding;
    unsigned char buffer[4096];
    size_t buffered, used;
    bool after_return;
    long line, lines_ended; /* `line` is where `text` starts */
    char text[IW_LINE_LENGTH_MAX + 4];
} iw_table_lines;

/* `self` starts zeroed. Afterwards, destroy its input. */
bool iw_table_lines_open(iw_table_lines *self, const char *path, iw_error *error);

/* Where a cell opens with a quote after `separator`, a line end inside it is read as a space. */
iw_read_status iw_table_lines_next(iw_table_lines *self, char separator, iw_error *error);

#endif
