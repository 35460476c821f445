#include "gradient/matching.h"

#include <string.h>

enum {
    CANDIDATES_MAX = 24
};
static const double BASELINE_MAX_KM = 200.0;   /* Caamano 2025, section 3.2 */
static const double AMBIGUOUS_MISMATCH = 0.15; /* two readings closer than this cannot be told apart */
static const double NEW_DRIFT_MISMATCH = 0.3;  /* the handicap of a reading that no earlier wall moved like */
static const double ANCHOR_MISMATCH_MAX = 0.6;
static const double WITHDRAWN_MISMATCH = 1.2;
static const double VOUCHED_SPEED_SHARE = 0.06;
static const double VOUCHED_DIRECTION_RAD = 0.08;
static const double SCREENING_SLACK = 2.5; /* for a velocity from whole samples */
static const double RATE_RATIO_MAX = 4.0;
static const double SAME_SPEED_SHARE = 0.15;
static const double SAME_DIRECTION_RAD = 0.2;

/* One crossing that looks for its wall. */
typedef struct {
    iw_matcher *matcher;
    iw_sky *sky;
    iw_crossing *crossing;
    iw_threat_model threat;
    bool has_anchor;
    size_t track_count;
    const iw_track *tracks[IW_NEIGHBOURS_MAX]; /* of the nearest other stations */
    size_t candidate_count;
    iw_crossing *candidates[CANDIDATES_MAX];
} inquiry;

static bool are_near(const iw_crossing *a, const iw_crossing *b)
{
    return iw_chord_km(a->station.point, b->station.point) <= BASELINE_MAX_KM;
}

static bool same_station(const iw_station_label *a, const iw_station_label *b)
{
    return strcmp(a->name, b->name) == 0;
}

/* A single sample over the threshold is a false alarm or a slip, and has no shape to match. */
static bool is_free(const iw_crossing *crossing)
{
    return crossing->has_onset && !crossing->explained &&
           (crossing->end - crossing->first > 1 ||
            crossing->level_mm_s > 3.0 * crossing->steps[crossing->first].threshold.limit_mm_s);
}

static void gather_tracks(inquiry *self)
{
    const iw_station_label *here = &self->crossing->station;
    iw_nearest nearest = {.point = here->point, .reach_km = 2.0 * BASELINE_MAX_KM};
    for (size_t i = 0; i < self->sky->track_capacity; i++) {
        const iw_track *track = self->sky->tracks[i];
        if (track != NULL && !same_station(&track->station, here)) {
            iw_nearest_offer(&nearest, i, track->station.point);
        }
    }
    for (; self->track_count < nearest.count; self->track_count++) {
        self->tracks[self->track_count] = self->sky->tracks[nearest.stations[self->track_count]];
    }
}

/* Two crossings of one wall have rates of one order, and shapes that correlate. Testing this once for each
 * pair spares most of the trios. */
static iw_reason compare(const iw_crossing *a, const iw_crossing *b, iw_method method)
{
    if (a->level_mm_s > RATE_RATIO_MAX * b->level_mm_s || b->level_mm_s > RATE_RATIO_MAX * a->level_mm_s) {
        return IW_REASON_INCONSISTENT;
    }
    iw_correlation correlation = iw_correlate(a, b, method);
    return !correlation.converged                         ? IW_REASON_NOT_CONVERGED
           : correlation.coefficient < IW_CORRELATION_MIN ? IW_REASON_LOW_CORRELATION
                                                          : IW_REASON_CONVERGED;
}

/* The newest of each station first, so that a crowded sky loses only old candidates. */
static void gather_candidates(inquiry *self)
{
    for (size_t back = 1; back <= IW_TRACK_CROSSINGS_MAX; back++) {
        for (size_t i = 0; i < self->track_count && self->candidate_count < CANDIDATES_MAX; i++) {
            const iw_track *track = self->tracks[i];
            iw_crossing *other =
                back <= track->crossing_count ? track->crossings[track->crossing_count - back] : NULL;
            if (other != NULL && is_free(other) && other->sign == self->crossing->sign &&
                (self->has_anchor || iw_crossing_is_lone(other))) {
                self->candidates[self->candidate_count++] = other;
            }
        }
    }
}

static bool may_join(const iw_wall *wall, const iw_crossing *crossing, const iw_threat_model *threat)
{
    for (size_t i = 0; i < wall->member_count; i++) {
        if (same_station(&wall->members[i].crossing->station, &crossing->station)) {
            return false;
        }
    }
    if (wall->member_count == IW_ARRIVALS_MAX || wall->members[0].crossing->sign != crossing->sign) {
        return false;
    }
    iw_time entry = iw_crossing_entry(crossing);
    iw_wall_position position = iw_wall_locate(wall, threat, iw_crossing_pierce_km(crossing, entry), entry);
    double step_km =
        1e-3 * fabs(wall->velocity.relative_speed_m_s) * iw_step_span_s(&crossing->steps[crossing->first]);
    return fabs(position.depth_km) <= position.error_km + 2.0 * step_km;
}

