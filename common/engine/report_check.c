#include "engine/report_check.h"

/* These are limits of sense, far beyond any ionosphere: a steep but real value must get through. */
static const double MAGNITUDE_MAX = 1e12;
static const double ORBIT_RADIUS_MIN_M = 1e7, ORBIT_RADIUS_MAX_M = 6e7;
static const double HEIGHT_MAX_M = 1e4;
static const iw_time TIME_MAX = 11600 * IW_WEEK; /* in 2202 */

static bool is_number(double value)
{
    return fabs(value) <= MAGNITUDE_MAX;
}

bool iw_time_is_plausible(iw_time time)
{
    return time > 0 && time <= TIME_MAX;
}

bool iw_position_is_plausible(iw_geodetic position)
{
    return fabs(position.lat_deg) <= 90.0 && fabs(position.lon_deg) <= 360.0 &&
           fabs(position.height_m) <= HEIGHT_MAX_M;
}

/* NULL where there is none. */
static const char *sample_fault(const iw_sample *sample)
{
    if (sample->flag == IW_RATE_OK && !is_number(sample->rate_mm_s)) {
        return "its rate is not a number";
    }
    double radius_m = iw_length(sample->satellite_m);
    if (sample->orbit == IW_ORBIT_OK && !(radius_m >= ORBIT_RADIUS_MIN_M && radius_m <= ORBIT_RADIUS_MAX_M)) {
        return "its position is on no navigation satellite's orbit";
    }
    if (!isnan(sample->level_m) && !(is_number(sample->level_m) && is_number(sample->level_per_code_m) &&
                                     is_number(sample->level_sigma_m) && sample->level_sigma_m >= 0.0)) {
        return "its levelled delay is not a number";
    }
    return NULL;
}

bool iw_report_check(const iw_report *report, iw_error *error)
{
    if (!iw_time_is_plausible(report->time)) {
        return iw_fail(error, "the time is out of range");
    }
    if (!report->has_position || !iw_position_is_plausible(report->position)) {
        return iw_fail(error, "the station's position is missing or not on the Earth");
    }
    if (!(report->interval_s >= 0.0 && is_number(report->interval_s))) {
        return iw_fail(error, "the interval is negative or not a number");
    }
    if (!(report->range_misfit_m_s >= 0.0)) {
        return iw_fail(error, "the range misfit is negative or not a number");
    }
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        bool in_order = i == 0 || report->samples[i - 1].sat < sample->sat;
        const char *fault = in_order ? sample_fault(sample) : "it is repeated or out of order";
        if (fault != NULL) {
            char name[IW_SAT_TEXT_SIZE];
            return iw_fail(error, "%s: %s", iw_sat_format(sample->sat, name), fault);
        }
    }
    return true;
}
