#include "gnss/ephemeris.h"

bool iw_health_is_good(iw_system system, unsigned health)
{
    /* A sound QZSS satellite sends one of L1 C/A and L1 C/B, and marks the other as bad. */
    const unsigned qzss_either_signal = 0x11;
    return (system == IW_QZSS ? health & ~qzss_either_signal : health) == 0;
}

bool iw_ephemeris_is_plausible(const iw_ephemeris *self)
{
    iw_system system = iw_sat_system(self->sat);
    return system == IW_GLONASS ? iw_glonass_is_plausible(&self->glonass)
                                : iw_kepler_is_plausible(&self->kepler, system);
}

iw_time iw_ephemeris_reach(iw_system system)
{
    return system == IW_GLONASS ? IW_HOUR : 4 * IW_HOUR;
}

iw_vector iw_ephemeris_position_m(const iw_ephemeris *self, iw_time time)
{
    double age_s = iw_time_to_seconds(time - self->time);
    return iw_sat_system(self->sat) == IW_GLONASS ? iw_glonass_advance(self->glonass, age_s).position_m
                                                  : iw_kepler_position_m(&self->kepler, self->sat, age_s);
}
