/* Simulated disturbances on top of real observations (Caamano 2025, section 6). */
#ifndef IW_SIM_INJECT_H
#define IW_SIM_INJECT_H

#include "gnss/observation.h"
#include "gnss/orbit_source.h"
#include "sim/disturbance.h"

/* Copies `real` to `injected`, with the delay added to every code and taken from every phase. A satellite
 * without a usable orbit, or a signal of unknown frequency, is left out, as it would look calm under a wall.
 * Returns the number of satellites left out. */
size_t iw_inject(const iw_disturbances *disturbances, const iw_observer *observer,
                 const iw_orbit_source *orbits, const iw_epoch *real, iw_epoch *injected);

#endif
