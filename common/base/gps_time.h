/* GPS time as whole nanoseconds since 1980-01-06T00:00:00, so that epochs compare exactly. */
#ifndef IW_BASE_GPS_TIME_H
#define IW_BASE_GPS_TIME_H

#include <stdbool.h>
#include <stdint.h>

typedef int64_t iw_time;

#define IW_SECOND INT64_C(1000000000)
#define IW_MINUTE (60 * IW_SECOND)
#define IW_HOUR (3600 * IW_SECOND)
#define IW_DAY (86400 * IW_SECOND)
#define IW_WEEK (7 * IW_DAY)
#define IW_TIME_TEXT_SIZE 32

typedef struct {
    int year, month, day, hour, minute;
    double second;
} iw_calendar;

/* False for a date that does not exist, or lies outside 1980 to 2200. */
bool iw_time_from_calendar(const iw_calendar *calendar, iw_time *time);
iw_calendar iw_time_to_calendar(iw_time time);

/* ISO 8601 with no zone, and a fraction only where there is one. Returns `text`. */
const char *iw_time_format(iw_time time, char text[IW_TIME_TEXT_SIZE]);

/* YYYY-MM-DD, then optionally a T or a space and hh:mm or hh:mm:ss with any fraction. */
bool iw_time_parse(const char *text, iw_time *time);

/* GPS time from a UTC clock reading that was counted as if it were GPS time. */
iw_time iw_time_from_utc(iw_time utc);

iw_time iw_time_from_seconds(double seconds);

/* `time` moved by whole periods to lie nearest to `near`. */
static inline iw_time iw_time_nearest(iw_time time, iw_time period, iw_time near)
{
    iw_time ahead = ((time - near) % period + period) % period;
    return near + (ahead < period / 2 ? ahead : ahead - period);
}

static inline double iw_time_to_seconds(iw_time span)
{
    return (double)span / (double)IW_SECOND;
}

#endif
