#include "formats/stream/rtcm_time.h"

#include <stdlib.h>

#include "gnss/ephemeris.h"

#define MOSCOW_LEAD (3 * IW_HOUR)
#define SCALE_ERROR_MAX (20 * IW_SECOND)

bool iw_rtcm_time_is_set(const iw_rtcm_time *self)
{
    return self->day != 0 || self->clock != 0;
}

iw_time iw_rtcm_time_now(const iw_rtcm_time *self)
{
    if (self->latest != 0 && (self->clock == 0 || llabs(self->latest - self->clock) < IW_WEEK / 2)) {
        return self->latest;
    }
    return self->clock != 0 ? self->clock : self->day + IW_DAY / 2;
}

iw_time iw_rtcm_time_of_glonass(iw_time time_of_day, iw_time near)
{
    return iw_time_from_utc(iw_time_nearest(time_of_day - MOSCOW_LEAD, IW_DAY, near));
}

static iw_time from_time_of_week(const iw_rtcm_time *self, iw_time time_of_week)
{
    /* A recording starts from the day before the date, which may be a local one, to five days after it. */
    iw_time near = self->knows_day ? self->latest : self->day + 5 * IW_DAY / 2;
    return iw_time_nearest(time_of_week, IW_WEEK, self->clock != 0 ? self->clock : near);
}

/* Lost messages look like a wrong scale once; a wrong scale looks the same at every epoch. */
static bool agree(iw_rtcm_scale *scale, iw_time difference, bool is_known_mistake)
{
    if (difference % IW_SECOND != 0 || llabs(difference) > SCALE_ERROR_MAX) {
        return true;
    }
    if (difference == scale->suspected_error || (is_known_mistake && !scale->has_agreed)) {
        scale->error = difference;
    }
    scale->suspected_error = difference;
    scale->has_agreed |= difference == scale->error;
    return difference == scale->error;
}

bool iw_rtcm_time_place(iw_rtcm_time *self, iw_system system, iw_time tag, bool more_follow, iw_time *time)
{
    iw_rtcm_scale *scale = &self->scales[system];
    bool has_own_scale = system == IW_GLONASS || system == IW_BEIDOU;
    iw_time stated = system == IW_GLONASS
                         ? iw_rtcm_time_of_glonass(tag, iw_rtcm_time_now(self))
                         : from_time_of_week(self, tag + (system == IW_BEIDOU ? IW_BEIDOU_TIME_LAG : 0));
    iw_time difference = stated - self->awaited;
    bool is_sure = !has_own_scale || self->awaited == 0 ||
                   agree(scale, difference, system == IW_BEIDOU && difference == IW_BEIDOU_TIME_LAG);
    *time = stated - scale->error;
    if (!more_follow || !has_own_scale) {
        self->awaited = more_follow ? *time : 0;
    }
    self->latest = *time;
    self->knows_day |= system != IW_GLONASS;
    return is_sure;
}
