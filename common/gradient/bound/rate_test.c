#include "gradient/bound/rate_test.h"

/* For which speeds the air that a node sampled is now surely ahead of the target, and surely behind it. */
typedef struct {
    iw_speeds ahead, behind;
    iw_range equatorward_km; /* from the target, along the wall */
} sides;

/* One path under one cell. */
typedef struct {
    iw_paths *paths;
    const iw_path *path;
    iw_cell_bounds *cell;
    iw_speeds open;                  /* whose bound is not yet low enough */
    iw_speeds was_ahead, was_behind; /* at the last node that was clear of the target */
    bool is_of_use;
    sides found[IW_PATH_NODES_MAX];
} trial;

/* The least speed at which a wall has surely come `distance_km`. */
static inline double speed_to_come_m_s(const double pace[2], double distance_km)
{
    return iw_greatest(distance_km * pace[0], distance_km * pace[1]);
}

/* What a node sampled now lies at x = n.p + v t, give or take the errors (docs/bound.md, equation 1). */
static inline sides sides_of(const iw_wall_frame *frame, const iw_path_node *node)
{
    iw_projection place = iw_project_spot(frame, &node->spot);
    double pierce_m_s = iw_planar_dot(frame->normal, node->velocity_m_s);
    double fastest_m_s =
        iw_greatest(frame->cell.speed_m_s.high - pierce_m_s, pierce_m_s - frame->cell.speed_m_s.low);
    double clearance_km =
        iw_least(frame->threat->width_min_km, 1e-3 * IW_CLEAR_SAMPLES * fastest_m_s * node->interval_s);
    double margin_km = place.ahead_error + clearance_km + frame->target->radius_km +
                       1e-3 * frame->parallax_speed_m_s * node->travel_error_s;
    double onward_km = margin_km - place.ahead;
    double backward_km = margin_km + place.ahead;
    double above_m_s =
        iw_greatest(speed_to_come_m_s(node->pace_now, onward_km),
                    speed_to_come_m_s(node->pace_later, onward_km + frame->target_travel_km.high));
    double below_m_s =
        -iw_greatest(speed_to_come_m_s(node->pace_now, backward_km),
                     speed_to_come_m_s(node->pace_later, backward_km - frame->target_travel_km.low));
    return (sides){iw_speeds_above(frame, above_m_s), iw_speeds_below(frame, below_m_s),
                   iw_equatorward_km(frame, &node->spot, &place)};
}

/* The pierce point's speed along the wall's normal there, in a stretch between two nodes. */
static iw_range pierce_speed_m_s(const iw_wall_frame *frame, const iw_stretch *stretch,
                                 const iw_path_node *newer, const iw_path_node *older, double aside_km)
{
    double per_s = 1000.0 / (older->spot.age_s - newer->spot.age_s);
    iw_planar parallax_km = iw_planar_add_scaled(newer->spot.parallax_km, -1.0, older->spot.parallax_km);
    iw_projection speed =
        iw_project(frame, newer->velocity_m_s, iw_planar_add_scaled((iw_planar){0}, per_s, parallax_km));
    double turn_rad = aside_km * frame->curvature_per_km;
    double turn_m_s = (iw_projection_aside(&speed) + 0.5 * turn_rad * fabs(speed.ahead)) * turn_rad;
    double spread_m_s = stretch->velocity_spread_m_s * (1.0 + 2.0 * iw_range_extreme(frame->cell.lift));
    return iw_range_about(speed.ahead, speed.ahead_error + turn_m_s + spread_m_s);
}

/* The most that a wall can have added to the rate in a stretch. A depletion's slant depth follows the
 * obliquity, and that can cancel a part of the wall's rate. */
static double wall_rate_max_mm_s(const iw_wall_frame *frame, const iw_stretch *stretch)
{
    double lifted = iw_lifted_obliquity(frame, stretch->obliquity_min) / stretch->obliquity_min;
    double change_per_s = stretch->obliquity_change_max_per_s * frame->lowest_ratio2 * lifted * lifted;
    return stretch->rate_max_mm_s + 1000.0 * frame->threat->delay_max_m * change_per_s;
}

/* Follows each of `speeds` from a clear node back to the last one that was clear on the other side. The wall
 * is no steeper than the worst rate between them over the least relative speed (docs/bound.md, equation 3).
 */
