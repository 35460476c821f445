#include "formats/columns.h"

#include <string.h>

#include "base/memory.h"
#include "gnss/ephemeris.h"

enum {
    LABEL_COLUMN = 60,
};

typedef struct {
    const char *next, *end;
} span;

static span trimmed(const iw_line *line, size_t start, size_t width)
{
    start = start < line->length ? start : line->length;
    span field = {line->text + start,
                  line->text + (width < line->length - start ? start + width : line->length)};
    while (field.next < field.end && *field.next == ' ') {
        field.next++;
    }
    while (field.next < field.end && (field.end[-1] == ' ' || field.end[-1] == '\t')) {
        field.end--;
    }
    return field;
}

bool iw_columns_are_blank(const iw_line *line, size_t start, size_t width)
{
    span field = trimmed(line, start, width);
    return field.next == field.end;
}

static bool take(span *field, char letter)
{
    bool found = field->next < field->end && *field->next == letter;
    field->next += found;
    return found;
}

static double take_sign(span *field)
{
    return take(field, '+') || !take(field, '-') ? 1.0 : -1.0;
}

/* Appends digits to `value`, which is exact up to 15 of them, and returns their count. */
static int take_digits(span *field, double *value)
{
    int count = 0;
    for (; field->next < field->end && iw_is_digit(*field->next); field->next++, count++) {
        *value = 10.0 * *value + (*field->next - '0');
    }
    return count;
}

static bool take_integer(span *field, int *value)
{
    double sign = take_sign(field);
    double size = 0.0;
    if (take_digits(field, &size) == 0 || size > 1e9) {
        return false;
    }
    *value = (int)(sign * size);
    return true;
}

bool iw_columns_integer(const iw_line *line, size_t start, size_t width, int *value)
{
    span field = trimmed(line, start, width);
    return take_integer(&field, value) && field.next == field.end;
}

static double power_of_ten(int exponent)
{
    static const double EXACT[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                   1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    return (size_t)exponent < IW_COUNT(EXACT) ? EXACT[exponent] : pow(10.0, exponent);
}

bool iw_columns_number(const iw_line *line, size_t start, size_t width, double *value)
{
    span field = trimmed(line, start, width);
    double sign = take_sign(&field);
    double digits = 0.0;
    int whole_count = take_digits(&field, &digits);
    int fraction_count = take(&field, '.') ? take_digits(&field, &digits) : 0;
    int exponent = 0;
    bool has_exponent = take(&field, 'D') || take(&field, 'E') || take(&field, 'e') || take(&field, 'd');
    if (whole_count + fraction_count == 0 || (has_exponent && !take_integer(&field, &exponent)) ||
        field.next != field.end) {
        return false;
    }
    exponent -= fraction_count;
    *value = sign * (exponent < 0 ? digits / power_of_ten(-exponent) : digits * power_of_ten(exponent));
    return isfinite(*value);
}

bool iw_columns_time(const iw_line *line, size_t start, size_t year_width, size_t second_width, iw_time *time)
{
    iw_calendar date = {0};
    size_t month = start + year_width;
    if (!iw_columns_integer(line, start, year_width, &date.year) || date.year < 0 ||
        !iw_columns_integer(line, month, 3, &date.month) ||
        !iw_columns_integer(line, month + 3, 3, &date.day) ||
        !iw_columns_integer(line, month + 6, 3, &date.hour) ||
        !iw_columns_integer(line, month + 9, 3, &date.minute) ||
        !iw_columns_number(line, month + 12, second_width, &date.second)) {
        return false;
    }
    if (date.year < 100) {
        date.year += date.year < 80 ? 2000 : 1900;
    }
    /* Some writers round 59.99999999 up to 60. */
    bool is_next_minute = date.second >= 60.0 && date.second < 61.0;
    date.second -= is_next_minute ? 60.0 : 0.0;
    if (!iw_time_from_calendar(&date, time)) {
        return false;
    }
    *time += is_next_minute ? IW_MINUTE : 0;
    return true;
}

bool iw_line_has_label(const iw_line *line, const char *label)
{
    return line->length > LABEL_COLUMN && strstr(line->text + LABEL_COLUMN, label) != NULL;
}

bool iw_columns_time_scale(const iw_line *line, size_t start, iw_time_scale *scale)
{
    static const struct {
        const char *name;
        iw_time_scale scale;
    } NAMES[] = {{"GPS", IW_SCALE_GPS},    {"GAL", IW_SCALE_GPS},    {"QZS", IW_SCALE_GPS},
                 {"IRN", IW_SCALE_GPS},    {"GLO", IW_SCALE_UTC},    {"UTC", IW_SCALE_UTC},
                 {"BDT", IW_SCALE_BEIDOU}, {"BDS", IW_SCALE_BEIDOU}, {"TAI", IW_SCALE_TAI}};
    for (size_t index = 0; index < IW_COUNT(NAMES) && start + 3 <= line->length; index++) {
        if (memcmp(line->text + start, NAMES[index].name, 3) == 0) {
            *scale = NAMES[index].scale;
            return true;
        }
    }
    return false;
}

iw_time_scale iw_time_scale_of(char system_letter)
{
    if (system_letter == 'R') {
        return IW_SCALE_UTC;
    }
    return system_letter == 'C' ? IW_SCALE_BEIDOU : IW_SCALE_GPS;
}

iw_time iw_time_from_scale(iw_time_scale scale, iw_time reading)
{
    switch (scale) {
    case IW_SCALE_UTC:
        return iw_time_from_utc(reading);
    case IW_SCALE_BEIDOU:
        return reading + IW_BEIDOU_TIME_LAG;
    case IW_SCALE_TAI:
        return reading - 19 * IW_SECOND;
    default:
        return reading;
    }
}
