#include "gradient/neighbours.h"

#include "base/memory.h"
#include "gradient/nearest.h"

/* The chosen stations lie twice as far apart at this distance as they do at the site. */
static const double THINNING_KM = 200.0;

/* Each next station is the one that is furthest from those already chosen, for its distance from the site. */
iw_neighbours iw_neighbours_choose(iw_vector point, double reach_km, const iw_neighbour_candidate *candidates,
                                   size_t count)
{
    iw_neighbours self = {.point = point, .reach_km = reach_km};
    struct {
        double weight, merit;
    } *scores = iw_allocate(count, sizeof *scores);
    for (size_t i = 0; i < count; i++) {
        scores[i].weight = 1.0 / (THINNING_KM + iw_chord_km(point, candidates[i].point));
        scores[i].merit = 4.0 * reach_km * scores[i].weight;
    }
    while (self.count < count && self.count < IW_SITE_STATIONS_MAX) {
        size_t best = 0;
        for (size_t i = 1; i < count; i++) {
            best = scores[i].merit > scores[best].merit ? i : best;
        }
        self.stations[self.count++] = candidates[best].station;
        scores[best].merit = -1.0;
        for (size_t i = 0; i < count; i++) {
            scores[i].merit = fmin(
                scores[i].merit, scores[i].weight * iw_chord_km(candidates[best].point, candidates[i].point));
        }
    }
    free(scores);
    return self;
}
