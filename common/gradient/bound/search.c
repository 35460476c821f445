#include "gradient/bound/search.h"

/* None of these can make a bound too low. They trade its tightness against time. */
enum {
    SPLITS_MAX = 20,
    SPLITS_A_PROBE = 3,
    ROOTS_MAX = 10,
};
static const double ROOT_WIDTH_DEG = 36.0;
static const double DIRECTION_HALF_MIN_RAD = 0.015;
static const double LIFT_HALF_MIN = 0.015;
static const double SPEED_HALF_MIN_M_S = 16.0;
static const double PROBE_SPEED_HALF_M_S = 110.0;
static const double LEVEL_GROUP_KM = 6.0;
static const double LEVEL_DIRECTION_HALF_MAX_RAD = 0.1;
static const double HINT_SPEED_HALF_M_S = 20.0;
/* What a unit of each displaces a typical crossing by, in km. */
static const double KM_PER_RAD = 400.0;
static const double KM_PER_LIFT = 600.0;
static const double KM_PER_M_S = 0.25;
/* A cell is left once its bound is this close to one that a single wall reaches. */
static const double TOLERANCE = 1.2;
static const double NEAR_CEILING_SHARE = 0.97; /* the tolerance must not cost a bound that is just under it */

typedef struct {
    iw_cell cell;      /* narrowed to the speeds that are not yet ruled out */
    iw_path_set paths; /* that may still be of use */
    double bound_mm_km;
    double worst_m_s;
} leaf;

typedef struct {
    const iw_search *search;
    double reached_mm_km; /* the answer will not be below this */
    double settled_mm_km; /* the highest bound among the walls that are no longer searched */
    leaf worst;
    size_t count;
    leaf leaves[ROOTS_MAX + SPLITS_MAX];
} progress;

static bool may_face(const iw_threat_model *threat, iw_range normal_rad, double turn_rad)
{
    double spread_rad = (threat->direction_spread_deg + IW_DIRECTION_MARGIN_DEG) * IW_RAD_PER_DEG;
    return iw_angle_between_rad(iw_range_middle(normal_rad) + turn_rad,
                                threat->direction_deg * IW_RAD_PER_DEG) <=
           spread_rad + iw_range_half(normal_rad);
}

static iw_speeds speeds_in_model(const iw_wall_frame *frame)
{
    const iw_threat_model *threat = frame->threat;
    iw_range speed_m_s = {threat->speed_min_m_s - frame->parallax_speed_m_s,
                          threat->speed_max_m_s + frame->parallax_speed_m_s};
    return (may_face(threat, frame->cell.normal_rad, 0.0) ? iw_speeds_touching(frame, speed_m_s) : 0) |
           (may_face(threat, frame->cell.normal_rad, M_PI)
                ? iw_speeds_touching(frame, iw_range_negated(speed_m_s))
                : 0);
}

/* Levels are of this moment, but of other places, so they outrank only a sighting that may be noise. */
static void apply_levels(iw_level_test *levels, iw_cell_bounds *cell)
{
    iw_speeds open = iw_speeds_steeper(cell->bounds_mm_km, cell->enough_mm_km);
    while (open != 0) {
        iw_range first_km =
            iw_target_span_km(&cell->frame, iw_wall_frame_bin_m_s(&cell->frame, __builtin_ctz(open)));
        iw_range span_km = first_km;
        iw_speeds group = 0;
        double highest_mm_km = 0.0;
        for (iw_speeds rest = open; rest != 0;) {
            int bin = iw_speeds_take(&rest);
            iw_range wider_km = iw_range_union(
                span_km, iw_target_span_km(&cell->frame, iw_wall_frame_bin_m_s(&cell->frame, bin)));
            if (iw_range_half(wider_km) > iw_range_half(first_km) + LEVEL_GROUP_KM) {
                break;
            }
            span_km = wider_km;
            group |= iw_speed_bit(bin);
            highest_mm_km = iw_greatest(highest_mm_km, cell->bounds_mm_km[bin]);
        }
        open &= ~group;
        double level_mm_km = iw_level_test_bound_mm_km(levels, cell->frame.cell.normal_rad, span_km,
                                                       (iw_interest){cell->enough_mm_km, highest_mm_km});
        while (group != 0) {
            int bin = iw_speeds_take(&group);
            double seen_mm_km = cell->sighted != NULL ? cell->sighted->sure_mm_km[bin] : 0.0;
            cell->bounds_mm_km[bin] = iw_least(cell->bounds_mm_km[bin], iw_greatest(level_mm_km, seen_mm_km));
        }
    }
}

