/* Broadcast orbits of GPS, Galileo, BeiDou and QZSS. */
#ifndef IW_GNSS_KEPLER_H
#define IW_GNSS_KEPLER_H

#include "gnss/geometry.h"
#include "gnss/satellite.h"

typedef struct {
    double week_second; /* the time of ephemeris, in the system's own time */
    double root_axis_sqrt_m, eccentricity;
    double mean_anomaly_rad, motion_correction_rad_s;
    double perigee_rad;
    double inclination_rad, inclination_rate_rad_s;
    double node_rad, node_rate_rad_s;
    double cuc_rad, cus_rad, crc_m, crs_m, cic_rad, cis_rad;
} iw_kepler;

/* Whether the elements fit their broadcast fields and an orbit of that system. */
bool iw_kepler_is_plausible(const iw_kepler *self, iw_system system);

/* Earth-fixed, `age_s` after the time of ephemeris. The elements must be plausible. */
iw_vector iw_kepler_position_m(const iw_kepler *self, iw_sat sat, double age_s);

#endif
