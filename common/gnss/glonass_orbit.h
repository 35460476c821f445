/* GLONASS broadcasts a state vector, which the user integrates in the rotating frame. */
#ifndef IW_GNSS_GLONASS_ORBIT_H
#define IW_GNSS_GLONASS_ORBIT_H

#include <stdbool.h>

#include "gnss/geometry.h"

#define IW_GLONASS_STEP_S 120.0

typedef struct {
    iw_vector position_m, velocity_m_s;
    iw_vector lunisolar_m_s2;
} iw_glonass_state;

/* Whether this is a near-circular orbit of GLONASS's height and inclination. */
bool iw_glonass_is_plausible(const iw_glonass_state *self);

/* Forwards or backwards, in equal steps of at most IW_GLONASS_STEP_S. */
iw_glonass_state iw_glonass_advance(iw_glonass_state state, double span_s);

#endif