/* Of a part of `parent`, whose bound it cannot exceed. */
static leaf evaluate(const iw_search *search, const leaf *parent, const iw_cell *cell, double enough_mm_km)
{
    leaf result = {*cell, parent->paths, 0.0, 0.0};
    iw_cell_bounds bounds = {
        iw_wall_frame_of(search->paths->threat, search->paths->target, cell), NULL, enough_mm_km, {0}};
    iw_sighted_slopes sighted;
    bounds.sighted = iw_sighting_test_apply(search->sightings, &bounds.frame, &sighted) ? &sighted : NULL;
    iw_speeds possible = search->is_disturbed ? ~(iw_speeds)0 : speeds_in_model(&bounds.frame);
    for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
        double most_mm_km = (possible & iw_speed_bit(bin)) != 0
                                ? INFINITY
                                : iw_sighted_slope_mm_km(bounds.sighted, bin, INFINITY);
        bounds.bounds_mm_km[bin] = iw_least(parent->bound_mm_km, most_mm_km);
    }
    iw_rate_test_apply(search->paths, &result.paths, &bounds);
    if (search->levels != NULL && iw_range_half(cell->normal_rad) <= LEVEL_DIRECTION_HALF_MAX_RAD) {
        apply_levels(search->levels, &bounds);
    }
    for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
        if (bounds.bounds_mm_km[bin] > result.bound_mm_km) {
            result.bound_mm_km = bounds.bounds_mm_km[bin];
            result.worst_m_s = iw_range_middle(iw_wall_frame_bin_m_s(&bounds.frame, bin));
        }
    }
    if (result.bound_mm_km > enough_mm_km) {
        result.cell.speed_m_s =
            iw_wall_frame_hull_m_s(&bounds.frame, iw_speeds_steeper(bounds.bounds_mm_km, enough_mm_km));
    }
    return result;
}

static double enough_mm_km(const progress *self)
{
    return iw_least(TOLERANCE * self->reached_mm_km,
                    iw_greatest(self->reached_mm_km, NEAR_CEILING_SHARE * self->search->ceiling_mm_km));
}

/* The bound of one direction and height near the worst speed, which no splitting can go much below. */
static void probe(progress *self, const leaf *within)
{
    iw_cell cell = {iw_range_about(iw_range_middle(within->cell.normal_rad), 0.0),
                    iw_range_about(iw_range_middle(within->cell.lift), 0.0), within->cell.speed_m_s};
    leaf found = evaluate(self->search, within, &cell, self->reached_mm_km);
    if (found.bound_mm_km > self->reached_mm_km && iw_range_half(cell.speed_m_s) > PROBE_SPEED_HALF_M_S) {
        cell.speed_m_s = (iw_range){fmax(found.cell.speed_m_s.low, found.worst_m_s - PROBE_SPEED_HALF_M_S),
                                    fmin(found.cell.speed_m_s.high, found.worst_m_s + PROBE_SPEED_HALF_M_S)};
        found = evaluate(self->search, &found, &cell, self->reached_mm_km);
    }
    if (found.bound_mm_km > self->reached_mm_km) {
        self->reached_mm_km = found.bound_mm_km;
        self->worst = found;
    }
}

static bool may_end_leftwards(const iw_search *search, iw_range normal_rad)
{
    return iw_angle_between_rad(iw_range_middle(normal_rad) - M_PI_2, search->equator.bearing_rad) <=
           M_PI_2 + search->equator.doubt_rad + iw_range_half(normal_rad);
}

static void add_cell(progress *self, const leaf *parent, const iw_cell *cell)
{
    if (!may_end_leftwards(self->search, cell->normal_rad)) {
        return;
    }
    double enough = enough_mm_km(self);
    leaf found = evaluate(self->search, parent, cell, enough);
    if (found.bound_mm_km > enough) {
        self->leaves[self->count++] = found;
        self->settled_mm_km = iw_greatest(self->settled_mm_km, enough);
    } else {
        self->settled_mm_km = iw_greatest(self->settled_mm_km, found.bound_mm_km);
    }
}

static leaf whole_search(const iw_search *search)
{
    return (leaf){.paths = iw_paths_all(search->paths), .bound_mm_km = search->ceiling_mm_km};
}

static double within(double value, double limit)
{
    return iw_greatest(-limit, iw_least(value, limit));
}

static void try_hint(progress *self)
{
    const iw_cell *hint = &self->search->hint;
    if (hint->speed_m_s.low != 0.0 && may_end_leftwards(self->search, hint->normal_rad)) {
        double limit_m_s = self->search->paths->threat->speed_max_m_s;
        leaf hinted = whole_search(self->search);
        hinted.cell = *hint;
        hinted.cell.speed_m_s = (iw_range){within(hint->speed_m_s.low - HINT_SPEED_HALF_M_S, limit_m_s),
                                           within(hint->speed_m_s.low + HINT_SPEED_HALF_M_S, limit_m_s)};
        probe(self, &hinted);
    }
}

