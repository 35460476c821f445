/* RTCM's times of week and of day, as GPS time. */
#ifndef IW_FORMATS_STREAM_RTCM_TIME_H
#define IW_FORMATS_STREAM_RTCM_TIME_H

#include "base/gps_time.h"
#include "gnss/satellite.h"

/* Some senders tag BeiDou in GPS time, and GLONASS is off where the leap seconds are not those expected. */
typedef struct {
    iw_time error, suspected_error;
    bool has_agreed;
} iw_rtcm_scale;

/* Set `day` or `clock`, and zero the rest. */
typedef struct {
    iw_time day, clock;
    iw_time latest;  /* of any observation, or 0 */
    bool knows_day;  /* a time of week has been seen */
    iw_time awaited; /* an epoch that was tagged in GPS time, and of which more is to follow, or 0 */
    iw_rtcm_scale scales[IW_SYSTEM_COUNT];
} iw_rtcm_time;

bool iw_rtcm_time_is_set(const iw_rtcm_time *self);

/* The best guess of the stream's present. */
iw_time iw_rtcm_time_now(const iw_rtcm_time *self);

/* From a time of day in Moscow. */
iw_time iw_rtcm_time_of_glonass(iw_time time_of_day, iw_time near);

/* `tag` is a time of week in the system's own time, or GLONASS's time of day.
 * False for a message that cannot be placed for sure. */
bool iw_rtcm_time_place(iw_rtcm_time *self, iw_system system, iw_time tag, bool more_follow, iw_time *time);

#endif
