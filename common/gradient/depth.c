#include "gradient/depth.h"

/* A set is not split below these sizes. */
static const double EDGE_SHARE_MIN = 0.18; /* of its width */
static const double WIDTH_SHARE_MIN = 0.15;
static const double LENGTH_SHARE_MIN = 0.33;
static const double LENGTH_SPLIT_RATIO = 1.7;
static const double LENGTH_SPLIT_MAX_KM = 400.0;
static const double TOLERANCE = 1.07;
static const double TRAVEL_STEP_KM = 4.0;
enum {
    PENDING_MAX = 64
};

/* One search through the walls that can be on the target. */
typedef struct {
    iw_depth_test *test;
    iw_range stations_km[2][IW_NEIGHBOURS_MAX]; /* from the target, by side */
    iw_range travel_km[2];
    double steepest_mm_km; /* no wall that has been looked at is steeper */
    double useless_mm_km;
} survey;

bool iw_depth_prepare(iw_depth_test *self, const iw_threat_model *threat, const iw_levels *levels,
                      const iw_target *target, double sigmas)
{
    if (levels == NULL || levels->state != IW_LEVELS_QUIET ||
        !iw_pattern_prepare(&self->pattern, levels, sigmas)) {
        return false;
    }
    self->threat = threat;
    self->result_count = 0;
    self->worst = (iw_wall_set){0};
    for (size_t i = 0; i < levels->count; i++) {
        const iw_track *track = levels->tracks[levels->neighbours[i]];
        double age_s = iw_time_to_seconds(target->time - track->sample_time);
        double ratio = iw_threat_slope_ratio_max(threat, target->span_s + age_s);
        double slant_share = track->sample.sight.obliquity / target->obliquity;
        self->offsets_km[i] =
            iw_planar_of(&target->axes, iw_scaled(track->sample.sight.pierce, IW_SHELL_RADIUS_KM));
        self->staleness_km[i] = 1e-3 * threat->speed_max_m_s * age_s;
        self->slope_shares[i] =
            (iw_range){iw_least(1.0, slant_share) / ratio, iw_greatest(1.0, slant_share) * ratio};
    }
    return true;
}

/* The depth, in km times the slope, at a distance behind the outer edge. The shallowest bubble has no floor,
 * and the deepest has the narrowest second wall. */
static iw_range depth_km(const iw_wall_set *walls, double second_width_min_km, iw_range behind_km)
{
    double width_km = walls->width_km.low;
    double descent_share = 1.0 - (behind_km.high - width_km) / (walls->length_km.low - width_km);
    double end_share = (walls->length_km.high - behind_km.low) / second_width_min_km;
    double least_km = iw_least(behind_km.low, width_km * iw_least(1.0, descent_share));
    double most_km = iw_least(behind_km.high, walls->width_km.high * iw_least(1.0, end_share));
    return (iw_range){iw_greatest(0.0, least_km), iw_greatest(0.0, most_km)};
}

/* Drops the walls that miss the target or leave no room for a second. False if none is left. */
static bool trim(const survey *self, iw_wall_set *walls)
{
    iw_range travel_km = self->travel_km[walls->side];
    walls->edge_km.low = iw_greatest(walls->edge_km.low, travel_km.low - walls->width_km.high);
    walls->edge_km.high = iw_least(walls->edge_km.high, travel_km.high);
    walls->width_km.low = iw_greatest(walls->width_km.low, travel_km.low - walls->edge_km.high);
    walls->length_km.low =
        iw_greatest(walls->length_km.low, walls->width_km.low + self->test->threat->width_min_km);
    return walls->edge_km.low <= walls->edge_km.high && walls->length_km.low <= walls->length_km.high;
}

static double slope_of_mm_km(const survey *self, const iw_wall_set *walls, iw_interest interest)
{
    iw_depth_test *test = self->test;
    double delay_limit_mm_km = 1000.0 * test->threat->delay_max_m / walls->width_km.low;
    if (delay_limit_mm_km <= interest.enough_mm_km) {
        return delay_limit_mm_km;
    }
    iw_range depths_km[IW_NEIGHBOURS_MAX];
    bool any_deep = false;
    for (size_t i = 0; i < test->pattern.count; i++) {
        iw_range at_km = self->stations_km[walls->side][i];
        iw_range depth =
            depth_km(walls, test->threat->width_min_km,
                     (iw_range){at_km.low - walls->edge_km.high, at_km.high - walls->edge_km.low});
        depths_km[i] =
            (iw_range){depth.low * test->slope_shares[i].low, depth.high * test->slope_shares[i].high};
        any_deep |= depth.low > 0.0;
    }
    return any_deep
               ? iw_least(delay_limit_mm_km, iw_pattern_slope_max_mm_km(&test->pattern, depths_km, interest))
               : delay_limit_mm_km;
}

