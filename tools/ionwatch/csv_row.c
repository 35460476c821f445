#include "csv_row.h"

#include <math.h>
#include <stdint.h>

/* Cells are so short that a loop beats strlen and memcpy. */
void iw_csv_text(iw_csv_row *self, const char *text)
{
    size_t length = self->length;
    while (*text != '\0' && length < sizeof self->text) {
        self->text[length++] = *text++;
    }
    if (length < sizeof self->text) {
        self->text[length] = ',';
        self->length = length + 1;
    }
}

void iw_csv_number(iw_csv_row *self, double value, int decimals)
{
    static const double SCALES[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    char digits[32];
    char *start = digits + sizeof digits;
    *--start = '\0';
    double scaled = fabs(value) * SCALES[decimals] + 0.5;
    if (scaled < 1e18) {
        uint64_t rest = (uint64_t)(int64_t)scaled;
        for (int place = 0; place < decimals; place++, rest /= 10) {
            *--start = (char)('0' + rest % 10);
        }
        if (decimals > 0) {
            *--start = '.';
        }
        do {
            *--start = (char)('0' + rest % 10);
            rest /= 10;
        } while (rest > 0);
        if (value < 0.0 && scaled >= 1.0) {
            *--start = '-';
        }
    }
    iw_csv_text(self, start);
}

void iw_csv_write(iw_csv_row *self, FILE *stream)
{
    self->text[self->length - 1] = '\n';
    fwrite_unlocked(self->text, 1, self->length, stream);
    self->length = 0;
}
