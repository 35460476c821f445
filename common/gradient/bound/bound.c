#include "gradient/bound/bound.h"

#include "base/memory.h"
#include "gnss/geomagnetic.h"
#include "gradient/bound/path_choice.h"

struct iw_bounder {
    const iw_threat_model *threat;
    const iw_monitor_settings *settings;
    double sigmas;
    const iw_network *network;
    const iw_neighbours *neighbours;

    /* Satellites are judged in order, so the levels of one system at a time are enough. */
    bool levels_solved;
    iw_system levels_system;
    size_t level_count, level_capacity;
    iw_levels *levels;
    iw_sat level_sats[IW_SAT_NUMBER_MAX];
};

iw_bounder *iw_bounder_new(const iw_threat_model *threat, const iw_monitor_settings *settings, double sigmas)
{
    iw_bounder *self = iw_allocate(1, sizeof *self);
    *self = (iw_bounder){.threat = threat, .settings = settings, .sigmas = sigmas};
    return self;
}

void iw_bounder_destroy(iw_bounder *self)
{
    free(self->levels);
    free(self);
}

void iw_bound_space_clear(iw_bound_space *self)
{
    iw_paths_clear(&self->paths);
    free(self->sightings.nearby);
}

void iw_bounder_start_epoch(iw_bounder *self, const iw_network *network, const iw_neighbours *neighbours)
{
    self->network = network;
    self->neighbours = neighbours;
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
            for (size_t i = 0; i < self->neighbours->count; i++) {
                self->levels[self->level_count].tracks[i] = iw_sky_track(sky, self->neighbours->stations[i]);
            }
            self->level_sats[self->level_count++] = sat;
        }
    }
    iw_levels_solve(self->levels, self->level_count, self->neighbours->count, self->settings,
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

/* Sets the target's own way to the equator too. */
static iw_equator_side find_equator(const iw_threat_model *threat, iw_target *target)
{
    double dip_deg = iw_dip_latitude_deg(target->axes.up);
    if (fabs(dip_deg) < IW_EQUATOR_DOUBT_DEG || iw_threat_is_symmetric(threat)) {
        return (iw_equator_side){0.0, M_PI};
    }
    double bearing_rad = (iw_magnetic_east_deg(target->axes.up) + copysign(90.0, dip_deg)) * IW_RAD_PER_DEG;
    double doubt_rad = IW_EQUATOR_BEARING_DOUBT_DEG * IW_RAD_PER_DEG;
    double across_rad = threat->direction_deg * IW_RAD_PER_DEG + M_PI_2;
    double turn_rad = iw_angle_between_rad(across_rad, bearing_rad);
    target->has_equator = iw_threat_has_drift(threat) && fabs(turn_rad - M_PI_2) > doubt_rad;
    target->equator = iw_planar_towards(turn_rad < M_PI_2 ? across_rad : across_rad + M_PI);
    return (iw_equator_side){bearing_rad, doubt_rad};
}

static iw_limit describe_limit(const iw_search *search, const iw_search_result *found, const iw_reach *reach)
{
    if (found->slope_mm_km <= search->floor_mm_km) {
        return (iw_limit){.cause = IW_LIMIT_FLOOR};
    }
    const iw_target *target = search->paths->target;
    iw_cell near_worst = found->worst;
    near_worst.speed_m_s = iw_range_about(found->worst.speed_m_s.low, 1.0);
    iw_wall_frame frame = iw_wall_frame_of(search->paths->threat, target, &near_worst);
    const iw_nearby_sighting *sighting = iw_sighting_test_culprit(search->sightings, &frame);
    bool is_unbounded = found->slope_mm_km >= search->ceiling_mm_km;
    iw_limit limit = {.cause = is_unbounded ? IW_LIMIT_GAP : IW_LIMIT_NOISE, .has_front = true};
    iw_vector place = target->axes.up;
    if (sighting != NULL || (is_unbounded && search->is_disturbed)) {
        limit.cause = IW_LIMIT_SIGHTING;
        place = reach->degree >= IW_REACH_BUBBLE ? reach->culprit_km : place;
        place = sighting != NULL ? sighting->pierce_km : place;
    }
    double normal_deg = iw_range_middle(found->worst.normal_rad) / IW_RAD_PER_DEG;
    limit.speed_m_s = fabs(found->worst.speed_m_s.low);
    limit.direction_deg = fmod(normal_deg + (found->worst.speed_m_s.low < 0.0 ? 900.0 : 720.0), 360.0);
    limit.lat_deg = iw_point_lat_deg(place);
    limit.lon_deg = iw_point_lon_deg(place);
    return limit;
}

/* Near a bubble that was met, only the target's own satellite counts: the others' lines of sight cut a real
 * plume at other heights and angles. Near its wall, the levels do not count either: a narrow bubble, or the
 * ridge between two, fits between the stations. Levels that disagree may be of a station on a bubble's floor.
 */
void iw_bounder_derive(iw_bounder *self, iw_sat sat, const iw_target *place, const iw_reach *reach,
                       iw_bound_space *space, iw_bound *bound)
{
    double ceiling_mm_km = place->ceiling_mm_km;
    iw_target target = *place;
    target.is_young = reach->is_young;
    target.met_s = iw_time_to_seconds(target.time - reach->since);
    const iw_levels *levels = reach->degree < IW_REACH_WALL ? levels_of(self, sat) : NULL;
    bool levels_disagree = levels != NULL && levels->state == IW_LEVELS_DISAGREE;
    iw_search search = {.paths = &space->paths,
                        .sightings = &space->sightings,
                        .is_disturbed = reach->degree >= IW_REACH_BUBBLE || levels_disagree,
                        .equator = find_equator(self->threat, &target),
                        .floor_mm_km = fmin(self->settings->bound_floor_mm_km, ceiling_mm_km),
                        .ceiling_mm_km = ceiling_mm_km,
                        .hint = bound->worst};
    space->sightings.count = 0;
    iw_level_test level_test;
    if (iw_level_test_prepare(&level_test, self->threat, levels, &target, self->sigmas)) {
        search.levels = &level_test;
    }
    iw_paths_start(&space->paths, self->threat, &target);
    iw_paths_choose(&space->paths, self->network, self->neighbours, sat, !search.is_disturbed, reach->since);
    iw_search_result found;
    if (reach->degree < IW_REACH_WALL || !iw_search_finds_pacing_wall(&search, &found)) {
        for (iw_sat other = 0; other < (iw_sat)IW_SAT_COUNT; other++) {
            iw_sighting_test_add(&space->sightings, &self->network->skies[other].sightings, other == sat,
                                 self->threat, &target);
        }
        found = iw_search_run(&search);
    }
    *bound =
        (iw_bound){.slope_mm_km = found.slope_mm_km,
                   .is_at_ceiling = found.slope_mm_km >= ceiling_mm_km,
                   .levels_disagree = levels_disagree,
                   .rests_on_levels = search.levels != NULL,
                   .level_reach_km = IW_SHELL_RADIUS_KM / IW_EARTH_RADIUS_KM * self->neighbours->reach_km +
                                     iw_planar_length(target.velocity_m_s) * 1e-3 * target.span_s,
                   .worst = found.worst,
                   .limit = describe_limit(&search, &found, reach)};
}
