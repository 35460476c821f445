/* A table's rows as CSV or as JSON lines, from one description. */
#ifndef IW_TOOLS_EXPORT_ROWS_H
#define IW_TOOLS_EXPORT_ROWS_H

#include "engine/json.h"

typedef struct {
    bool is_json;
    const char *type;           /* of a JSON line */
    const char *const *columns; /* ends with NULL */
    size_t column;              /* the next */
    iw_json json;
} iw_rows;

/* Writes CSV's header. Each call after it fills the next column, and the last column ends the row. */
iw_rows iw_rows_start(const char *type, const char *const *columns, bool is_json);

/* CSV quotes all text, so that a reader can tell the station 1E10 from a number. */
void iw_rows_text(iw_rows *self, const char *text);

/* Empty or null for a time of 0, and for a number that is not finite. */
void iw_rows_time(iw_rows *self, iw_time time);
void iw_rows_number(iw_rows *self, double value, int decimals);
void iw_rows_count(iw_rows *self, uint64_t count);

#endif
