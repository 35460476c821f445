#include "csv_row.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static void add_cell(iw_csv_row *self, const char *text, size_t length)
{
    if (self->length + length < sizeof self->text) {
        memcpy(self->text + self->length, text, length);
        self->length += length;
        self->text[self->length++] = ',';
    }
}

void iw_csv_text(iw_csv_row *self, const char *text)
{
    add_cell(self, text, strlen(text));
}

void iw_csv_number(iw_csv_row *self, double value, int decimals)
{
    static const double SCALES[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    char digits[32];
    char *end = digits + sizeof digits;
    char *start = end;
    double scaled = fabs(value) * SCALES[decimals] + 0.5;
    if (scaled < 1e18) {
        uint64_t rest = (uint64_t)scaled;
        for (int place = 0; rest > 0 || place <= decimals; place++, rest /= 10) {
            if (place == decimals && place > 0) {
                *--start = '.';
            }
            *--start = (char)('0' + rest % 10);
        }
        if (value < 0.0 && scaled >= 1.0) {
            *--start = '-';
        }
    }
    add_cell(self, start, (size_t)(end - start));
}

void iw_csv_write(iw_csv_row *self, FILE *stream)
{
    self->text[self->length - 1] = '\n';
    fwrite_unlocked(self->text, 1, self->length, stream);
    self->length = 0;
}
