#include "gradient/bound.h"

#include "base/memory.h"
#include "gradient/search.h"

enum {
    WALL_STEPS_MIN = 3 /* fewer are a false alarm or a slip, unless they are strong */
};
static const double STRONG_THRESHOLDS = 3.0;
static const iw_time LEVELS_DISTRUSTED = 30 * IW_MINUTE;

struct iw_bounder {
    const iw_threat_model *threat;
    const iw_monitor_settings *settings;
    const iw_network *network;
    iw_nearest neighbours;

    /* Satellites are judged in order, so the levels of one system at a time are enough. */
    bool levels_solved;
    iw_system levels_system;
    size_t level_count, level_capacity;
    iw_levels *levels;
    iw_sat level_sats[IW_SAT_NUMBER_MAX];
};

iw_bounder *iw_bounder_new(const iw_threat_model *threat, const iw_monitor_settings *settings)
{
    iw_bounder *self = iw_allocate(1, sizeof *self);
    self->threat = threat;
    self->settings = settings;
    return self;
}

void iw_bounder_destroy(iw_bounder *self)
{
    free(self->levels);
    free(self);
}

void iw_bounder_start_epoch(iw_bounder *self, const iw_network *network, const iw_nearest *neighbours)
{
    self->network = network;
    self->neighbours = *neighbours;
    self->levels_solved = false;
}

static void solve_levels(iw_bounder *self, iw_system system)
{
    self->levels_solved = true;
    self->levels_system = system;
    self->level_count = 0;
    iw_sat sat = 0;
    for (int number = 1; iw_sat_make(system, number, &sat); number++) {
        const iw_sky *sky = &self->network->skies[sat];
        if (sky->tracks != NULL && self->network->time - sky->located <= IW_MINUTE) {
            self->levels =
                iw_reserve(self->levels, &self->level_capacity, self->level_count + 1, sizeof *self->levels);
            for (size_t i = 0; i < self->neighbours.count; i++) {
                self->levels[self->level_count].tracks[i] = iw_sky_track(sky, self->neighbours.stations[i]);
            }
            self->level_sats[self->level_count++] = sat;
        }
    }
    iw_levels_solve(self->levels, self->level_count, self->neighbours.count, self->settings,
                    self->network->time);
}

/* NULL for GLONASS, whose receivers have another code bias on each channel. */
static const iw_levels *levels_of(iw_bounder *self, iw_sat sat)
{
    iw_system system = iw_sat_system(sat);
    if (system == IW_GLONASS) {
        return NULL;
    }
    if (!self->levels_solved || self->levels_system != system) {
        solve_levels(self, system);
    }
    for (size_t i = 0; i < self->level_count; i++) {
        if (self->level_sats[i] == sat) {
            return &self->levels[i];
        }
    }
    return NULL;
}

static bool may_be_wall(const iw_crossing *crossing)
{
    return crossing->end - crossing->first >= WALL_STEPS_MIN ||
           crossing->level_mm_s >= STRONG_THRESHOLDS * crossing->steps[crossing->first].threshold.limit_mm_s;
}

static bool has_seen_wall(const iw_bounder *self, const iw_sky *sky, bool unexplained_only)
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        const iw_track *track = iw_sky_track(sky, self->neighbours.stations[i]);
        for (size_t j = 0; track != NULL && j < track->crossing_count; j++) {
            const iw_crossing *crossing = track->crossings[j];
            if (may_be_wall(crossing) && !(unexplained_only && crossing->explained) &&
                self->network->time - crossing->last_detection <= LEVELS_DISTRUSTED) {
                return true;
            }
        }
    }
    return false;
}

/* Two bubbles can cancel in the levels, so those count only where no satellite has met a wall for a while. */
static bool any_has_seen_wall(const iw_bounder *self)
{
    bool seen = false;
    for (size_t sat = 0; !seen && sat < IW_SAT_COUNT; sat++) {
        seen = has_seen_wall(self, &self->network->skies[sat], false);
    }
    return seen;
}

void iw_bounder_derive(iw_bounder *self, iw_sat sat, const iw_target *target, double sigmas, iw_sweep *sweep,
                       iw_bound *bound)
{
    const iw_sky *sky = &self->network->skies[sat];
    const iw_track *tracks[IW_NEIGHBOURS_MAX] = {0};
    size_t track_count = 0;
    for (size_t i = 0; i < self->neighbours.count; i++) {
        tracks[track_count] = iw_sky_track(sky, self->neighbours.stations[i]);
        track_count += tracks[track_count] != NULL;
    }
    iw_sweep_prepare(sweep, self->threat, target, tracks, track_count);
    iw_sweep_allow_leaps(sweep);
    const iw_levels *levels = levels_of(self, sat);
    iw_depth_test depth;
    bool has_depth =
        !any_has_seen_wall(self) && iw_depth_prepare(&depth, self->threat, levels, target, sigmas);
    iw_search search = {.sweep = sweep,
                        .depth = has_depth ? &depth : NULL,
                        .floor_mm_km = self->settings->bound_floor_mm_km,
                        .ceiling_mm_km = self->threat->slope_max_mm_km,
                        .worst = &bound->worst};
    bound->slope_mm_km =
        has_seen_wall(self, sky, true) ? search.ceiling_mm_km : iw_search_bound_mm_km(&search);
    bound->levels_disagree = levels != NULL && levels->state == IW_LEVELS_DISAGREE;
}
