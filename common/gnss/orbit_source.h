/* Satellite positions, whatever supplies them. */
#ifndef IW_GNSS_ORBIT_SOURCE_H
#define IW_GNSS_ORBIT_SOURCE_H

#include "base/gps_time.h"
#include "gnss/geometry.h"
#include "gnss/satellite.h"

typedef enum {
    IW_ORBIT_MISSING,
    IW_ORBIT_STALE,
    IW_ORBIT_UNHEALTHY,
    IW_ORBIT_OK,
} iw_orbit_status;

/* Where positions come from, so that real and simulated constellations serve alike.
 * `locate` gives the Earth-fixed position at `time`, and sets it only with IW_ORBIT_OK. */
typedef struct {
    iw_orbit_status (*locate)(void *context, iw_sat sat, iw_time time, iw_vector *position_m);
    void *context;
} iw_orbit_source;

#endif
