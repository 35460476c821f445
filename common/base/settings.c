#include "base/settings.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <ini.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"

enum {
    FILE_SIZE_MAX = 1 << 20,
    KEY_LENGTH_MAX = 64,
};

typedef struct {
    const iw_setting *table;
    long *line_of_row; /* where each row was last set */
    const char *rest;
    long line;
    bool failed;
    iw_error cause;
} parser;

/* Hands inih one line without its indentation, which it would take for a continued value. */
static char *next_line(char *buffer, int size, void *context)
{
    parser *self = context;
    if (self->failed || *self->rest == '\0') {
        return NULL;
    }
    self->line++;
    const char *start = self->rest + strspn(self->rest, " \t");
    size_t length = strcspn(start, "\r\n");
    self->rest = start + length;
    self->rest += *self->rest == '\r';
    self->rest += *self->rest == '\n';
    for (size_t i = 0; i < length; i++) {
        if ((start[i] == '#' || start[i] == ';') && (i == 0 || isblank((unsigned char)start[i - 1]))) {
            length = i;
        }
    }
    if (length + 2 > (size_t)size) {
        iw_error_set(&self->cause, "the line is longer than %d characters", size - 2);
        self->failed = true;
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", (int)length, start);
    return buffer;
}

/* Levenshtein's, over the first KEY_LENGTH_MAX letters of `typed`. */
static size_t edit_distance(const char *typed, const char *known)
{
    size_t length = strnlen(typed, KEY_LENGTH_MAX);
    size_t row[KEY_LENGTH_MAX + 1];
    for (size_t i = 0; i <= KEY_LENGTH_MAX; i++) {
        row[i] = i;
    }
    for (; *known != '\0'; known++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            size_t replaced = diagonal + (tolower((unsigned char)typed[i - 1]) != *known);
            size_t added = 1 + (row[i] < row[i - 1] ? row[i] : row[i - 1]);
            diagonal = row[i];
            row[i] = replaced < added ? replaced : added;
        }
    }
    return row[length];
}

static bool fail_unknown(const iw_setting *table, const char *section, const char *key, iw_error *error)
{
    const iw_setting *nearest = table;
    size_t least = SIZE_MAX;
    for (const iw_setting *row = table; row->section != NULL; row++) {
        size_t distance =
            edit_distance(section, row->section) + (row->key ? 2 * edit_distance(key, row->key) : 6);
        if (distance < least) {
            least = distance;
            nearest = row;
        }
    }
    if (nearest->section != NULL && nearest->section[0] == '\0') {
        return section[0] != '\0' ? iw_fail(error, "this file has no sections; remove [%s]", section)
                                  : iw_fail(error, "unknown key '%s'; did you mean '%s'?", key, nearest->key);
    }
    if (nearest->key == NULL) {
        return iw_fail(error, "unknown section [%s]; did you mean [%s]?", section, nearest->section);
    }
    return iw_fail(error, "unknown key '%s' in [%s]; did you mean '%s' in [%s]?", key, section, nearest->key,
                   nearest->section);
}

static const iw_setting *find_row(const iw_setting *table, const char *section, const char *key)
{
    const iw_setting *found = NULL;
    for (const iw_setting *row = table; row->section != NULL; row++) {
        if (strcasecmp(row->section, section) == 0 && (row->key ? strcasecmp(row->key, key) == 0 : !found)) {
            found = row;
        }
    }
    return found;
}

static bool store_flag(const iw_setting *row, const char *value, iw_error *error)
{
    static const char *const WORDS[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < IW_COUNT(WORDS); i++) {
        if (strcasecmp(value, WORDS[i]) == 0) {
            *row->flag = i % 2 == 1;
            return true;
        }
    }
    return iw_fail(error, "%s takes yes or no, not '%s'", row->key, value);
}

static bool store_number(const iw_setting *row, const char *value, iw_error *error)
{
    iw_number_range range = {row->minimum, row->maximum, row->integer != NULL};
    double number = 0.0;
    if (!iw_number_parse_within(value, range, &number, error)) {
        return iw_fail(error, "%s %s", row->key, error->message);
    }
    if (row->integer != NULL) {
        *row->integer = lround(number);
    } else {
        *row->number = number;
    }
    return true;
}

