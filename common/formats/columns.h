/* Fixed-width fields of Fortran-style text. Columns count from 0, and a line is blank beyond its end. */
#ifndef IW_FORMATS_COLUMNS_H
#define IW_FORMATS_COLUMNS_H

#include "base/gps_time.h"
#include "formats/input.h"

static inline bool iw_is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static inline char iw_column(const iw_line *line, size_t column)
{
    if (column < line->length) {
        return line->text[column];
    }
    return ' ';
}

/* `width` may be SIZE_MAX, for the rest of the line. */
bool iw_columns_are_blank(const iw_line *line, size_t start, size_t width);

/* Digits with an optional sign, between blanks. False for a blank field. */
bool iw_columns_integer(const iw_line *line, size_t start, size_t width, int *value);

/* A finite number, whose exponent may be marked by D. False for a blank field. */
bool iw_columns_number(const iw_line *line, size_t start, size_t width, double *value);

/* A year of `year_width` columns; month, day, hour and minute of three columns each; then the seconds.
 * Years of two digits mean 1980 to 2079. */
bool iw_columns_time(const iw_line *line, size_t start, size_t year_width, size_t second_width,
                     iw_time *time);

/* Whether a header line bears this label, from column 60 or, after UTF-8 letters, somewhat later. */
bool iw_line_has_label(const iw_line *line, const char *label);

typedef enum {
    IW_SCALE_GPS, /* also Galileo, QZSS and NavIC time, which keep within nanoseconds of it */
    IW_SCALE_UTC, /* what RINEX calls GLO */
    IW_SCALE_BEIDOU,
    IW_SCALE_TAI,
} iw_time_scale;

/* From a name of three letters, such as BDT. */
bool iw_columns_time_scale(const iw_line *line, size_t start, iw_time_scale *scale);

/* The scale that a system keeps, by its letter. */
iw_time_scale iw_time_scale_of(char system_letter);

iw_time iw_time_from_scale(iw_time_scale scale, iw_time reading);

#endif
