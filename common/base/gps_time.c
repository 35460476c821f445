#include "base/gps_time.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/memory.h"

static const time_t GPS_EPOCH_UNIX_S = 315964800;

bool iw_time_from_calendar(const iw_calendar *calendar, iw_time *time)
{
    if (calendar->year < 1980 || calendar->year > 2200 || calendar->month < 1 || calendar->month > 12 ||
        calendar->day < 1 || calendar->day > 31 || calendar->hour < 0 || calendar->hour > 23 ||
        calendar->minute < 0 || calendar->minute > 59 ||
        !(calendar->second >= 0.0 && calendar->second < 61.0)) {
        return false;
    }
    struct tm fields = {.tm_year = calendar->year - 1900,
                        .tm_mon = calendar->month - 1,
                        .tm_mday = calendar->day,
                        .tm_hour = calendar->hour,
                        .tm_min = calendar->minute};
    time_t unix_s = timegm(&fields);
    if (fields.tm_mday != calendar->day || unix_s < GPS_EPOCH_UNIX_S) {
        return false;
    }
    *time = (unix_s - GPS_EPOCH_UNIX_S) * IW_SECOND + iw_time_from_seconds(calendar->second);
    return true;
}

static iw_time fraction_of_second(iw_time time)
{
    return (time % IW_SECOND + IW_SECOND) % IW_SECOND;
}

iw_calendar iw_time_to_calendar(iw_time time)
{
    iw_time fraction = fraction_of_second(time);
    time_t unix_s = time / IW_SECOND - (time % IW_SECOND < 0) + GPS_EPOCH_UNIX_S;
    struct tm fields;
    gmtime_r(&unix_s, &fields);
    return (iw_calendar){fields.tm_year + 1900, fields.tm_mon + 1,
                         fields.tm_mday,        fields.tm_hour,
                         fields.tm_min,         fields.tm_sec + iw_time_to_seconds(fraction)};
}

const char *iw_time_format(iw_time time, char text[IW_TIME_TEXT_SIZE])
{
    iw_calendar at = iw_time_to_calendar(time);
    snprintf(text, IW_TIME_TEXT_SIZE, "%04d-%02d-%02dT%02d:%02d:%02d.%09d", at.year, at.month, at.day,
             at.hour, at.minute, (int)at.second, (int)fraction_of_second(time));
    size_t length = strlen(text);
    while (text[length - 1] == '0') {
        length--;
    }
    text[text[length - 1] == '.' ? length - 1 : length] = '\0';
    return text;
}

/* Takes one of `separators` (none if empty), then exactly `digits` digits. */
static bool take_field(const char **cursor, const char *separators, int digits, int *value)
{
    const char *at = *cursor;
    if (separators[0] != '\0' && (*at == '\0' || strchr(separators, *at++) == NULL)) {
        return false;
    }
    for (*value = 0; digits > 0; digits--, at++) {
        if (!isdigit((unsigned char)*at)) {
            return false;
        }
        *value = 10 * *value + (*at - '0');
    }
    *cursor = at;
    return true;
}

static double take_fraction(const char **cursor)
{
    double fraction = 0.0;
    if ((**cursor == '.' || **cursor == ',') && isdigit((unsigned char)(*cursor)[1])) {
        double place = 0.1;
        for (++*cursor; isdigit((unsigned char)**cursor); ++*cursor) {
            fraction += place * (**cursor - '0');
            place /= 10.0;
        }
    }
    return fraction;
}

bool iw_time_parse(const char *text, iw_time *time)
{
    iw_calendar at = {0};
    if (!take_field(&text, "", 4, &at.year) || !take_field(&text, "-", 2, &at.month) ||
        !take_field(&text, "-", 2, &at.day)) {
        return false;
    }
    if (*text != '\0' && !(take_field(&text, "T ", 2, &at.hour) && take_field(&text, ":", 2, &at.minute))) {
        return false;
    }
    int second = 0;
    if (take_field(&text, ":", 2, &second)) {
        at.second = second + take_fraction(&text);
    }
    return *text == '\0' && iw_time_from_calendar(&at, time);
}

iw_time iw_time_from_utc(iw_time utc)
{
    /* Year and month that began after each leap second (IERS Bulletin C). */
    static const int LEAPS[][2] = {{1981, 7}, {1982, 7}, {1983, 7}, {1985, 7}, {1988, 1}, {1990, 1},
                                   {1991, 1}, {1992, 7}, {1993, 7}, {1994, 7}, {1996, 1}, {1997, 7},
                                   {1999, 1}, {2006, 1}, {2009, 1}, {2012, 7}, {2015, 7}, {2017, 1}};
    iw_calendar at = iw_time_to_calendar(utc);
    iw_time gps = utc;
    for (size_t i = 0; i < IW_COUNT(LEAPS); i++) {
        if (12 * at.year + at.month >= 12 * LEAPS[i][0] + LEAPS[i][1]) {
            gps += IW_SECOND;
        }
    }
    return gps;
}

iw_time iw_time_from_seconds(double seconds)
{
    return llround(seconds * (double)IW_SECOND);
}
