/* CSV tables as people save them: columns in any order and letter case, title rows, comments, blank lines,
 * quotes, any line end, UTF-8 or UTF-16, compression, and tabs or semicolons with decimal commas. */
#ifndef IW_FORMATS_TABLE_H
#define IW_FORMATS_TABLE_H

#include "base/gps_time.h"
#include "formats/dataset.h"

/* A list of these ends with a NULL name. Below, `column` is an index into that list. */
typedef struct {
    const char *name;
    bool required;
} iw_table_column;

typedef struct iw_table iw_table;

/* Reads up to the header. `columns` must outlive the table. */
iw_table *iw_table_open(const char *path, const iw_table_column *columns, iw_error *error);
void iw_table_close(iw_table *self);

/* Moves to the next row. Fails for an empty required cell, and at the end of a table with no rows. */
iw_read_status iw_table_next(iw_table *self, iw_error *error);

/* Trimmed; empty for an absent column. Valid until the next row. */
const char *iw_table_text(const iw_table *self, size_t column);

/* An empty optional cell leaves the value as it is. */
bool iw_table_number(const iw_table *self, size_t column, double minimum, double maximum, double *value,
                     iw_error *error);
bool iw_table_time(const iw_table *self, size_t column, iw_time *time, iw_error *error);

/* A message that names the file and the current row's line. */
void iw_table_explain(const iw_table *self, iw_error *error, const char *format, ...) IW_PRINTF(3);
#define iw_table_fail(...) (iw_table_explain(__VA_ARGS__), false)

#endif
