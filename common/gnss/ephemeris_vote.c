#include "gnss/ephemeris_vote.h"

#include "base/memory.h"

/* Sound ephemerides agree to metres. The allowance is for manoeuvres. */
#define AGREEMENT_M 10e3
#define MANOEUVRE_M_S 5.0
#define GAP_MAX (12 * IW_HOUR)

enum {
    YOUNG_TRACKS_MAX = 16, /* bounds the work on a file of nonsense */
};

typedef struct {
    iw_time start;
    const iw_ephemeris *latest;
    size_t length;
} track;

static bool continues(const track *self, const iw_ephemeris *next)
{
    iw_time gap = next->time - self->latest->time;
    if (gap > GAP_MAX) {
        return false;
    }
    iw_time between = next->time - gap / 2;
    iw_vector apart_m =
        iw_difference(iw_ephemeris_position_m(self->latest, between), iw_ephemeris_position_m(next, between));
    return iw_length(apart_m) < AGREEMENT_M + MANOEUVRE_M_S * iw_time_to_seconds(gap);
}

static track *join_track(track *tracks, size_t *track_count, const iw_ephemeris *next)
{
    size_t index = *track_count > YOUNG_TRACKS_MAX ? *track_count - YOUNG_TRACKS_MAX : 0;
    while (index < *track_count && !continues(&tracks[index], next)) {
        index++;
    }
    if (index == *track_count) {
        tracks[(*track_count)++].start = next->time;
    }
    tracks[index].latest = next;
    tracks[index].length++;
    return &tracks[index];
}

/* Tracks are in order of their start, and ephemerides are judged in order of time. So `first`, the earliest
 * track in reach, only moves on; it stops at `own` at the latest. */
static bool has_rival(const track **first, const track *end, const track *own, const iw_ephemeris *ephemeris)
{
    iw_time reach = iw_ephemeris_reach(iw_sat_system(ephemeris->sat));
    while (*first < own && (*first)->latest->time + reach < ephemeris->time) {
        ++*first;
    }
    for (const track *other = *first; other < end && other->start - reach <= ephemeris->time; other++) {
        if (other != own && other->length >= own->length && ephemeris->time <= other->latest->time + reach) {
            return true;
        }
    }
    return false;
}

void iw_ephemerides_vote(const iw_ephemeris *ephemerides, size_t count, bool *is_outvoted)
{
    track *tracks = iw_allocate(count, sizeof(track));
    const track **owners = iw_allocate(count, sizeof(track *));
    size_t track_count = 0;
    for (size_t index = 0; index < count; index++) {
        if (ephemerides[index].healthy) {
            owners[index] = join_track(tracks, &track_count, &ephemerides[index]);
        }
    }
    const track *first = tracks;
    for (size_t index = 0; index < count; index++) {
        is_outvoted[index] = owners[index] != NULL &&
                             has_rival(&first, tracks + track_count, owners[index], &ephemerides[index]);
    }
    free(owners);
    free(tracks);
}
