#include "formats/table.h"

#include <assert.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "formats/table_lines.h"

enum {
    CELLS_MAX = 512,
    COLUMNS_MAX = 64,
    TITLE_LINES_MAX = 200,
    VALUE_SIZE = 64,
};

static const size_t ABSENT = CELLS_MAX;

struct iw_table {
    iw_table_lines lines;
    const iw_table_column *columns;
    size_t cell_of[COLUMNS_MAX];
    char separator;
    size_t header_cells, cell_count;
    char *cells[CELLS_MAX];
    char row[IW_LINE_LENGTH_MAX + 4];
    bool has_rows;
};

void iw_table_explain(const iw_table *self, iw_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    iw_error_set_at(error, iw_input_name(self->lines.input), self->lines.line, "%s", error->message);
}

/* Copies one cell without its quotes and outer blanks. Returns where it ends in the line. */
static const char *take_cell(const char *line, char separator, char *cell)
{
    char *end = cell;
    line += strspn(line, separator == '\t' ? " " : " \t");
    bool quoted = *line == '"';
    for (line += quoted; *line != '\0' && (quoted || *line != separator); line++) {
        if (quoted && *line == '"' && line[1] != '"') {
            quoted = false;
        } else if (end > cell || *line != ' ') {
            line += quoted && *line == '"';
            *end++ = *line;
        }
    }
    while (end > cell && (end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    *end = '\0';
    return line;
}

/* Empty cells at the end are not counted. */
static void split(iw_table *self)
{
    const char *line = self->lines.text;
    char *cell = self->row;
    self->cell_count = 0;
    for (size_t i = 0; i < CELLS_MAX; i++) {
        line = take_cell(line, self->separator, cell);
        self->cells[i] = cell;
        self->cell_count = *cell != '\0' ? i + 1 : self->cell_count;
        cell += strlen(cell) + 1;
        if (*line++ == '\0') {
            break;
        }
    }
}

/* By letters and digits alone, so that "Lat (deg)" is lat_deg. */
static bool names_match(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a != '\0' && !isalnum((unsigned char)*a)) {
            a++;
        }
        while (*b != '\0' && !isalnum((unsigned char)*b)) {
            b++;
        }
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == '\0' && *b == '\0';
        }
    }
}

/* Takes the split line as the header. Returns how many columns it names; `fault` is empty if it will do. */
static size_t map_columns(iw_table *self, iw_error *fault)
{
    size_t named = 0;
    fault->message[0] = '\0';
    for (size_t c = 0; self->columns[c].name != NULL; c++) {
        assert(c < COLUMNS_MAX);
        size_t matches = 0;
        self->cell_of[c] = ABSENT;
        for (size_t i = 0; i < self->cell_count; i++) {
            if (names_match(self->cells[i], self->columns[c].name)) {
                self->cell_of[c] = i;
                matches++;
            }
        }
        named += matches > 0;
        if (fault->message[0] == '\0' && (matches > 1 || (matches == 0 && self->columns[c].required))) {
            iw_table_explain(self, fault, "the header %s the column %s", matches > 1 ? "repeats" : "lacks",
                             self->columns[c].name);
        }
    }
    self->header_cells = self->cell_count;
    return named;
}

static void explain_missing_header(const iw_table *self, iw_error *error)
{
    iw_error_set_at(error, iw_input_name(self->lines.input), 1, "no header found; expected the columns");
    for (const iw_table_column *column = self->columns; column->name != NULL; column++) {
        if (column->required) {
            iw_error_set(error, "%s %s", error->message, column->name);
        }
    }
}

/* Where no line will do, the error is about the one that came closest. */
static bool find_header(iw_table *self, iw_error *error)
{
    size_t most_named = 0;
    explain_missing_header(self, error);
    while (self->lines.line < TITLE_LINES_MAX &&
           iw_table_lines_next(&self->lines, '\0', error) == IW_READ_OK) {
        for (const char *separator = ",;\t| "; *separator != '\0'; separator++) {
            iw_error fault;
            self->separator = *separator;
            split(self);
            size_t named = map_columns(self, &fault);
            bool is_prose = *separator == ' ' && named < self->cell_count;
            if (named > 0 && fault.message[0] == '\0' && !is_prose) {
                return true;
            }
            if (named > most_named && !is_prose) {
                most_named = named;
                *error = fault;
            }
        }
    }
    return false;
}

iw_table *iw_table_open(const char *path, const iw_table_column *columns, iw_error *error)
{
    iw_table *self = iw_allocate(1, sizeof *self);
    self->columns = columns;
    if (!iw_table_lines_open(&self->lines, path, error) || !find_header(self, error)) {
        iw_table_close(self);
        return NULL;
    }
    return self;
}