/* True where the crossing comes when a known wall is due, even if it cannot join yet. */
static bool join_known_wall(const inquiry *self, iw_crossing *crossing)
{
    bool expected = false;
    for (size_t i = 0; i < self->sky->wall_count && !crossing->explained; i++) {
        if (iw_sky_wall_is_near(self->sky, i, crossing->station.point, BASELINE_MAX_KM) &&
            may_join(&self->sky->walls[i], crossing, &self->threat)) {
            iw_wall grown = self->sky->walls[i];
            iw_wall_add(&grown, crossing);
            self->sky->unexplained = iw_wall_solve(&grown, &self->threat, self->matcher->method);
            expected = true;
            if (self->sky->unexplained == IW_REASON_CONVERGED) {
                iw_sky_keep_wall(self->sky, &grown);
            }
        }
    }
    return expected;
}

/* Whether some station that this wall must have crossed saw far too little. */
static bool is_contradicted(const inquiry *self, const iw_wall *wall)
{
    const iw_crossing *crossing = self->crossing;
    const iw_step *step = &crossing->steps[(crossing->first + crossing->end) / 2];
    iw_target target = {
        .time = step->end, .axes = iw_axes_at(iw_unit(step->end_km)), .obliquity = step->obliquity};
    /* The stations' pierce points are close together, so the wall is taken to span them all. */
    iw_threat_model endless = self->threat;
    endless.extent_equatorward_km = endless.extent_poleward_km = endless.fade_equatorward_km =
        endless.fade_poleward_km = INFINITY;
    iw_paths *paths = self->matcher->paths;
    iw_paths_start(paths, &endless, &target);
    for (size_t i = 0; i < self->track_count; i++) {
        iw_paths_add(paths, self->tracks[i], IW_NEVER);
    }
    const iw_velocity *velocity = &wall->velocity;
    iw_planar normal = iw_planar_of(&target.axes, velocity->normal);
    iw_cell cell = {.normal_rad =
                        iw_range_about(atan2(normal.east, normal.north), 2.0 * velocity->direction_sigma_rad),
                    .speed_m_s = iw_range_about(velocity->speed_m_s, 2.0 * velocity->speed_sigma_m_s)};
    double slope_mm_km = 0.7 * wall->members[0].vertical_slope_mm_km * step->obliquity;
    return iw_rate_test_bound_mm_km(paths, &cell, slope_mm_km) <= slope_mm_km;
}

static bool move_alike(const iw_velocity *a, const iw_velocity *b)
{
    return fabs(a->relative_speed_m_s - b->relative_speed_m_s) <=
               SAME_SPEED_SHARE * fabs(a->relative_speed_m_s) &&
           iw_angle_between_rad(a->direction_rad, b->direction_rad) <= SAME_DIRECTION_RAD;
}

/* Among ripples or in a train, three crossings that do not belong together often fit some velocity. */
static bool is_vouched_for(const inquiry *self, const iw_velocity *velocity, double slack)
{
    for (const iw_wall *wall = self->sky->walls; wall < self->sky->walls + self->sky->wall_count; wall++) {
        const iw_velocity *known = &wall->velocity;
        double hours = fabs(iw_time_to_seconds(velocity->time - known->time)) / 3600.0;
        if (wall->is_anchor &&
            fabs(known->speed_m_s - velocity->speed_m_s) <=
                slack * (VOUCHED_SPEED_SHARE + 0.5 * hours * self->threat.speed_change_per_hour) *
                    known->speed_m_s &&
            iw_angle_between_rad(known->direction_rad, velocity->direction_rad) <=
                slack * VOUCHED_DIRECTION_RAD) {
            return true;
        }
    }
    return false;
}

/* One of the three must be within the baseline of both others. */
static iw_reason try_trio(const inquiry *self, iw_crossing *a, iw_crossing *b, iw_wall *wall)
{
    if (same_station(&a->station, &b->station) ||
        are_near(a, b) + are_near(a, self->crossing) + are_near(b, self->crossing) < 2) {
        return IW_REASON_TOO_FEW_STATIONS;
    }
    wall->member_count = 0;
    wall->is_anchor = iw_crossing_is_lone(a) && iw_crossing_is_lone(b) && iw_crossing_is_lone(self->crossing);

    iw_wall_add(wall, a);
    iw_wall_add(wall, b);
    iw_wall_add(wall, self->crossing);
    iw_reason reason = iw_wall_screen(wall, &self->threat);
    if (reason == IW_REASON_CONVERGED && !wall->is_anchor &&
        !is_vouched_for(self, &wall->velocity, SCREENING_SLACK)) {
        return IW_REASON_INCONSISTENT;
    }
    reason =
        reason == IW_REASON_CONVERGED ? iw_wall_solve(wall, &self->threat, self->matcher->method) : reason;
    bool follows_calm = iw_crossing_follows_calm(a) && iw_crossing_follows_calm(b) &&
                        iw_crossing_follows_calm(self->crossing);
    wall->is_anchor &= reason == IW_REASON_CONVERGED && iw_wall_mismatch(wall) <= ANCHOR_MISMATCH_MAX &&
                       (follows_calm || iw_wall_is_wide(wall, &self->threat));
    bool refuted =
        reason == IW_REASON_CONVERGED &&
        (!(wall->is_anchor || is_vouched_for(self, &wall->velocity, 1.0)) || is_contradicted(self, wall));
    return refuted ? IW_REASON_INCONSISTENT : reason;
}

