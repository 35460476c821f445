#include "sbas/document.h"

#include <stdarg.h>
#include <string.h>

#include "base/log.h"
#include "cluster/threads_option.h"

enum {
    CELL_SIZE = 64,
    COLUMNS_MAX = 24,
    NOTE_SIZE = 1024,
};

static const char STYLE[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:78em;margin:2em "
    "auto;padding:0 1em}"
    "h2{margin-top:1.8em}p{max-width:50em}.wide{overflow-x:auto}"
    "table{border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}"
    "td,th{padding:.2em .6em;border-bottom:1px solid #dde1e6;text-align:right}td{white-space:nowrap}"
    "th[scope=row]{text-align:left;font-weight:400}"
    "aside{background:#fff4d6;border-left:4px solid #d99a00;padding:.4em .8em;margin:.5em "
    "0;overflow-wrap:anywhere}"
    "svg{margin-top:.8em;max-width:100%;height:auto;font-size:12px}footer{margin-top:3em;color:#57606a;"
    "overflow-wrap:"
    "anywhere}";

static const char *add_note(json_t *notes, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

static const char *add_note(json_t *notes, const char *format, va_list arguments)
{
    char text[NOTE_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    json_array_append_new(notes, iw_stored_text(text));
    return json_string_value(json_array_get(notes, json_array_size(notes) - 1));
}

void iw_note(json_t *notes, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    iw_log(IW_LOG_WARNING, "%s", add_note(notes, format, arguments));
    va_end(arguments);
}

void iw_note_quietly(json_t *notes, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(notes, format, arguments);
    va_end(arguments);
}

void iw_print_json(FILE *stream, const json_t *json)
{
    json_dumpf(json, stream, JSON_REAL_PRECISION(10));
    fputc('\n', stream);
}

/* Empty for what is missing or null. */
static const char *cell_text(const json_t *object, const iw_column *column, char cell[CELL_SIZE])
{
    const char *dot = strchr(column->key, '.');
    const json_t *value =
        dot != NULL
            ? json_object_get(json_object_getn(object, column->key, (size_t)(dot - column->key)), dot + 1)
            : json_object_get(object, column->key);
    if (json_is_number(value)) {
        snprintf(cell, CELL_SIZE, "%.*f%s", column->decimals,
                 json_number_value(value) * (column->as_percent ? 100.0 : 1.0),
                 column->as_percent ? "%" : "");
        return cell;
    }
    if (json_is_boolean(value)) {
        return json_is_true(value) ? "yes" : "no";
    }
    return json_is_string(value) ? json_string_value(value) : "";
}

void iw_print_facts(FILE *stream, const json_t *object, const iw_column *facts)
{
    char cell[CELL_SIZE];
    for (; facts->key != NULL; facts++) {
        const char *text = cell_text(object, facts, cell);
        if (text[0] != '\0') {
            fprintf(stream, "%-52s %s\n", facts->title, text);
        }
    }
}

void iw_print_table(FILE *stream, const char *title, const json_t *rows, size_t rows_max,
                    const iw_column *columns)
{
    size_t count = json_array_size(rows) < rows_max ? json_array_size(rows) : rows_max;
    int widths[COLUMNS_MAX] = {0};
    char cell[CELL_SIZE];
    if (count == 0) {
        return;
    }
    fprintf(stream, count < json_array_size(rows) ? "\n%s (%zu of %zu)\n" : "\n%s\n", title, count,
            json_array_size(rows));
    for (size_t i = 0; columns[i].key != NULL; i++) {
        widths[i] = (int)strlen(columns[i].title);
        for (size_t row = 0; row < count; row++) {
            int width = (int)strlen(cell_text(json_array_get(rows, row), &columns[i], cell));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
    for (size_t line = 0; line <= count; line++) {
        for (size_t i = 0; columns[i].key != NULL; i++) {
            const char *text =
                line == 0 ? columns[i].title : cell_text(json_array_get(rows, line - 1), &columns[i], cell);
            fprintf(stream, "%*s%s", widths[i], text[0] != '\0' ? text : "-",
                    columns[i + 1].key != NULL ? "  " : "\n");
        }
    }
}

void iw_print_csv(FILE *stream, const json_t *rows, const iw_column *columns)
{
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (const iw_column *column = columns; column->key != NULL; column++) {
            const json_t *value =
                line > 0 ? json_object_get(json_array_get(rows, line - 1), column->key) : NULL;
            if (json_is_number(value)) {
                fprintf(stream, "%.10g", json_number_value(value));
            } else {
                fputs(line == 0 ? column->key
                                : cell_text(json_array_get(rows, line - 1), column, (char[CELL_SIZE]){0}),
                      stream);
            }
            fputc(column[1].key != NULL ? ',' : '\n', stream);
        }
    }
}

void iw_html_text(FILE *stream, const char *text)
{
    for (; text != NULL && *text != '\0'; text++) {
        if (strchr("<>&\"'", *text) != NULL) {
            fprintf(stream, "&#%d;", *text);
        } else {
            fputc(*text, stream);
        }
    }
}

void iw_html_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    iw_html_text(stream, text);
    fprintf(stream, "</%s>\n", tag);
}

void iw_html_begin(FILE *stream, const char *title, const json_t *result)
{
    fprintf(stream,
            "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
            "'unsafe-inline'\">\n"
            "<style>%s</style>\n",
            STYLE);
    iw_html_element(stream, "title", title);
    iw_html_element(stream, "h1", title);
    const json_t *notes = json_object_get(result, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        iw_html_element(stream, "aside", json_string_value(json_array_get(notes, i)));
    }
}

void iw_html_facts(FILE *stream, const json_t *object, const iw_column *facts)
{
    char cell[CELL_SIZE];
    fputs("<div class=\"wide\"><table>\n", stream);
    for (; facts->key != NULL; facts++) {
        const char *text = cell_text(object, facts, cell);
        if (text[0] != '\0') {
            fputs("<tr><th scope=\"row\">", stream);
            iw_html_text(stream, facts->title);
            fputs("</th>", stream);
            iw_html_element(stream, "td", text);
        }
    }
    fputs("</table></div>\n", stream);
}

void iw_html_table(FILE *stream, const json_t *rows, size_t rows_max, const iw_column *columns)
{
    char cell[CELL_SIZE];
    if (json_array_size(rows) == 0) {
        iw_html_element(stream, "p", "None.");
        return;
    }
    fputs("<div class=\"wide\"><table>\n", stream);
    for (size_t line = 0; line <= json_array_size(rows) && line <= rows_max; line++) {
        fputs("<tr>", stream);
        for (const iw_column *column = columns; column->key != NULL; column++) {
            iw_html_element(stream, line == 0 ? "th" : "td",
                            line == 0 ? column->title
                                      : cell_text(json_array_get(rows, line - 1), column, cell));
        }
    }
    fputs("</table></div>\n", stream);
    if (json_array_size(rows) > rows_max) {
        fprintf(stream, "<p>The first %zu of %zu; the JSON has all.</p>\n", rows_max, json_array_size(rows));
    }
}

void iw_html_end(FILE *stream, const json_t *result)
{
    fputs("<footer>Made by ionwatch " IW_VERSION ", which is not certified for navigation, with ", stream);
    iw_html_element(stream, "code", json_string_value(json_object_get(result, "command")));
    fputs("</footer></html>\n", stream);
}

json_t *iw_command_line_json(const char *command, int argc, char **argv)
{
    char line[2 * NOTE_SIZE];
    size_t length = (size_t)snprintf(line, sizeof line, "ionwatch %s", command);
    for (int i = 1; i < argc; i++) {
        if (iw_is_threads_argument(argv, i)) {
            continue;
        }
        bool fits = length + strlen(argv[i]) + sizeof "  ..." < sizeof line;
        length += (size_t)snprintf(line + length, sizeof line - length, " %s", fits ? argv[i] : "...");
        if (!fits) {
            break;
        }
    }
    return iw_stored_text(line);
}
