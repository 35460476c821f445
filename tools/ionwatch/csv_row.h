/* A row of CSV built in memory, since printf takes most of the time where rows come by the million. */
#ifndef IW_TOOLS_CSV_ROW_H
#define IW_TOOLS_CSV_ROW_H

#include <stdio.h>

/* Start from {0}. Cells that do not fit are cut. */
typedef struct {
    size_t length;
    char text[256];
} iw_csv_row;

/* `text` must need no quotes. */
void iw_csv_text(iw_csv_row *self, const char *text);

/* Empty if not finite. At most 9 decimals. */
void iw_csv_number(iw_csv_row *self, double value, int decimals);

/* Ends the line and empties the row, which must have a cell. Its text stays, so setting `length` back keeps
 * the first cells for the next row. */
void iw_csv_write(iw_csv_row *self, FILE *stream);

#endif
