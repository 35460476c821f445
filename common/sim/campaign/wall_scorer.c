#include "sim/campaign/wall_scorer.h"

#include "base/memory.h"
#include "base/statistics.h"
#include "sim/background.h"
#include "sim/campaign/passages.h"

/* The largest errors of Caamano 2025, Table 2. */
static const double PAPER_SPEED_ERROR_M_S = 17.4;
static const double PAPER_DIRECTION_ERROR_DEG = 7.0;
static const double BASELINE_MAX_KM = 200.0;

/* One station's part in one front. NAN for an error that cannot be told. */
typedef struct {
    uint32_t front_id;
    size_t station;
    bool is_first_station; /* it stands for the front in the count of fronts */
    double errors[IW_ERROR_KINDS];
    iw_slope_error lowest;
} estimate;

struct iw_wall_scorer {
    const iw_scene *scene;
    const iw_places *stations;
    const iw_monitor_options *options;
    double sigmas;
    iw_estimate_score *score;
    iw_passages passages;
    estimate *estimates;
    size_t estimate_count, estimate_capacity;
};

iw_wall_scorer *iw_wall_scorer_new(const iw_scene *scene, const iw_places *stations,
                                   const iw_monitor_options *options, iw_estimate_score *score)
{
    iw_wall_scorer *self = iw_allocate(1, sizeof *self);
    *self = (iw_wall_scorer){.scene = scene,
                             .stations = stations,
                             .options = options,
                             .sigmas = iw_normal_tail_quantile(options->risk),
                             .score = score};
    return self;
}

static size_t station_of(const iw_wall_scorer *self, const iw_wall_member *member)
{
    return (size_t)(iw_places_find(self->stations, member->crossing->station.name) - self->stations->items);
}

static void tally_errors(iw_tally *tallies, const double *errors)
{
    for (size_t i = 0; i < IW_ERROR_KINDS; i++) {
        if (!isnan(errors[i])) {
            iw_tally_add(&tallies[i], fabs(errors[i]));
        }
    }
}

static estimate *note_estimate(iw_wall_scorer *self, uint32_t front_id, size_t station, const double *errors)
{
    bool is_first_station = true;
    for (size_t i = self->estimate_count; i-- > 0;) {
        if (self->estimates[i].front_id == front_id && self->estimates[i].station == station) {
            return &self->estimates[i];
        }
        is_first_station &= self->estimates[i].front_id != front_id;
    }
    tally_errors(self->score->first, errors);
    self->estimates = iw_reserve(self->estimates, &self->estimate_capacity, self->estimate_count + 1,
                                 sizeof *self->estimates);
    estimate *added = &self->estimates[self->estimate_count++];
    *added = (estimate){.front_id = front_id,
                        .station = station,
                        .is_first_station = is_first_station,
                        .lowest = {0.0, INFINITY}};
    return added;
}

/* Against the mean over the stations. Structure between walls has no passage, but drifts with the
 * disturbance. */
static void find_velocity_errors(const iw_wall_scorer *self, const iw_velocity *velocity,
                                 iw_passage *const *passages, size_t count, double *errors)
{
    double direction_deg = velocity->direction_rad / IW_RAD_PER_DEG;
    iw_moments speed_m_s = {0};
    iw_moments turn_deg = {0};
    for (size_t i = 0; i < count; i++) {
        if (passages[i] != NULL) {
            iw_moments_add(&speed_m_s, passages[i]->entry.speed_m_s);
            iw_moments_add(&turn_deg, remainder(direction_deg - passages[i]->entry.direction_deg, 360.0));
        }
    }
    if (speed_m_s.count == 0) {
        const iw_disturbance *disturbance = iw_scene_disturbances(self->scene)->items;
        speed_m_s.mean = disturbance->speed_m_s;
        turn_deg.mean =
            remainder(direction_deg - iw_direction_at_deg(velocity->axes.up, disturbance->normal), 360.0);
    }
    errors[IW_ERROR_SPEED] = velocity->speed_m_s - speed_m_s.mean;
    errors[IW_ERROR_DIRECTION] = turn_deg.mean;
}

