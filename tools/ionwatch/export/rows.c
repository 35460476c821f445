#include "export/rows.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

iw_rows iw_rows_start(const char *type, const char *const *columns, bool is_json)
{
    for (size_t i = 0; !is_json && columns[i] != NULL; i++) {
        printf("%s%c", columns[i], columns[i + 1] != NULL ? ',' : '\n');
    }
    return (iw_rows){.is_json = is_json, .type = type, .columns = columns};
}

static const char *open_cell(iw_rows *self)
{
    if (self->is_json && self->column == 0) {
        self->json = iw_json_start_line(stdout, self->type);
    }
    return self->columns[self->column];
}

static void close_cell(iw_rows *self)
{
    bool is_last = self->columns[++self->column] == NULL;
    self->column = is_last ? 0 : self->column;
    if (!self->is_json) {
        putchar(is_last ? '\n' : ',');
    } else if (is_last) {
        iw_json_end_line(&self->json);
    }
}

static void write_quoted(const char *text)
{
    putchar('"');
    /* A signal's name comes from a station, and a spreadsheet would run one that starts like a formula. */
    if (text[0] != '\0' && strchr("=+-@", text[0]) != NULL) {
        putchar('\'');
    }
    for (; *text != '\0'; text++) {
        if (*text == '"') {
            putchar('"');
        }
        putchar(*text);
    }
    putchar('"');
}

void iw_rows_text(iw_rows *self, const char *text)
{
    const char *key = open_cell(self);
    if (self->is_json) {
        iw_json_text(&self->json, key, text);
    } else {
        write_quoted(text);
    }
    close_cell(self);
}

void iw_rows_time(iw_rows *self, iw_time time)
{
    const char *key = open_cell(self);
    char text[IW_TIME_TEXT_SIZE];
    if (self->is_json) {
        iw_json_time(&self->json, key, time);
    } else if (time != 0) {
        write_quoted(iw_time_format(time, text));
    }
    close_cell(self);
}

void iw_rows_number(iw_rows *self, double value, int decimals)
{
    const char *key = open_cell(self);
    if (self->is_json) {
        iw_json_number(&self->json, key, value, decimals);
    } else if (isfinite(value)) {
        printf("%.*f", decimals, value);
    }
    close_cell(self);
}

void iw_rows_count(iw_rows *self, uint64_t count)
{
    const char *key = open_cell(self);
    if (self->is_json) {
        iw_json_count(&self->json, key, count);
    } else {
        printf("%" PRIu64, count);
    }
    close_cell(self);
}
