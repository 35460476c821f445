/* One ephemeris for each satellite, to be passed on. Each change has a revision, so that only news is sent.
 */
#ifndef IW_NET_ORBIT_SHELF_H
#define IW_NET_ORBIT_SHELF_H

#include "gnss/ephemeris.h"
#include "ionwatch/v1/station.pb-c.h"
#include "net/wire.h"

/* Starts zeroed. */
typedef struct {
    uint64_t revision;
    uint64_t revisions[IW_SAT_COUNT]; /* 0 where there is none */
    iw_ephemeris ephemerides[IW_SAT_COUNT];
} iw_orbit_shelf;

/* What either end of the station link tells the other; station.proto explains the fields. */
typedef struct {
    uint64_t shelf, revision, known_shelf, known_revision;
    bool wanted;
    size_t count;
    iw_ephemeris *ephemerides;
} iw_orbit_news;

/* Keeps the ephemeris unless it is impossible, out of reach of `now`, or older than the one that is there. */
void iw_orbit_shelf_put(iw_orbit_shelf *self, const iw_ephemeris *ephemeris, iw_time now);

/* Whether the shelf holds the same orbit and health, whichever decoder rounded it. */
bool iw_orbit_shelf_holds(const iw_orbit_shelf *self, const iw_ephemeris *ephemeris);

/* Sets the revision and lists what came after `known_revision`, in the arena. */
void iw_orbit_shelf_list(const iw_orbit_shelf *self, uint64_t known_revision, iw_arena *arena,
                         iw_orbit_news *news);

/* For station_codec.c. The decoder leaves out each ephemeris that is impossible. */
Ionwatch__V1__Orbits *iw_encode_orbits(iw_arena *arena, const iw_orbit_news *news);
iw_orbit_news iw_decode_orbits(iw_arena *arena, const Ionwatch__V1__Orbits *wire);

#endif
