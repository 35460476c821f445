/* Results are built once as JSON, and shown from there as text, CSV or a page of HTML. */
#ifndef IW_TOOLS_SBAS_DOCUMENT_H
#define IW_TOOLS_SBAS_DOCUMENT_H

#include <stdio.h>

#include "base/error.h"
#include "sbas/stored.h"

/* A list of these ends with a NULL key. A key of facts may go down one object: "temporal.lifetime_s". */
typedef struct {
    const char *key, *title;
    int decimals;
    bool as_percent;
} iw_column;

/* Appends a warning to a JSON array; the first also logs it. */
void iw_note(json_t *notes, const char *format, ...) IW_PRINTF(2);
void iw_note_quietly(json_t *notes, const char *format, ...) IW_PRINTF(2);

/* One line. */
void iw_print_json(FILE *stream, const json_t *json);

/* Facts that are missing or null are left out. */
void iw_print_facts(FILE *stream, const json_t *object, const iw_column *facts);
void iw_print_table(FILE *stream, const char *title, const json_t *rows, size_t rows_max,
                    const iw_column *columns);
void iw_print_csv(FILE *stream, const json_t *rows, const iw_column *columns);

/* Every text given to these is escaped. The page begins with the result's "notes". */
void iw_html_begin(FILE *stream, const char *title, const json_t *result);
void iw_html_text(FILE *stream, const char *text);
void iw_html_element(FILE *stream, const char *tag, const char *text);
void iw_html_facts(FILE *stream, const json_t *object, const iw_column *facts);
void iw_html_table(FILE *stream, const json_t *rows, size_t rows_max, const iw_column *columns);
void iw_html_end(FILE *stream, const json_t *result);

/* The command line as one JSON string, without --threads. Call before it is parsed. */
json_t *iw_command_line_json(const char *command, int argc, char **argv);

#endif