static void add_roots(progress *self)
{
    const iw_search *search = self->search;
    const iw_threat_model *threat = search->paths->threat;
    bool is_symmetric = iw_threat_is_symmetric(threat);
    bool is_any = threat->direction_spread_deg + IW_DIRECTION_MARGIN_DEG >= 90.0;
    leaf all = whole_search(search);
    bool is_wide = search->sightings->count > 0 || search->is_disturbed;
    double spread_deg = is_any ? 90.0 : threat->direction_spread_deg + IW_DIRECTION_MARGIN_DEG;
    int count = (int)ceil(2.0 * spread_deg / ROOT_WIDTH_DEG);
    double half_deg = spread_deg / count;
    iw_range forward_m_s = {is_any || is_wide ? -threat->speed_max_m_s : threat->speed_min_m_s,
                            threat->speed_max_m_s};
    double parallax_m_s = iw_range_extreme(iw_threat_lifts(threat)) *
                          iw_planar_length(search->paths->target->parallax_rate_m_s);
    forward_m_s = (iw_range){forward_m_s.low - parallax_m_s, forward_m_s.high + parallax_m_s};
    for (int i = 0; i < count * (is_symmetric ? 1 : 2); i++) {
        bool is_turned = i >= count;
        double normal_deg =
            threat->direction_deg - spread_deg + (2 * (i % count) + 1) * half_deg + 180 * is_turned;
        iw_cell cell = {iw_range_about(normal_deg * IW_RAD_PER_DEG, half_deg * IW_RAD_PER_DEG),
                        iw_threat_lifts(threat), is_turned ? iw_range_negated(forward_m_s) : forward_m_s};
        add_cell(self, &all, &cell);
    }
}

/* Of equals, the newest: going deep finds out soonest that the ceiling cannot be lowered. */
static leaf take_highest(progress *self)
{
    size_t highest = 0;
    for (size_t i = 1; i < self->count; i++) {
        highest = self->leaves[i].bound_mm_km >= self->leaves[highest].bound_mm_km ? i : highest;
    }
    leaf taken = self->leaves[highest];
    for (self->count--; highest < self->count; highest++) {
        self->leaves[highest] = self->leaves[highest + 1];
    }
    return taken;
}

/* The range that displaces crossings most. NULL where all are narrow enough. */
static iw_range *widest(iw_cell *cell)
{
    iw_range *ranges[] = {&cell->normal_rad, &cell->lift, &cell->speed_m_s};
    const double least[] = {DIRECTION_HALF_MIN_RAD, LIFT_HALF_MIN, SPEED_HALF_MIN_M_S};
    const double weights[] = {KM_PER_RAD, KM_PER_LIFT, KM_PER_M_S};
    iw_range *found = NULL;
    double most_km = 0.0;
    for (size_t i = 0; i < 3; i++) {
        double half = iw_range_half(*ranges[i]);
        if (half > least[i] && half * weights[i] > most_km) {
            most_km = half * weights[i];
            found = ranges[i];
        }
    }
    return found;
}

static bool split(progress *self, const leaf *parent)
{
    iw_cell half = parent->cell;
    iw_range *range = widest(&half);
    if (range == NULL) {
        return false;
    }
    iw_range whole = *range;
    range->low = iw_range_middle(whole);
    add_cell(self, parent, &half);
    *range = (iw_range){whole.low, range->low};
    add_cell(self, parent, &half);
    return true;
}

iw_search_result iw_search_run(const iw_search *search)
{
    progress self;
    self.search = search;
    self.reached_mm_km = self.settled_mm_km = search->floor_mm_km;
    self.count = 0;
    self.worst = (leaf){0};
    try_hint(&self);
    if (self.reached_mm_km < search->ceiling_mm_km) {
        add_roots(&self);
    } else {
        self.settled_mm_km = search->ceiling_mm_km;
    }
    for (int splits = 0; self.count > 0; splits++) {
        leaf highest = take_highest(&self);
        if (highest.bound_mm_km > enough_mm_km(&self) && splits % SPLITS_A_PROBE == 0) {
            probe(&self, &highest);
        }
        if (highest.bound_mm_km <= enough_mm_km(&self) || splits == SPLITS_MAX || !split(&self, &highest)) {
            self.settled_mm_km = iw_greatest(self.settled_mm_km, highest.bound_mm_km);
            self.worst = highest.bound_mm_km > enough_mm_km(&self) ? highest : self.worst;
            break;
        }
    }
    self.worst.cell.speed_m_s = iw_range_about(self.worst.worst_m_s, 0.0);
    return (iw_search_result){iw_least(search->ceiling_mm_km, self.settled_mm_km), self.worst.cell};
}

bool iw_search_finds_pacing_wall(const iw_search *search, iw_search_result *result)
{
    const iw_threat_model *threat = search->paths->threat;
    iw_cell cell = {.normal_rad = iw_range_about(threat->direction_deg * IW_RAD_PER_DEG, 0.0),
                    .lift = iw_range_about(iw_range_middle(iw_threat_lifts(threat)), 0.0)};
    if (!may_end_leftwards(search, cell.normal_rad)) {
        cell.normal_rad = iw_range_about(cell.normal_rad.low + M_PI, 0.0);
    }
    double pace_m_s =
        iw_planar_dot(iw_planar_towards(cell.normal_rad.low), search->paths->target->velocity_m_s);
    cell.speed_m_s = iw_range_about(within(pace_m_s, threat->speed_max_m_s), 0.0);
    leaf whole = whole_search(search);
    *result = (iw_search_result){search->ceiling_mm_km, cell};
    return evaluate(search, &whole, &cell, search->floor_mm_km).bound_mm_km >= search->ceiling_mm_km;
}
