#include "gradient/bound/level_test.h"

/* A set is not split below these sizes. */
static const double EDGE_SHARE_MIN = 0.2; /* of its width */
static const double WIDTH_SHARE_MIN = 0.15;
static const double LENGTH_SHARE_MIN = 0.33;
static const double LENGTH_SPLIT_RATIO = 1.7;
static const double LENGTH_SPLIT_MAX_KM = 400.0;
static const double TOLERANCE = 1.1;
static const double TRAVEL_STEP_KM = 3.0;
enum {
    PENDING_MAX = 64
};

/* One search through the walls that can be on the target. */
typedef struct {
    iw_level_test *test;
    struct {
        double low_km[IW_LEVEL_STATIONS_MAX], high_km[IW_LEVEL_STATIONS_MAX];
    } stations[2]; /* from the target, by side */
    double shares_low[IW_LEVEL_STATIONS_MAX], shares_high[IW_LEVEL_STATIONS_MAX];
    iw_range travel_km[2];
    double steepest_mm_km; /* no wall that has been looked at is steeper */
    double useless_mm_km;
} survey;

bool iw_level_test_prepare(iw_level_test *self, const iw_threat_model *threat, const iw_levels *levels,
                           const iw_target *target, double sigmas)
{
    if (levels == NULL || levels->state != IW_LEVELS_QUIET ||
        !iw_pattern_prepare(&self->pattern, levels, sigmas)) {
        return false;
    }
    self->threat = threat;
    self->target = target;
    self->common_ratio = 1.0;
    self->result_count = 0;
    self->worst = (iw_wall_set){0};
    for (size_t i = 0; i < levels->count; i++) {
        const iw_track *track = levels->tracks[levels->neighbours[i]];
        double age_s = iw_time_to_seconds(target->time - track->sample_time);
        double ratio = iw_threat_slope_ratio_max(threat, target->span_s + age_s, (iw_range){0});
        self->common_ratio = iw_greatest(self->common_ratio, ratio);
        self->slant_shares[i] = track->sample.sight.obliquity / target->obliquity;
        self->spots[i] =
            iw_target_spot(target, track->station.point,
                           iw_scaled(track->sample.sight.pierce, IW_SHELL_RADIUS_KM), track->sample_time);
        self->staleness_km[i] = 1e-3 * threat->speed_max_m_s * age_s;
    }
    return true;
}

/* Each station's depth, in km times the slope on the target. The shallowest bubble has no floor, and the
 * deepest has the narrowest second wall. */
