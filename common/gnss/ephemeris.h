/* One broadcast orbit of one satellite, whatever format carried it. */
#ifndef IW_GNSS_EPHEMERIS_H
#define IW_GNSS_EPHEMERIS_H

#include "base/gps_time.h"
#include "gnss/glonass_orbit.h"
#include "gnss/kepler.h"

/* GPS time less BeiDou time. */
#define IW_BEIDOU_TIME_LAG (14 * IW_SECOND)

typedef struct {
    iw_time time; /* the time of ephemeris, in GPS time */
    iw_sat sat;
    bool healthy;
    int glonass_channel;
    union {
        iw_kepler kepler;
        iw_glonass_state glonass;
    };
} iw_ephemeris;

/* From the health word as RINEX holds it. */
bool iw_health_is_good(iw_system system, unsigned health);

bool iw_ephemeris_is_plausible(const iw_ephemeris *self);

/* How far from its time an ephemeris is used, either way. */
iw_time iw_ephemeris_reach(iw_system system);

iw_vector iw_ephemeris_position_m(const iw_ephemeris *self, iw_time time);

#endif
