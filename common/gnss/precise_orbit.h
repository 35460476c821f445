/* Interpolation in a table of positions, as SP3 gives. */
#ifndef IW_GNSS_PRECISE_ORBIT_H
#define IW_GNSS_PRECISE_ORBIT_H

#include <stddef.h>

#include "base/gps_time.h"
#include "gnss/geometry.h"

typedef struct {
    iw_time time;
    iw_vector position_m;
} iw_orbit_point;

/* Whether a navigation satellite can be this far from the Earth's centre. */
bool iw_orbit_radius_is_plausible(iw_vector position_m);

/* `points` rise strictly in time, and `next` is the index of the first that is not before `time`.
 * False unless ten points with no gap over 30 minutes lie on a smooth curve, and `time` is among them or
 * within one step of their end. */
bool iw_precise_position(const iw_orbit_point *points, size_t count, size_t next, iw_time time,
                         iw_vector *position_m);

#endif