/* The best and the rival: the best of the trios that move otherwise. */
typedef struct {
    iw_wall wall;
    double mismatch, rival_mismatch;
} contest;

static void enter(contest *self, const iw_wall *wall, double mismatch)
{
    bool rival = !isinf(self->mismatch) && !move_alike(&wall->velocity, &self->wall.velocity);
    if (rival) {
        self->rival_mismatch = fmin(self->rival_mismatch, fmax(mismatch, self->mismatch));
    }
    if (mismatch < self->mismatch) {
        self->wall = *wall;
        self->mismatch = mismatch;
    }
}

static iw_reason more_telling(iw_reason so_far, iw_reason next)
{
    return so_far == IW_REASON_TOO_FEW_STATIONS || next == IW_REASON_NOT_CONVERGED ? next : so_far;
}

static iw_reason find_trio(const inquiry *self, iw_wall *found)
{
    contest best = {.mismatch = INFINITY, .rival_mismatch = INFINITY};
    iw_reason failure = IW_REASON_TOO_FEW_STATIONS;
    iw_crossing *alike[CANDIDATES_MAX];
    size_t alike_count = 0;
    for (size_t i = 0; self->candidate_count > 1 && i < self->candidate_count; i++) {
        iw_reason reason = compare(self->candidates[i], self->crossing, self->matcher->method);
        if (reason == IW_REASON_CONVERGED) {
            alike[alike_count++] = self->candidates[i];
        } else {
            failure = more_telling(failure, reason);
        }
    }
    for (size_t i = 0; i < alike_count; i++) {
        for (size_t j = 0; j < i; j++) {
            iw_reason reason = try_trio(self, alike[i], alike[j], found);
            if (reason == IW_REASON_CONVERGED) {
                enter(&best, found,
                      iw_wall_mismatch(found) +
                          (is_vouched_for(self, &found->velocity, 1.0) ? 0.0 : NEW_DRIFT_MISMATCH));
            } else {
                failure = more_telling(failure, reason);
            }
        }
    }
    if (isinf(best.mismatch)) {
        return failure;
    }
    *found = best.wall;
    return best.rival_mismatch - best.mismatch < AMBIGUOUS_MISMATCH ? IW_REASON_INCONSISTENT
                                                                    : IW_REASON_CONVERGED;
}

static void inquire(iw_matcher *matcher, iw_sky *sky, iw_crossing *crossing)
{
    inquiry self = {.matcher = matcher,
                    .sky = sky,
                    .crossing = crossing,
                    .threat = iw_profile_threat_at(matcher->profile, crossing->station.point)};
    if (join_known_wall(&self, crossing)) {
        return;
    }
    for (size_t i = 0; i < sky->wall_count; i++) {
        self.has_anchor |= sky->walls[i].is_anchor;
    }
    if (!self.has_anchor && !iw_crossing_is_lone(crossing)) {
        sky->unexplained = IW_REASON_INCONSISTENT;
        return;
    }
    gather_tracks(&self);
    gather_candidates(&self);
    iw_wall wall = {0};
    sky->unexplained = find_trio(&self, &wall);
    if (sky->unexplained == IW_REASON_CONVERGED) {
        wall.id = ++matcher->last_id;
        iw_sky_keep_wall(sky, &wall);
        for (size_t i = 0; i < self.candidate_count; i++) {
            join_known_wall(&self, self.candidates[i]);
        }
    }
}

/* The steps since its detection at which a crossing looks for its wall. No correlation can settle before the
 * first, and none changes after the last. */
static bool is_due(const iw_crossing *crossing)
{
    size_t steps = crossing->count - crossing->first;
    return steps == 4 || steps == 5 || steps == 6 || steps == 8 || steps == 10 || steps == 13 ||
           steps == IW_CORRELATION_STEPS_MAX;
}

void iw_matcher_update(iw_matcher *self, iw_sky *sky, iw_time now)
{
    for (size_t i = 0; i < sky->track_capacity; i++) {
        const iw_track *track = sky->tracks[i];
        bool has_stepped =
            track != NULL && track->lead_count > 0 && track->lead[track->lead_count - 1].end == now;
        for (size_t j = 0; has_stepped && j < track->crossing_count; j++) {
            iw_crossing *crossing = track->crossings[j];
            if (is_due(crossing) && crossing->steps[crossing->count - 1].end == now && is_free(crossing)) {
                inquire(self, sky, crossing);
            }
        }
    }
    for (size_t i = sky->wall_count; i-- > 0;) {
        iw_wall *wall = &sky->walls[i];
        if (iw_sky_wall_is_in_network(sky, i, now)) {
            iw_wall_measure(wall, &self->profile->threat, self->method);
            if (iw_wall_mismatch(wall) > WITHDRAWN_MISMATCH) {
                iw_sky_withdraw_wall(sky, i);
            }
        }
    }
}