static bool store(parser *self, const char *section, const char *key, const char *value)
{
    iw_error *error = &self->cause;
    const iw_setting *row = find_row(self->table, section, key);
    if (row == NULL) {
        return fail_unknown(self->table, section, key, error);
    }
    long earlier_line = self->line_of_row[row - self->table];
    self->line_of_row[row - self->table] = self->line;
    if (row->parse != NULL) {
        return row->parse(row->context, key, value, error);
    }
    if (earlier_line != 0) {
        return iw_fail(error, "%s was already set on line %ld", row->key, earlier_line);
    }
    if (row->text != NULL) {
        return (size_t)snprintf(row->text, row->text_size, "%s", value) < row->text_size ||
               iw_fail(error, "%s is longer than %zu characters", row->key, row->text_size - 1);
    }
    return row->flag != NULL ? store_flag(row, value, error) : store_number(row, value, error);
}

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
    parser *self = context;
    char *unquoted = iw_duplicate_text(value);
    size_t length = strlen(value);
    bool quoted = length >= 2 && value[0] == '"' && value[length - 1] == '"';
    unquoted[length - quoted] = '\0';
    self->failed = !store(self, section, key, unquoted + quoted);
    free(unquoted);
    return 1;
}

bool iw_settings_parse(const iw_setting *table, const char *path, const char *text, iw_error *error)
{
    size_t row_count = 0;
    while (table[row_count].section != NULL) {
        row_count++;
    }
    static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
    parser self = {.table = table,
                   .line_of_row = iw_allocate(row_count, sizeof(long)),
                   .rest = strncmp(text, BYTE_ORDER_MARK, 3) == 0 ? text + 3 : text};
    int bad_line = ini_parse_stream(next_line, &self, take_pair, &self);
    bool valid = bad_line == 0 || iw_fail_at(error, path, bad_line, "expected [section] or key = value");
    valid = valid && (!self.failed || iw_fail_at(error, path, self.line, "%s", self.cause.message));
    for (size_t i = 0; valid && i < row_count; i++) {
        valid = !table[i].required || self.line_of_row[i] != 0 ||
                iw_fail_at(error, path, 0, "'%s' is missing from [%s]", table[i].key, table[i].section);
    }
    free(self.line_of_row);
    return valid;
}

/* Replaces UTF-16 with UTF-8. Text that does not convert is left as it is. */
static char *from_utf16(char *text, size_t *size)
{
    size_t room = 2 * *size;
    size_t left = *size;
    char *converted = iw_allocate(room + 1, 1);
    char *in = text;
    char *out = converted;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter != -1) {
        iconv(converter, &in, &left, &out, &room);
        iconv_close(converter);
    }
    if (left > 0) {
        free(converted);
        return text;
    }
    free(text);
    *size = (size_t)(out - converted);
    return converted;
}

/* They come with text that was copied from a page, and no message could show them. */
static void replace_no_break_spaces(char *text)
{
    char *end = text;
    for (; *text != '\0'; text++) {
        bool is_space = text[0] == '\xC2' && text[1] == '\xA0';
        text += is_space;
        *end++ = (char)(is_space ? ' ' : *text);
    }
    *end = '\0';
}

char *iw_settings_read_text(const char *path, iw_error *error)
{
    FILE *stream = fopen(path, "re");
    if (stream == NULL) {
        iw_error_set_at(error, path, 0, "cannot read: %s", strerror(errno));
        return NULL;
    }
    char *text = iw_allocate(FILE_SIZE_MAX + 2, 1);
    size_t size = fread(text, 1, FILE_SIZE_MAX + 1, stream);
    bool valid = ferror(stream) == 0 || iw_fail_at(error, path, 0, "cannot read: %s", strerror(errno));
    fclose(stream);
    valid = valid && (size <= FILE_SIZE_MAX || iw_fail_at(error, path, 0, "is over the limit of 1 MiB"));
    if (valid && (memcmp(text, "\xFF\xFE", 2) == 0 || memcmp(text, "\xFE\xFF", 2) == 0)) {
        text = from_utf16(text, &size);
    }
    valid = valid && (strlen(text) == size || iw_fail_at(error, path, 0, "is not text; save it as UTF-8"));
    if (!valid) {
        free(text);
        return NULL;
    }
    replace_no_break_spaces(text);
    return text;
}

bool iw_settings_load(const iw_setting *table, const char *path, iw_error *error)
{
    char *text = iw_settings_read_text(path, error);
    bool loaded = text != NULL && iw_settings_parse(table, path, text, error);
    free(text);
    return loaded;
}
