#include "formats/table_lines.h"

#include <string.h>

#include "formats/pasted_text.h"

enum {
    END = -1,
    END_OF_DOS_FILE = 0x1A,
};

bool iw_table_lines_open(iw_table_lines *self, const char *path, iw_error *error)
{
    self->input = iw_input_open(path, error);
    const char *start = NULL;
    if (self->input != NULL && iw_input_peek(self->input, &start) >= 2) {
        if (memcmp(start, "\xFF\xFE", 2) == 0 || (start[0] != 0 && start[1] == 0)) {
            self->encoding = IW_TABLE_UTF16_LITTLE;
        } else if (memcmp(start, "\xFE\xFF", 2) == 0 || (start[0] == 0 && start[1] != 0)) {
            self->encoding = IW_TABLE_UTF16_BIG;
        }
    }
    return self->input != NULL;
}

static int next_byte(iw_table_lines *self)
{
    if (self->used == self->buffered) {
        self->buffered = iw_input_read(self->input, self->buffer, sizeof self->buffer);
        self->used = 0;
    }
    return self->used < self->buffered ? self->buffer[self->used++] : END;
}

static int next_unit(iw_table_lines *self)
{
    int first = next_byte(self);
    if (self->encoding == IW_TABLE_BYTES || first == END) {
        return first;
    }
    int second = next_byte(self);
    if (second == END) {
        return END;
    }
    return self->encoding == IW_TABLE_UTF16_BIG ? first * 256 + second : second * 256 + first;
}

/* Gives '\n' for each kind of line end. */
static int next_letter(iw_table_lines *self)
{
    int unit = next_unit(self);
    if (self->after_return && unit == '\n') {
        unit = next_unit(self);
    }
    self->after_return = unit == '\r';
    self->lines_ended += unit == '\r' || unit == '\n';
    return unit == '\r' ? '\n' : unit == END_OF_DOS_FILE ? ' ' : unit;
}

static size_t put_letter(const iw_table_lines *self, char *text, int letter)
{
    if (self->encoding == IW_TABLE_BYTES || letter < 0x80) {
        text[0] = (char)letter;
        return 1;
    }
    size_t size = letter < 0x800 ? 2 : 3;
    for (size_t i = size - 1; i > 0; i--, letter >>= 6) {
        text[i] = (char)(0x80 | (letter & 0x3F));
    }
    text[0] = (char)((size == 2 ? 0xC0 : 0xE0) | letter);
    return size;
}

static iw_read_status refuse(const iw_table_lines *self, const char *cause, iw_error *error)
{
    iw_error_set_at(error, iw_input_name(self->input), self->line, "%s", cause);
    return IW_READ_FAILED;
}

iw_read_status iw_table_lines_next(iw_table_lines *self, char separator, iw_error *error)
{
    self->line = self->lines_ended + 1;
    self->text[0] = '\0';
    size_t length = 0;
    bool quoted = false;
    int previous = (unsigned char)separator;
    int letter = 0;
    int all_bits = 0;
    while ((letter = next_letter(self)) != END && (letter != '\n' || quoted)) {
        if (letter == 0) {
            return refuse(self, "this is not a text table; save it as CSV", error);
        }
        if (length >= IW_LINE_LENGTH_MAX) {
            return refuse(self, quoted ? "a quote is not closed" : IW_LINE_TOO_LONG, error);
        }
        if (letter == '"' && separator != '\0' && self->text[0] != '#') {
            quoted = !quoted && (previous == separator || previous == '"');
        }
        length += put_letter(self, self->text + length, letter == '\n' ? ' ' : letter);
        previous = letter;
        all_bits |= letter;
    }
    self->text[length] = '\0';
    if (letter == END && !iw_input_is_whole(self->input, error)) {
        return IW_READ_FAILED;
    }
    if (quoted) {
        return refuse(self, "a quote is not closed", error);
    }
    if (all_bits >= 0x80) {
        iw_make_plain(self->text);
    }
    return letter == END && length == 0 ? IW_READ_END : IW_READ_OK;
}
