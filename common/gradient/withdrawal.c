#include "gradient/withdrawal.h"

#include "base/memory.h"

/* A measured front accounts for the sightings that are no deeper than this many times its own depth. */
static const double DEPTH_RATIO = 2.0;
/* A front's line says nothing of a pierce point that is further than this from where it was measured. */
static const double LINE_LENGTH_KM = 500.0;
/* A front that has passed, and was under this share of the narrowest wall, is a ripple and counts for less.
 */
static const double RIPPLE_SHARE = 0.75;

static iw_measured_front measure(const iw_wall *wall, const iw_threat_model *threat)
{
    iw_measured_front front = {.wall = wall};
    for (const iw_wall_member *member = wall->members; member < wall->members + wall->member_count;
         member++) {
        const iw_crossing *crossing = member->crossing;
        double obliquity =
            fmax(crossing->steps[crossing->first].obliquity, crossing->steps[crossing->end - 1].obliquity);
        double slope_mm_km = fabs(member->slope_mm_km) / obliquity;
        double share = crossing->state == IW_CROSSING_PASSED
                           ? fmin(1.0, member->width_km / (RIPPLE_SHARE * threat->width_min_km))
                           : 1.0;
        front.slope_mm_km = fmax(front.slope_mm_km, share * slope_mm_km);
        front.depth_m = fmax(front.depth_m, 1e-3 * slope_mm_km * member->width_km);
    }
    return front;
}

void iw_measured_fronts_gather(iw_measured_fronts *self, const iw_network *network,
                               const iw_neighbours *neighbours, const iw_threat_model *threat)
{
    self->count = 0;
    for (const iw_sky *sky = network->skies; sky < network->skies + IW_SAT_COUNT; sky++) {
        for (size_t i = 0; i < sky->wall_count; i++) {
            if (iw_sky_wall_is_near(sky, i, neighbours->point, 2.0 * neighbours->reach_km)) {
                self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
                self->items[self->count++] = measure(&sky->walls[i], threat);
            }
        }
    }
}

/* The other wall of a measured one's bubble is as deep, and is taken to be as steep until it is measured too.
 */
double iw_expected_slope_mm_km(const iw_measured_fronts *fronts, const iw_reach *reach,
                               const iw_threat_model *threat, const iw_target *target)
{
    double slope_mm_km = 0.0;
    double depth_m = 0.0;
    bool is_at_wall = reach->is_at_wall;
    for (size_t i = 0; reach->degree >= IW_REACH_DISTANT && i < fronts->count; i++) {
        const iw_measured_front *front = &fronts->items[i];
        depth_m = fmax(depth_m, front->depth_m);
        if (front->slope_mm_km > slope_mm_km &&
            (is_at_wall || (iw_chord_km(front->wall->velocity.axes.up, target->axes.up) < LINE_LENGTH_KM &&
                            iw_wall_can_be_on(front->wall, threat, target)))) {
            slope_mm_km = front->slope_mm_km;
        }
    }
    if (is_at_wall && reach->depth_m > DEPTH_RATIO * depth_m) {
        slope_mm_km = fmax(slope_mm_km, reach->guessed_slope_mm_km);
    }
    return slope_mm_km * target->obliquity;
}
