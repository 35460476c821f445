/* A station that runs for ever: its position and orbits arrive among its observations, its clock may step,
 * and its memory must not grow. */
#ifndef IW_STATION_LIVE_STATION_H
#define IW_STATION_LIVE_STATION_H

#include "gnss/orbit_store.h"
#include "station/report.h"

typedef struct iw_live_station iw_live_station;

/* In rising order of trust. */
typedef enum {
    IW_POSITION_UNKNOWN,
    IW_POSITION_FIX,     /* the receiver's own solution */
    IW_POSITION_PROFILE, /* listed under the station's name */
    IW_POSITION_STATED,  /* by the stream or a file's header */
    IW_POSITION_GIVEN,   /* by the operator */
} iw_position_origin;

/* `interval` thins the epochs; 0 keeps them all. */
iw_live_station *iw_live_station_new(const char *name, iw_time interval);
void iw_live_station_destroy(iw_live_station *self);

/* Add to it at any time. The station prunes it. */
iw_orbit_store *iw_live_station_orbits(iw_live_station *self);
void iw_live_station_add_ephemeris(iw_live_station *self, const iw_ephemeris *ephemeris);

/* A position over 100 m from the one in use, and as well trusted, starts every arc afresh. */
void iw_live_station_place(iw_live_station *self, iw_geodetic position, iw_position_origin origin);

/* NULL for an epoch that is thinned out, repeated, or before the position is known. Valid until the next call
 * on the station. */
const iw_report *iw_live_station_process(iw_live_station *self, const iw_epoch *epoch);

/* Why the epochs since the last iw_live_station_review gave no rate with an orbit, or NULL if they did. */
const char *iw_live_station_review(iw_live_station *self);

#endif
