/* Every known orbit, broadcast or precise. Answers depend only on what was added: not on the order of
 * adding, nor on earlier questions. Not for use from two threads at once, as it caches. */
#ifndef IW_GNSS_ORBIT_STORE_H
#define IW_GNSS_ORBIT_STORE_H

#include "gnss/ephemeris.h"
#include "gnss/orbit_source.h"
#include "gnss/precise_orbit.h"

enum {
    IW_CONTEMPORARIES_MAX = 256,    /* differing ephemerides of one satellite and time */
    IW_ORBIT_RECORDS_MAX = 5000000, /* ephemerides and precise points together, not counting repeats */
};

#define IW_TOO_MANY_ORBITS "the orbits are over the limit of 5,000,000 records; give fewer days at a time"

typedef struct iw_orbit_store iw_orbit_store;

iw_orbit_store *iw_orbit_store_new(void);
void iw_orbit_store_destroy(iw_orbit_store *self);

/* Both may be called at any time. False, and nothing is added, for an impossible orbit or one over
 * a limit. */
bool iw_orbit_store_add_ephemeris(iw_orbit_store *self, const iw_ephemeris *ephemeris);
bool iw_orbit_store_add_point(iw_orbit_store *self, iw_sat sat, iw_orbit_point point);

/* For a live service: drops what is too old to reach `now`, and keeps at most 1024 ephemerides of a
 * satellite, the nearest to `now`. */
void iw_orbit_store_prune(iw_orbit_store *self, iw_time now);

bool iw_orbit_store_is_empty(const iw_orbit_store *self);

/* It takes no more, and so may lack a warning of ill health. */
bool iw_orbit_store_is_overfull(const iw_orbit_store *self);

/* Health comes from the ephemeris nearest in time. The position comes from precise points where they reach,
 * else from that ephemeris. An ephemeris that the others outvote is passed over. */
iw_orbit_source iw_orbit_store_source(iw_orbit_store *self);

/* The ephemeris nearest in time, however far, or NULL. Valid until the store changes. */
const iw_ephemeris *iw_orbit_store_ephemeris(iw_orbit_store *self, iw_sat sat, iw_time time);

/* From the ephemeris nearest in time, or IW_GLONASS_CHANNEL_UNKNOWN. */
int iw_orbit_store_glonass_channel(iw_orbit_store *self, iw_sat sat, iw_time time);

/* How many of a satellite's ephemerides are passed over, as gnss/ephemeris_vote.h tells. */
size_t iw_orbit_store_outvoted_count(iw_orbit_store *self, iw_sat sat);

#endif