static void find_depths(const survey *self, const iw_wall_set *walls, iw_depth_ranges *restrict depths)
{
    const iw_wall_set set = *walls;
    const double *low_km = self->stations[set.side].low_km;
    const double *high_km = self->stations[set.side].high_km;
    double descent_per_km = 1.0 / (set.length_km.low - set.width_km.low);
    double end_per_km = 1.0 / self->test->threat->width_min_km;
    for (size_t i = 0; i < IW_LEVEL_STATIONS_MAX; i++) {
        iw_range behind_km = {low_km[i] - set.edge_km.high, high_km[i] - set.edge_km.low};
        double descent_share = 1.0 - (behind_km.high - set.width_km.low) * descent_per_km;
        double end_share = (set.length_km.high - behind_km.low) * end_per_km;
        double least_km =
            iw_least(iw_least(behind_km.low, set.width_km.low), set.width_km.low * descent_share);
        double most_km = iw_least(iw_least(behind_km.high, set.width_km.high), set.width_km.high * end_share);
        depths->low_km[i] = iw_greatest(least_km * self->shares_low[i], 0.0);
        depths->high_km[i] = iw_greatest(most_km * self->shares_high[i], 0.0);
    }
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
    iw_level_test *test = self->test;
    double delay_limit_mm_km = 1000.0 * test->threat->delay_max_m / walls->width_km.low;
    if (delay_limit_mm_km <= interest.enough_mm_km) {
        return delay_limit_mm_km;
    }
    iw_depth_ranges depths;
    find_depths(self, walls, &depths);
    bool any_deep = false;
    for (size_t i = 0; i < test->pattern.count; i++) {
        any_deep |= depths.low_km[i] > 0.0;
    }
    return any_deep
               ? iw_least(delay_limit_mm_km, iw_pattern_slope_max_mm_km(&test->pattern, &depths, interest))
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

/* The wall's slope at a station over that on the target. The spread along the wall parts any two stations
 * only once, so the upper end leaves out what the lower allows for. Beyond its sure extent, the wall may have
 * ended. */
static iw_range slope_shares(const iw_level_test *self, iw_range equatorward_km, double slant_share)
{
    const iw_threat_model *threat = self->threat;
    double least =
        iw_least(1.0, slant_share) / iw_threat_fade_max(threat, equatorward_km) / self->common_ratio;
    double most = iw_greatest(1.0, slant_share) * (1.0 + threat->slope_spread) / self->common_ratio *
                  exp(iw_range_extreme(equatorward_km) / threat->fade_equatorward_km);
    return (iw_range){iw_is_within_wall(threat, equatorward_km) ? least : 0.0, most};
}

static double survey_walls_mm_km(iw_level_test *test, iw_range normal_rad, iw_range travel_km,
                                 iw_interest interest)
{
    const iw_threat_model *threat = test->threat;
    survey self = {.test = test,
                   .travel_km = {travel_km, iw_range_negated(travel_km)},
                   .steepest_mm_km = interest.enough_mm_km,
                   .useless_mm_km = interest.useless_mm_km};
    iw_wall_frame frame =
        iw_wall_frame_of(threat, test->target, &(iw_cell){normal_rad, iw_threat_lifts(threat), {0, 0}});
    for (size_t i = 0; i < test->pattern.count; i++) {
        iw_projection place = iw_project_spot(&frame, &test->spots[i]);
        iw_range shares =
            slope_shares(test, iw_equatorward_km(&frame, &test->spots[i], &place), test->slant_shares[i]);
        self.shares_low[i] = shares.low;
        self.shares_high[i] = shares.high;
        double error_km = place.ahead_error + test->staleness_km[i];
        self.stations[1].high_km[i] = -(self.stations[0].low_km[i] = place.ahead - error_km);
        self.stations[1].low_km[i] = -(self.stations[0].high_km[i] = place.ahead + error_km);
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

static bool encloses(const iw_level_result *outer, const iw_level_result *inner)
{
    return fabs(outer->direction_rad - inner->direction_rad) + inner->direction_half_rad <=
               outer->direction_half_rad + 1e-12 &&
           outer->travel_km.low <= inner->travel_km.low && outer->travel_km.high >= inner->travel_km.high;
}

/* Motions that differ only in speed mostly share a result. */
double iw_level_test_bound_mm_km(iw_level_test *self, iw_range normal_rad, iw_range travel_km,
                                 iw_interest interest)
{
    iw_level_result wanted = {iw_range_middle(normal_rad),
                              iw_range_half(normal_rad),
                              {TRAVEL_STEP_KM * floor(travel_km.low / TRAVEL_STEP_KM),
                               TRAVEL_STEP_KM * ceil(travel_km.high / TRAVEL_STEP_KM)},
                              {0.0, INFINITY}};
    for (const iw_level_result *known = self->results; known < self->results + self->result_count; known++) {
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
    wanted.slope_mm_km.low = survey_walls_mm_km(self, normal_rad, wanted.travel_km, interest);
    if (wanted.slope_mm_km.low < interest.useless_mm_km) {
        wanted.slope_mm_km.high = wanted.slope_mm_km.low;
    }
    if (self->result_count < IW_LEVEL_RESULTS_MAX) {
        self->results[self->result_count++] = wanted;
    }
    return wanted.slope_mm_km.high;
}