static void bound_crossings(trial *self, size_t oldest, iw_speeds speeds)
{
    iw_cell_bounds *cell = self->cell;
    const iw_wall_frame *frame = &cell->frame;
    double oldest_age_s = iw_paths_node(self->paths, self->path, oldest)->spot.age_s;
    double steepest_mm_km[IW_SPEED_BINS] = {0};
    for (size_t i = oldest; speeds != 0 && i-- > 0;) {
        const iw_stretch *stretch = iw_path_stretch(self->path, i);
        const iw_path_node *newer = iw_paths_node(self->paths, self->path, i);
        const iw_path_node *older = iw_paths_node(self->paths, self->path, i + 1);
        iw_range along_km = iw_range_union(self->found[i].equatorward_km, self->found[i + 1].equatorward_km);
        iw_range pierce_m_s = pierce_speed_m_s(frame, stretch, newer, older, iw_range_extreme(along_km));
        double rate_mm_s = wall_rate_max_mm_s(frame, stretch) *
                           iw_slope_ratio_max(frame, stretch->obliquity_min, along_km, older->spot.age_s);
        double share = iw_speed_error_share(frame->threat, older->spot.age_s);
        /* A sample that outruns the narrowest wall holds at least half of it. */
        double fastest_m_s = 500.0 * frame->threat->width_min_km / stretch->interval_s;
        iw_speeds ending = self->found[i].ahead | self->found[i].behind;
        for (iw_speeds rest = speeds; rest != 0;) {
            int bin = iw_speeds_take(&rest);
            double slowest_m_s =
                iw_least(iw_relative_speed_min_m_s(frame, bin, share, pierce_m_s), fastest_m_s);
            double *bound_mm_km = &cell->bounds_mm_km[bin];
            if (!(slowest_m_s > 0.0 && 1000.0 * rate_mm_s < *bound_mm_km * slowest_m_s)) {
                speeds &= ~iw_speed_bit(bin);
                continue;
            }
            steepest_mm_km[bin] = iw_greatest(steepest_mm_km[bin], 1000.0 * rate_mm_s / slowest_m_s);
            if ((ending & iw_speed_bit(bin)) != 0) {
                double seen_mm_km = iw_sighted_slope_mm_km(cell->sighted, bin, oldest_age_s);
                *bound_mm_km = iw_least(*bound_mm_km, iw_greatest(steepest_mm_km[bin], seen_mm_km));
                self->open &= *bound_mm_km <= cell->enough_mm_km ? ~iw_speed_bit(bin) : ~(iw_speeds)0;
            }
        }
        speeds &= ~ending;
    }
}

/* Takes the next older node, whose sides have been found. */
static void pass_node(trial *self, size_t index)
{
    const sides *here = &self->found[index];
    if (!iw_is_within_wall(self->cell->frame.threat, here->equatorward_km)) {
        self->was_ahead = self->was_behind = 0;
        return;
    }
    iw_speeds crossed = ((self->was_ahead & here->behind) | (self->was_behind & here->ahead)) & self->open;
    if (crossed != 0) {
        bound_crossings(self, index, crossed);
    }
    self->was_ahead = (self->was_ahead & ~here->behind) | here->ahead;
    self->was_behind = (self->was_behind & ~here->ahead) | here->behind;
}

/* What follows is only for speed. A crossing that it misses can only leave a bound higher. */

enum {
    LEAP_NODES = 16
};

static bool may_leap(const trial *self, const sides *from, const sides *to)
{
    const iw_threat_model *threat = self->cell->frame.threat;
    iw_range along_km = iw_range_union(from->equatorward_km, to->equatorward_km);
    return (self->open & ~((from->ahead & to->ahead) | (from->behind & to->behind))) == 0 ||
           along_km.high < -threat->extent_poleward_km || along_km.low > threat->extent_equatorward_km;
}

static void find_sides(trial *self, size_t index)
{
    self->found[index] = sides_of(&self->cell->frame, iw_paths_node(self->paths, self->path, index));
}

/* Halves each span of nodes until it can be leapt over or is one stretch. */
static void try_path(trial *self)
{
    size_t last = self->path->stretch_count;
    size_t ends[LEAP_NODES]; /* of the spans still to come, the nearest on top */
    size_t count = 0;
    find_sides(self, 0);
    self->was_ahead = self->was_behind = 0;
    pass_node(self, 0);
    for (size_t from = 0; from < last && self->open != 0;) {
        if (count == 0) {
            ends[count++] = from + LEAP_NODES < last ? from + LEAP_NODES : last;
            find_sides(self, ends[0]);
        }
        size_t to = ends[count - 1];
        if (may_leap(self, &self->found[from], &self->found[to])) {
            self->was_ahead = self->was_behind = 0;
        } else if (to > from + 1) {
            ends[count++] = (from + to) / 2;
            find_sides(self, (from + to) / 2);
            continue;
        } else {
            self->is_of_use = true;
        }
        pass_node(self, to);
        from = ends[--count];
    }
}

void iw_rate_test_apply(iw_paths *paths, iw_path_set *tried, iw_cell_bounds *cell)
{
    trial state;
    state.paths = paths;
    state.cell = cell;
    state.open = iw_speeds_steeper(cell->bounds_mm_km, cell->enough_mm_km);
    iw_path_set useful = {{0}};
    for (size_t i = 0; i < paths->count && state.open != 0; i++) {
        if (iw_path_set_has(tried, i)) {
            state.path = &paths->paths[i];
            state.is_of_use = false;
            try_path(&state);
            if (state.is_of_use) {
                iw_path_set_add(&useful, i);
            }
        }
    }
    *tried = useful;
}

double iw_rate_test_bound_mm_km(iw_paths *paths, const iw_cell *cell, double enough_mm_km)
{
    iw_cell_bounds bounds = {iw_wall_frame_of(paths->threat, paths->target, cell), NULL, enough_mm_km, {0}};
    for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
        bounds.bounds_mm_km[bin] = INFINITY;
    }
    iw_path_set all = iw_paths_all(paths);
    iw_rate_test_apply(paths, &all, &bounds);
    double highest_mm_km = 0.0;
    for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
        highest_mm_km = iw_greatest(highest_mm_km, bounds.bounds_mm_km[bin]);
    }
    return highest_mm_km;
}