static void score_member(iw_wall_scorer *self, const iw_wall *wall, const iw_wall_member *member,
                         iw_passage *passage, double *errors)
{
    bool judged = passage != NULL && passage->in_model;
    double slope_mm_km = fabs(member->slope_mm_km);
    errors[IW_ERROR_SLOPE] = judged ? slope_mm_km - passage->steepest_mm_km : NAN;
    errors[IW_ERROR_WIDTH] = judged && member->crossing->state == IW_CROSSING_PASSED
                                 ? member->width_km - passage->entry.width_km
                                 : NAN;
    estimate *noted = note_estimate(self, wall->id, station_of(self, member), errors);
    for (size_t i = 0; i < IW_ERROR_KINDS; i++) {
        noted->errors[i] = errors[i];
    }
    if (!judged) {
        return;
    }
    passage->estimated = true;
    if (errors[IW_ERROR_SLOPE] / member->error_scale < noted->lowest.error_mm_km) {
        noted->lowest = (iw_slope_error){slope_mm_km, errors[IW_ERROR_SLOPE] / member->error_scale};
    }
    const iw_profile *profile = self->options->profile;
    double overbound_mm_km =
        iw_overbound_slope_mm_km(profile->overbounds[self->options->method], slope_mm_km,
                                 self->sigmas * member->error_scale, profile->threat.slope_max_mm_km);
    self->score->overbounds++;
    self->score->overbounds_low += fabs(overbound_mm_km) < passage->steepest_mm_km;
}

static void score_wall(iw_wall_scorer *self, iw_sat sat, const iw_wall *wall)
{
    iw_passage *passages[IW_ARRIVALS_MAX] = {0};
    for (size_t i = 0; i < wall->member_count; i++) {
        const iw_crossing *crossing = wall->members[i].crossing;
        passages[i] =
            iw_passages_find(&self->passages, sat, station_of(self, &wall->members[i]),
                             crossing->steps[crossing->first].end, crossing->steps[crossing->end - 1].start);
    }
    double errors[IW_ERROR_KINDS];
    find_velocity_errors(self, &wall->velocity, passages, wall->member_count, errors);
    for (size_t i = 0; i < wall->member_count; i++) {
        score_member(self, wall, &wall->members[i], passages[i], errors);
    }
}

void iw_wall_scorer_take(iw_wall_scorer *self, const iw_scene_epoch *epoch, const iw_monitor *monitor)
{
    iw_passages_watch(&self->passages, self->scene, epoch, self->options->thresholds);
    for (iw_sat sat = 0; sat < (iw_sat)IW_SAT_COUNT; sat++) {
        size_t count = 0;
        const iw_wall *walls = iw_monitor_walls(monitor, sat, &count);
        for (size_t i = 0; i < count; i++) {
            if (iw_wall_is_in_network(&walls[i], epoch->time)) {
                score_wall(self, sat, &walls[i]);
            }
        }
    }
}

static bool same_wall(const iw_passage *a, const iw_passage *b)
{
    return a->sat == b->sat && a->entry.wall_id == b->entry.wall_id;
}

/* Whether it and two more within the paper's baseline crossed the wall whole. */
static bool is_clean_hub(const iw_wall_scorer *self, const iw_passage *hub)
{
    const iw_geodetic *here = &self->stations->items[hub->station].position;
    size_t near = 0;
    for (size_t i = 0; iw_passage_is_whole(hub) && i < self->passages.count; i++) {
        const iw_passage *other = &self->passages.items[i];
        if (same_wall(hub, other) && other->station != hub->station && iw_passage_is_whole(other)) {
            const iw_geodetic *there = &self->stations->items[other->station].position;
            near += iw_chord_km(iw_point_at(here->lat_deg, here->lon_deg),
                                iw_point_at(there->lat_deg, there->lon_deg)) <= BASELINE_MAX_KM;
        }
    }
    return near >= 2;
}

static void count_clean_walls(const iw_wall_scorer *self)
{
    const iw_passage *passages = self->passages.items;
    for (size_t i = 0; i < self->passages.count; i++) {
        bool first = true, clean = false, estimated = false;
        for (size_t j = 0; first && j < self->passages.count; j++) {
            if (same_wall(&passages[i], &passages[j])) {
                first = j >= i;
                clean = clean || is_clean_hub(self, &passages[j]);
                estimated |= passages[j].estimated;
            }
        }
        self->score->clean_walls += first && clean;
        self->score->clean_walls_estimated += first && clean && estimated;
    }
}

void iw_wall_scorer_finish(iw_wall_scorer *self)
{
    count_clean_walls(self);
    for (size_t i = 0; i < self->estimate_count; i++) {
        const estimate *noted = &self->estimates[i];
        tally_errors(self->score->final, noted->errors);
        if (isfinite(noted->lowest.error_mm_km)) {
            iw_estimate_score_add_error(self->score, noted->lowest);
        }
        self->score->fronts += noted->is_first_station;
        self->score->fronts_within_paper +=
            noted->is_first_station && fabs(noted->errors[IW_ERROR_SPEED]) <= PAPER_SPEED_ERROR_M_S &&
            fabs(noted->errors[IW_ERROR_DIRECTION]) <= PAPER_DIRECTION_ERROR_DEG;
    }
    iw_passages_clear(&self->passages);
    free(self->estimates);
    free(self);
}
