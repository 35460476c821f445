#include "gradient/bound/path_choice.h"

#include <stdlib.h>

enum {
    OTHER_SKIES_MAX = 12,
    TRACKS_MAX = 56,
    RANK_STRIDE = 8, /* stretches */
};
/* A track's rank is a distance: across the drift, plus a share of that along it, plus some for its age and
 * for each station that was chosen before its own. */
static const double RANK_DRIFT_SHARE = 0.5;
static const double RANK_KM_PER_S = 0.02;
static const double RANK_KM_PER_STATION = 15.0;
static const double RANK_SLACK_KM = 100.0;
static const double OWN_RANK_SHARE = 0.3;

typedef struct {
    const iw_track *track;
    iw_sat sat;
    double rank_km;
} ranked;

static int compare_ranks(const void *left, const void *right)
{
    double order = ((const ranked *)left)->rank_km - ((const ranked *)right)->rank_km;
    return (order > 0.0) - (order < 0.0);
}

/* Roughly how far a track has stayed from where the target's wall is or has been. INFINITY where it is of no
 * use. `slack_km` is for a track that stands in for its neighbours. */
static double remoteness_km(const iw_track *track, const iw_threat_model *threat, const iw_target *target,
                            double slack_km)
{
    double least_km = INFINITY;
    for (size_t i = track->history.count; i > 0; i -= i > RANK_STRIDE ? RANK_STRIDE : i) {
        const iw_stretch *stretch = &track->history.stretches[i - 1];
        iw_planar offset_km = iw_planar_of(&target->axes, stretch->end_km);
        double across_km = iw_planar_dot(target->equator, offset_km);
        if (!target->has_equator || across_km >= -threat->extent_poleward_km - slack_km) {
            double away_km = target->has_equator
                                 ? fabs(across_km + 0.5 * slack_km) +
                                       RANK_DRIFT_SHARE * fabs(iw_planar_left(target->equator, offset_km))
                                 : iw_planar_length(offset_km);
            least_km =
                iw_least(least_km, away_km + RANK_KM_PER_S * iw_time_to_seconds(target->time - stretch->end));
        }
    }
    return least_km;
}

static const iw_track *nearest_track(const iw_neighbours *neighbours, const iw_sky *sky)
{
    const iw_track *track = NULL;
    for (size_t i = 0; sky->tracks != NULL && track == NULL && i < neighbours->count; i++) {
        track = iw_sky_track(sky, neighbours->stations[i]);
    }
    return track;
}

static size_t rank_other_skies(const iw_paths *paths, const iw_network *network,
                               const iw_neighbours *neighbours, iw_sat own, ranked *skies)
{
    size_t count = 0;
    for (iw_sat sat = 0; sat < (iw_sat)IW_SAT_COUNT; sat++) {
        const iw_track *track = sat != own ? nearest_track(neighbours, &network->skies[sat]) : NULL;
        skies[count] = (ranked){
            track, sat,
            track != NULL ? remoteness_km(track, paths->threat, paths->target, RANK_SLACK_KM) : INFINITY};
        count += skies[count].rank_km < INFINITY;
    }
    qsort(skies, count, sizeof *skies, compare_ranks);
    return count < OTHER_SKIES_MAX ? count : OTHER_SKIES_MAX;
}

/* The target's own satellite comes first. Of another, the stations that are best spread do. */
void iw_paths_choose(iw_paths *paths, const iw_network *network, const iw_neighbours *neighbours, iw_sat own,
                     bool is_whole_sky, iw_time since)
{
    ranked skies[IW_SAT_COUNT + 1] = {{.sat = own}};
    size_t sky_count = 1 + (is_whole_sky ? rank_other_skies(paths, network, neighbours, own, skies + 1) : 0);
    ranked tracks[(OTHER_SKIES_MAX + 1) * IW_SITE_STATIONS_MAX];
    size_t count = 0;
    for (const ranked *sky = skies; sky < skies + sky_count; sky++) {
        for (size_t i = 0; i < neighbours->count; i++) {
            const iw_track *track = iw_sky_track(&network->skies[sky->sat], neighbours->stations[i]);
            double rank_km =
                track != NULL ? remoteness_km(track, paths->threat, paths->target, 0.0) : INFINITY;
            rank_km = sky == skies ? OWN_RANK_SHARE * rank_km : rank_km + RANK_KM_PER_STATION * (double)i;
            tracks[count] = (ranked){track, sky->sat, rank_km};
            count += rank_km < INFINITY;
        }
    }
    qsort(tracks, count, sizeof *tracks, compare_ranks);
    for (size_t i = 0; i < count && i < TRACKS_MAX; i++) {
        iw_paths_add(paths, tracks[i].track, since);
    }
}
