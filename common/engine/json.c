#include "engine/json.h"

#include <math.h>

static const double SCALES[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
static const double WHOLE_NUMBER_MAX = 1e15; /* below this, a double holds every whole number */

static void put(iw_json *self, char letter)
{
    putc_unlocked(letter, self->stream);
}

static void put_all(iw_json *self, const char *text)
{
    for (; *text != '\0'; text++) {
        put(self, *text);
    }
}

static void put_key(iw_json *self, const char *key)
{
    if (self->needs_comma) {
        put_all(self, ", ");
    }
    self->needs_comma = true;
    if (key != NULL) {
        put(self, '"');
        put_all(self, key);
        put_all(self, "\": ");
    }
}

static void put_digits(iw_json *self, uint64_t units, int decimals)
{
    char digits[24];
    int count = 0;
    do {
        digits[count++] = (char)('0' + units % 10);
        units /= 10;
    } while (units != 0 || count <= decimals);
    while (count > 0) {
        if (count == decimals) {
            put(self, '.');
        }
        put(self, digits[--count]);
    }
}

iw_json iw_json_start_line(FILE *stream, const char *type)
{
    iw_json json = {.stream = stream};
    iw_json_open(&json, NULL, '{');
    iw_json_text(&json, "type", type);
    return json;
}

void iw_json_end_line(iw_json *self)
{
    put_all(self, "}\n");
}

void iw_json_open(iw_json *self, const char *key, char bracket)
{
    put_key(self, key);
    put(self, bracket);
    self->needs_comma = false;
}

void iw_json_close(iw_json *self, char bracket)
{
    put(self, bracket);
    self->needs_comma = true;
}

void iw_json_text(iw_json *self, const char *key, const char *text)
{
    put_key(self, key);
    put(self, '"');
    for (; *text != '\0'; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\') {
            fprintf(self->stream, "\\u%04x", (unsigned)*text);
        } else {
            put(self, *text);
        }
    }
    put(self, '"');
}

void iw_json_flag(iw_json *self, const char *key, bool flag)
{
    put_key(self, key);
    put_all(self, flag ? "true" : "false");
}

void iw_json_count(iw_json *self, const char *key, uint64_t count)
{
    put_key(self, key);
    put_digits(self, count, 0);
}

void iw_json_time(iw_json *self, const char *key, iw_time time)
{
    char text[IW_TIME_TEXT_SIZE];
    if (time == 0) {
        iw_json_number(self, key, NAN, 1);
    } else {
        iw_json_text(self, key, iw_time_format(time, text));
    }
}

void iw_json_number(iw_json *self, const char *key, double value, int decimals)
{
    put_key(self, key);
    double units = round(fabs(value) * SCALES[decimals]);
    if (!isfinite(value)) {
        put_all(self, "null");
    } else if (units >= WHOLE_NUMBER_MAX) {
        fprintf(self->stream, "%.16e", value);
    } else {
        put_all(self, value < 0.0 && units > 0.0 ? "-" : "");
        put_digits(self, (uint64_t)units, decimals);
    }
}

double iw_round_bound(double value, int decimals)
{
    double scale = SCALES[decimals];
    double units = round(fabs(value) * scale);
    if (!(units < WHOLE_NUMBER_MAX)) {
        return value;
    }
    return copysign((units / scale < fabs(value) ? units + 1.0 : units) / scale, value);
}

void iw_json_bound(iw_json *self, const char *key, double value, int decimals)
{
    iw_json_number(self, key, iw_round_bound(value, decimals), decimals);
}