void iw_table_close(iw_table *self)
{
    if (self != NULL) {
        iw_input_destroy(self->lines.input);
        free(self);
    }
}

const char *iw_table_text(const iw_table *self, size_t column)
{
    return self->cell_of[column] < self->cell_count ? self->cells[self->cell_of[column]] : "";
}

/* As in files that were joined end to end. */
static bool repeats_header(const iw_table *self)
{
    for (size_t c = 0; self->columns[c].name != NULL; c++) {
        if (self->cell_of[c] != ABSENT && !names_match(iw_table_text(self, c), self->columns[c].name)) {
            return false;
        }
    }
    return true;
}

static bool check_row(const iw_table *self, iw_error *error)
{
    if (self->cell_count > self->header_cells) {
        return iw_table_fail(
            self, error, "%zu values, but the header has %zu columns%s", self->cell_count, self->header_cells,
            self->separator == ',' ? "; decimal commas need semicolons between columns" : "");
    }
    for (size_t c = 0; self->columns[c].name != NULL; c++) {
        if (self->columns[c].required && *iw_table_text(self, c) == '\0') {
            return iw_table_fail(self, error, "%s has no value", self->columns[c].name);
        }
    }
    return true;
}

/* A spreadsheet's #DIV/0!, #N/A or #### in the first column must not hide its row. */
static bool is_comment(const iw_table *self)
{
    const char *first = self->cells[0];
    size_t length = strlen(first);
    if (first[0] != '#' || self->cell_count == 1 || strchr(first, ' ') != NULL) {
        return first[0] == '#';
    }
    return strchr("!?", first[length - 1]) == NULL && strncmp(first, "#N/", 3) != 0 &&
           strcmp(first, "#NV") != 0 && (length < 3 || strspn(first, "#") < length);
}

iw_read_status iw_table_next(iw_table *self, iw_error *error)
{
    iw_read_status status = IW_READ_OK;
    while ((status = iw_table_lines_next(&self->lines, self->separator, error)) == IW_READ_OK) {
        split(self);
        if (self->cell_count > 0 && !is_comment(self) && !repeats_header(self)) {
            self->has_rows = true;
            return check_row(self, error) ? IW_READ_OK : IW_READ_FAILED;
        }
    }
    if (status == IW_READ_END && !self->has_rows) {
        iw_table_explain(self, error, "the table has a header but no rows");
        return IW_READ_FAILED;
    }
    return status;
}

/* Among commas, a quoted "1,234" may be a thousand or one. */
static bool may_group_thousands(const iw_table *self, const char *text, const char *comma)
{
    return self->separator == ',' && strlen(comma + 1) == 3 && text[strspn(text, "+-")] != '0';
}

bool iw_table_number(const iw_table *self, size_t column, double minimum, double maximum, double *value,
                     iw_error *error)
{
    const char *name = self->columns[column].name;
    const char *text = iw_table_text(self, column);
    if (*text == '\0') {
        return true;
    }
    char plain[VALUE_SIZE] = "";
    bool fits = memccpy(plain, text, '\0', sizeof plain) != NULL;
    char *comma = fits ? strchr(plain, ',') : NULL;
    if (comma != NULL && may_group_thousands(self, plain, comma)) {
        return iw_table_fail(self, error, "%s '%s' is ambiguous; write it with a decimal point", name, text);
    }
    if (comma != NULL) {
        *comma = '.';
    }
    double number = 0.0;
    if (!fits || !iw_number_parse(plain, &number)) {
        return iw_table_fail(self, error, "%s '%.64s' is not a finite number", name, text);
    }
    if (number < minimum || number > maximum) {
        return iw_table_fail(self, error, "%s %s is outside %g to %g", name, text, minimum, maximum);
    }
    *value = number;
    return true;
}

bool iw_table_time(const iw_table *self, size_t column, iw_time *time, iw_error *error)
{
    const char *text = iw_table_text(self, column);
    char plain[VALUE_SIZE] = "";
    bool fits = memccpy(plain, text, '\0', sizeof plain) != NULL;
    for (char *letter = plain; fits && *letter != '\0'; letter++) {
        *letter = (char)(*letter == '/' ? '-' : *letter == ',' ? '.' : *letter);
    }
    return *text == '\0' || (fits && iw_time_parse(plain, time)) ||
           iw_table_fail(self, error,
                         "%s '%.64s' is not GPS time written as YYYY-MM-DDThh:mm:ss, with no zone",
                         self->columns[column].name, text);
}
