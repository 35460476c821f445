/* Nominal constellations on circular orbits. They repeat no real day: the geometry follows from the time. */
#ifndef IW_SIM_CONSTELLATION_H
#define IW_SIM_CONSTELLATION_H

#include <stddef.h>

#include "gnss/orbit_source.h"

enum {
    IW_CONSTELLATION_GPS_NOMINAL = 31,
    IW_CONSTELLATION_GPS_MAX = 32,
    IW_CONSTELLATION_GALILEO_MAX = 36,
    IW_CONSTELLATION_BEIDOU_MAX = 53,
};

/* Satellites of each system. All three maxima together put about 40 above 5 degrees. */
typedef struct {
    int gps, galileo, beidou;
} iw_constellation_size;

/* Kepler elements with no eccentricity, at the start of GPS time, and what the satellite sends. */
typedef struct {
    iw_sat sat;
    double radius_m;
    double inclination_rad, cos_inclination, sin_inclination;
    double anomaly_rad, motion_rad_s;  /* from the ascending node */
    double node_rad, earth_rate_rad_s; /* the node's longitude falls at the Earth's rate */
    const char *signals[2];            /* RINEX 3 band and attribute: "1C" */
    double frequencies_hz[2];
    double code_biases_m[2];
} iw_sim_satellite;

typedef struct {
    size_t count;
    iw_sim_satellite satellites[IW_SATS_IN_VIEW_MAX]; /* sorted by satellite */
    uint8_t slots[IW_SAT_COUNT];                      /* index + 1; 0 where absent */
} iw_constellation;

/* Counts above the maxima are cut to them. The seed sets only the code biases. */
iw_constellation *iw_constellation_new(iw_constellation_size size, uint64_t seed);
void iw_constellation_destroy(iw_constellation *self);

/* Valid for the constellation's life, and safe to share among threads. */
iw_orbit_source iw_constellation_orbits(const iw_constellation *self);

iw_vector iw_sim_satellite_position_m(const iw_sim_satellite *self, iw_time time);

#endif
