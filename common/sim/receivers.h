/* A network of simulated dual-frequency receivers.
 *
 *     iw_constellation *sky = iw_constellation_new((iw_constellation_size){.gps = 31}, seed);
 *     iw_disturbances_draw(&disturbances, &draw_settings, &random);
 *     iw_quiet_ionosphere quiet = iw_quiet_ionosphere_draw(centre, start, &random);
 *     iw_receivers *receivers = iw_receivers_new(&(iw_receivers_settings){...});
 *     iw_receivers_add(receivers, position, 15 * IW_SECOND);
 *     const iw_epoch *epoch = iw_receivers_observe(receivers, 0, time);
 */
#ifndef IW_SIM_RECEIVERS_H
#define IW_SIM_RECEIVERS_H

#include "gnss/observation.h"
#include "sim/background.h"
#include "sim/constellation.h"
#include "sim/disturbance.h"

/* What the pointers refer to must outlive the receivers. */
typedef struct {
    const iw_constellation *constellation;
    iw_background background;
    const iw_disturbances *disturbances; /* may be NULL */
    uint64_t seed;
    double
        noise_scale; /* 1 for geodetic stations; 0 for no noise or multipath, and biases that are constant */
    bool scintillation;      /* inside disturbances: phase noise, slips and loss of lock */
    double slips_per_hour;   /* on each satellite at 30 degrees, and more often lower; half are not flagged */
    double outages_per_hour; /* of each station, lasting 1 to 30 minutes */
} iw_receivers_settings;

typedef struct iw_receivers iw_receivers;

iw_receivers *iw_receivers_new(const iw_receivers_settings *settings);
void iw_receivers_destroy(iw_receivers *self);

/* Returns the station's index, from 0. Its noise depends only on the seed and that index. */
size_t iw_receivers_add(iw_receivers *self, iw_geodetic position, iw_time interval);

/* Switches a station off from `start` until `end`, in place of any earlier such order. */
void iw_receivers_plan_outage(iw_receivers *self, size_t station, iw_time start, iw_time end);

/* NULL during an outage, or where `time` is no multiple of the station's interval. A station's times must
 * rise. Stations share the satellites' positions, so ask them all for one time before the next. The epoch is
 * valid until the next call for any station. */
const iw_epoch *iw_receivers_observe(iw_receivers *self, size_t station, iw_time time);

/* The constellation's orbits, without computing again the positions that were last observed. */
iw_orbit_source iw_receivers_orbits(iw_receivers *self);

#endif
