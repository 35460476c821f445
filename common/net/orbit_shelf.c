#include "net/orbit_shelf.h"

#include <stdlib.h>

static const double AGREEMENT_M = 10.0;

bool iw_orbit_shelf_holds(const iw_orbit_shelf *self, const iw_ephemeris *ephemeris)
{
    const iw_ephemeris *held = &self->ephemerides[ephemeris->sat];
    bool same = self->revisions[ephemeris->sat] != 0 && held->time == ephemeris->time &&
                held->healthy == ephemeris->healthy;
    iw_time reach = iw_ephemeris_reach(iw_sat_system(ephemeris->sat));
    for (int side = -1; same && side <= 1; side++) {
        iw_time time = ephemeris->time + side * reach / 2;
        same = iw_length(iw_difference(iw_ephemeris_position_m(held, time),
                                       iw_ephemeris_position_m(ephemeris, time))) <= AGREEMENT_M;
    }
    return same;
}

void iw_orbit_shelf_put(iw_orbit_shelf *self, const iw_ephemeris *ephemeris, iw_time now)
{
    iw_sat sat = ephemeris->sat;
    /* An ephemeris is broadcast from two hours before its time. */
    iw_time reach = iw_ephemeris_reach(iw_sat_system(sat)) + IW_HOUR;
    if (llabs(ephemeris->time - now) > reach || !iw_ephemeris_is_plausible(ephemeris) ||
        iw_orbit_shelf_holds(self, ephemeris)) {
        return;
    }
    /* A change of health is news even where the new upload has an earlier time. */
    const iw_ephemeris *held = &self->ephemerides[sat];
    if (self->revisions[sat] == 0 || ephemeris->time >= held->time ||
        (held->healthy && !ephemeris->healthy)) {
        self->ephemerides[sat] = *ephemeris;
        self->revisions[sat] = ++self->revision;
    }
}

void iw_orbit_shelf_list(const iw_orbit_shelf *self, uint64_t known_revision, iw_arena *arena,
                         iw_orbit_news *news)
{
    news->revision = self->revision;
    news->ephemerides = iw_arena_allocate(arena, IW_SAT_COUNT, sizeof(iw_ephemeris));
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        if (self->revisions[sat] > known_revision) {
            news->ephemerides[news->count++] = self->ephemerides[sat];
        }
    }
}