/* Halves the set where it is coarsest, leaving the lower half in place. False where it is fine enough. */
static bool split(iw_wall_set *lower, iw_wall_set *upper)
{
    double edges = (lower->edge_km.high - lower->edge_km.low) / (EDGE_SHARE_MIN * lower->width_km.low);
    double widths = (lower->width_km.high / lower->width_km.low - 1.0) / WIDTH_SHARE_MIN;
    double lengths =
        lower->length_km.low < LENGTH_SPLIT_MAX_KM
            ? iw_least(1.0, lower->length_km.high / lower->length_km.low - 1.0) / LENGTH_SHARE_MIN
            : 0.0;
    *upper = *lower;
    if (widths >= edges && widths >= lengths) {
        upper->width_km.low = lower->width_km.high = sqrt(lower->width_km.low * lower->width_km.high);
    } else if (edges >= lengths) {
        upper->edge_km.low = lower->edge_km.high = 0.5 * (lower->edge_km.low + lower->edge_km.high);
    } else {
        upper->length_km.low = lower->length_km.high = iw_least(
            LENGTH_SPLIT_RATIO * lower->length_km.low, sqrt(lower->length_km.low * lower->length_km.high));
    }
    return edges > 1.0 || widths > 1.0 || lengths > 1.0;
}

/* Branch and bound, deepest first. */
static void explore(survey *self, iw_wall_set all)
{
    iw_wall_set pending[PENDING_MAX];
    size_t count = 0;
    pending[count++] = all;
    while (count > 0 && self->steepest_mm_km < self->useless_mm_km) {
        iw_wall_set walls = pending[--count];
        if (!trim(self, &walls)) {
            continue;
        }
        iw_wall_set lower = walls;
        iw_wall_set upper;
        bool coarse = split(&lower, &upper) && count + 2 <= PENDING_MAX;
        double slope_mm_km = slope_of_mm_km(
            self, &walls,
            (iw_interest){self->steepest_mm_km, coarse ? self->steepest_mm_km : self->useless_mm_km});
        slope_mm_km = isnan(slope_mm_km) ? INFINITY : slope_mm_km;
        if (slope_mm_km > self->steepest_mm_km && coarse) {
            pending[count++] = upper;
            pending[count++] = lower;
        } else if (slope_mm_km > self->steepest_mm_km) {
            self->steepest_mm_km = TOLERANCE * slope_mm_km;
            self->test->worst = walls;
        }
    }
}

static double survey_walls_mm_km(iw_depth_test *test, const iw_motion *motion, iw_range travel_km,
                                 iw_interest interest)
{
    const iw_threat_model *threat = test->threat;
    survey self = {.test = test,
                   .travel_km = {travel_km, iw_range_negated(travel_km)},
                   .steepest_mm_km = interest.enough_mm_km,
                   .useless_mm_km = interest.useless_mm_km};
    iw_heading heading = iw_heading_of(motion);
    for (size_t i = 0; i < test->pattern.count; i++) {
        iw_projection position =
            iw_project_offset(&heading, test->offsets_km[i], 1.0 / threat->curvature_radius_min_km);
        double error_km = position.error + test->staleness_km[i];
        self.stations_km[0][i] = (iw_range){position.along - error_km, position.along + error_km};
        self.stations_km[1][i] = iw_range_negated(self.stations_km[0][i]);
    }
    if (test->worst.width_km.low > 0.0) {
        explore(&self, test->worst);
    }
    iw_range length_km = {threat->has_bubbles ? threat->length_min_km : INFINITY, INFINITY};
    for (size_t side = 0; side < 2; side++) {
        explore(&self,
                (iw_wall_set){
                    side, {-INFINITY, INFINITY}, {threat->width_min_km, threat->width_max_km}, length_km});
    }
    return self.steepest_mm_km;
}

static bool encloses(const iw_depth_result *outer, const iw_depth_result *inner)
{
    return fabs(outer->direction_rad - inner->direction_rad) + inner->direction_half_rad <=
               outer->direction_half_rad + 1e-12 &&
           outer->travel_km.low <= inner->travel_km.low && outer->travel_km.high >= inner->travel_km.high;
}

/* Motions that differ only in speed mostly share a result. */
double iw_depth_bound_mm_km(iw_depth_test *self, const iw_motion *motion, iw_range travel_km,
                            iw_interest interest)
{
    iw_depth_result wanted = {motion->direction_rad,
                              motion->direction_half_rad,
                              {TRAVEL_STEP_KM * floor(travel_km.low / TRAVEL_STEP_KM),
                               TRAVEL_STEP_KM * ceil(travel_km.high / TRAVEL_STEP_KM)},
                              {0.0, INFINITY}};
    for (const iw_depth_result *known = self->results; known < self->results + self->result_count; known++) {
        if (encloses(known, &wanted)) {
            wanted.slope_mm_km.high = iw_least(wanted.slope_mm_km.high, known->slope_mm_km.high);
        }
        if (encloses(&wanted, known)) {
            wanted.slope_mm_km.low = iw_greatest(wanted.slope_mm_km.low, known->slope_mm_km.low);
        }
    }
    interest = (iw_interest){iw_greatest(interest.enough_mm_km, wanted.slope_mm_km.low),
                             iw_least(interest.useless_mm_km, wanted.slope_mm_km.high)};
    if (interest.enough_mm_km >= interest.useless_mm_km) {
        return wanted.slope_mm_km.high;
    }
    wanted.slope_mm_km.low = survey_walls_mm_km(self, motion, wanted.travel_km, interest);
    if (wanted.slope_mm_km.low < interest.useless_mm_km) {
        wanted.slope_mm_km.high = wanted.slope_mm_km.low;
    }
    if (self->result_count < IW_DEPTH_RESULTS_MAX) {
        self->results[self->result_count++] = wanted;
    }
    return wanted.slope_mm_km.high;
}
