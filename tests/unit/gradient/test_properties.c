/* What must hold for any seed, on simulated bubbles. Give FIRST and LAST to try other seeds than the usual.
 */
#include <stdlib.h>

#include "base/random.h"
#include "check.h"
#include "toy_network.h"

static const iw_place SITE = {"SBTA", {-23.04, -45.516, 580.0}};
static const iw_time CROSSING = TOY_START + 40 * IW_MINUTE;

static uint64_t first_seed = 1, last_seed = 8;

typedef struct {
    toy_network network;
    iw_place site;
    iw_sat sat; /* whose line of sight from the site meets the bubble at CROSSING */
} scene;

static scene draw_scene(uint64_t seed)
{
    iw_random random = iw_random_start(seed, 0);
    scene self = {.network = toy_start((toy_bubble){.slope_mm_km = 0.0}), .site = SITE};
    const iw_constellation *sky = self.network.constellation;
    iw_sight sight;
    do {
        self.sat = sky->satellites[iw_random_bits(&random) % sky->count].sat;
        sight = toy_sight(&self.network, SITE.position, self.sat, CROSSING);
    } while (sight.elevation_deg < 25.0);
    toy_bubble *bubble = &self.network.bubble;
    *bubble = (toy_bubble){.origin = sight.pierce, .time = CROSSING};
    bubble->direction_deg = iw_random_uniform(&random, 30.0, 86.0);
    bubble->speed_m_s = iw_random_uniform(&random, 41.0, 245.0);
    bubble->slope_mm_km = iw_random_uniform(&random, 100.0, 600.0) / sight.obliquity;
    bubble->width_km = iw_random_uniform(&random, 22.0, 45.0);
    bubble->trailing_width_km = iw_random_uniform(&random, bubble->width_km, 48.0);
    bubble->length_km = iw_random_uniform(&random, 96.0, 200.0);
    return self;
}

static const iw_sat_verdict *judge(scene *self)
{
    bool wanted[IW_SAT_COUNT] = {false};
    wanted[self->sat] = true;
    const iw_verdict *verdict = iw_monitor_judge_some(self->network.monitor, &self->site, wanted);
    return verdict->satellite_count > 0 ? verdict->satellites : NULL;
}

/* About the axis `turn_rad`, anticlockwise by its length, by Rodrigues' formula. */
static iw_vector rotated(iw_vector vector, iw_vector turn_rad)
{
    double angle_rad = iw_length(turn_rad);
    iw_vector axis = iw_unit(turn_rad);
    iw_vector sum = iw_add_scaled(iw_scaled(vector, cos(angle_rad)), sin(angle_rad), iw_cross(axis, vector));
    return iw_add_scaled(sum, (1.0 - cos(angle_rad)) * iw_dot(axis, vector), axis);
}

static void turn_place(iw_geodetic *place, iw_vector turn_rad)
{
    iw_vector point = rotated(iw_point_at(place->lat_deg, place->lon_deg), turn_rad);
    *place = (iw_geodetic){iw_point_lat_deg(point), iw_point_lon_deg(point), place->height_m};
}

/* The bearing that an arrow at `point` has once both are turned. */
static double turned_bearing_deg(iw_vector point, double bearing_deg, iw_vector turn_rad)
{
    iw_axes before = iw_axes_at(point);
    iw_axes after = iw_axes_at(rotated(point, turn_rad));
    double bearing_rad = bearing_deg * IW_RAD_PER_DEG;
    iw_vector arrow = iw_add_scaled(iw_scaled(before.east, sin(bearing_rad)), cos(bearing_rad), before.north);
    arrow = rotated(arrow, turn_rad);
    return 180.0 + atan2(-iw_dot(arrow, after.east), -iw_dot(arrow, after.north)) / IW_RAD_PER_DEG;
}

static void turn_report(void *context, iw_report *report)
{
    iw_vector turn_rad = *(const iw_vector *)context;
    iw_vector station = iw_point_at(report->position.lat_deg, report->position.lon_deg);
    turn_place(&report->position, turn_rad);
    for (iw_sample *sample = report->samples; sample < report->samples + report->sample_count; sample++) {
        sample->satellite_m = rotated(sample->satellite_m, turn_rad);
        sample->sight.pierce = rotated(sample->sight.pierce, turn_rad);
        sample->sight.azimuth_deg = turned_bearing_deg(station, sample->sight.azimuth_deg, turn_rad);
    }
}

/* All that the monitor sees: reports, site and threat model. */
static void turn_scene(scene *self, iw_vector *turn_rad)
{
    iw_profile *profile = self->network.profile;
    self->network.alter = turn_report;
    self->network.context = turn_rad;
    turn_place(&self->site.position, *turn_rad);
    turn_place(&profile->direction_centre, *turn_rad);
    profile->threat.direction_deg =
        turned_bearing_deg(self->network.bubble.origin, profile->threat.direction_deg, *turn_rad);
}

/* A front's direction is its bearing there, and not where it is now. */
static iw_vector where_measured(const scene *self, const iw_front *front)
{
    size_t count = 0;
    const iw_wall *wall = iw_monitor_walls(self->network.monitor, self->sat, &count);
    while (wall->id != front->id) {
        wall++;
    }
    return wall->velocity.axes.up;
}

/* Returns the count of fronts. */
static size_t assert_turned_fronts(const scene *plain_scene, const iw_sat_verdict *plain,
                                   const iw_sat_verdict *turned, iw_vector turn_rad)
{
    const double share = 1e-6;
    assert_int_equal(turned->front_count, plain->front_count);
    for (size_t i = 0; i < plain->front_count; i++) {
        const iw_front *before = &plain->fronts[i];
        const iw_front *after = &turned->fronts[i];
        iw_vector point = iw_point_at(before->lat_deg, before->lon_deg);
        double expected_deg =
            turned_bearing_deg(where_measured(plain_scene, before), before->direction_deg, turn_rad);
        assert_near(remainder(after->direction_deg - expected_deg, 360.0), 0.0, share / IW_RAD_PER_DEG);
        assert_near(after->speed_m_s, before->speed_m_s, share * before->speed_m_s);
        double slope_mm_km = before->stations[0].slope_mm_km;
        assert_near(after->stations[0].slope_mm_km, slope_mm_km, share * fabs(slope_mm_km));
        iw_vector place = iw_point_at(after->lat_deg, after->lon_deg);
        assert_near(iw_shell_distance_km(place, rotated(point, turn_rad)), 0.0, share * 400.0);
    }
    return plain->front_count;
}

/* Turns that leave the ellipsoid as it is, so that only rounding may differ. */
static iw_vector draw_symmetry_rad(uint64_t seed)
{
    iw_random random = iw_random_start(seed, 1);
    double lon_deg = iw_random_uniform(&random, 0.0, 360.0);
    if (seed % 3 == 0) {
        return iw_scaled(iw_point_at(0.0, lon_deg), M_PI); /* north and south change places */
    }
    lon_deg = seed % 3 == 1 ? iw_random_uniform(&random, 179.0, 182.0) : lon_deg;
    return (iw_vector){.z = (lon_deg - SITE.position.lon_deg) * IW_RAD_PER_DEG};
}

static void another_longitude_or_hemisphere_changes_no_verdict(void **state)
{
    (void)state;
    size_t front_count = 0;
    for (uint64_t seed = first_seed; seed <= last_seed; seed++) {
        print_message("seed %d\n", (int)seed);
        iw_vector turn_rad = draw_symmetry_rad(seed);
        scene scenes[] = {draw_scene(seed), draw_scene(seed)};
        turn_scene(&scenes[1], &turn_rad);
        while (scenes[0].network.time < CROSSING + 15 * IW_MINUTE) {
            toy_step(&scenes[0].network);
            toy_step(&scenes[1].network);
            const iw_sat_verdict *plain = judge(&scenes[0]);
            const iw_sat_verdict *turned = judge(&scenes[1]);
            assert_int_equal(turned->reason, plain->reason);
            assert_near(turned->slope_bound_mm_km, plain->slope_bound_mm_km, 1e-3);
            front_count += assert_turned_fronts(&scenes[0], plain, turned, turn_rad);
        }
        toy_stop(&scenes[0].network);
        toy_stop(&scenes[1].network);
    }
    assert_true(front_count > 0);
}

/* Returns whether the site is on a wall and yet has a bound below the threat model's. */
static bool assert_bound_holds(scene *self)
{
    const toy_network *network = &self->network;
    const iw_sat_verdict *verdict = judge(self);
    double slope_mm_km = 0.0;
    for (iw_time later = 0; later <= IW_DEFAULT_VALID_FOR_S * IW_SECOND; later += 5 * IW_SECOND) {
        slope_mm_km =
            fmax(slope_mm_km, toy_slope_mm_km(network, SITE.position, self->sat, network->time + later));
    }
    if (verdict == NULL || slope_mm_km == 0.0) {
        return false;
    }
    if (!(slope_mm_km <= verdict->slope_bound_mm_km)) {
        fail_msg("%.0f s after the start, the slope is %.1f mm/km and the bound %.1f (%s)",
                 iw_time_to_seconds(network->time - TOY_START), slope_mm_km, verdict->slope_bound_mm_km,
                 iw_reason_name(verdict->reason));
    }
    return verdict->slope_bound_mm_km < network->profile->threat.slope_max_mm_km;
}

/* About the site's vertical. The ellipsoid does not turn with the scene, which moves the site's line of sight
 * a little, so the bounds need only hold. */
static void a_turned_scene_gives_turned_fronts(void **state)
{
    (void)state;
    size_t front_count = 0;
    for (uint64_t seed = first_seed; seed <= last_seed; seed++) {
        print_message("seed %d\n", (int)seed);
        iw_random random = iw_random_start(seed, 2);
        iw_vector turn_rad = iw_scaled(iw_point_at(SITE.position.lat_deg, SITE.position.lon_deg),
                                       iw_random_uniform(&random, 0.0, 2.0 * M_PI));
        scene scenes[] = {draw_scene(seed), draw_scene(seed)};
        turn_scene(&scenes[1], &turn_rad);
        while (scenes[0].network.time < CROSSING + 30 * IW_MINUTE) {
            toy_step(&scenes[0].network);
            toy_step(&scenes[1].network);
            assert_bound_holds(&scenes[1]);
        }
        front_count += assert_turned_fronts(&scenes[0], judge(&scenes[0]), judge(&scenes[1]), turn_rad);
        toy_stop(&scenes[0].network);
        toy_stop(&scenes[1].network);
    }
    assert_true(front_count > 0);
}

typedef enum {
    LOSS_OF_SAMPLES,
    LOSS_OF_LOCK,
    LOSS_OF_LEVELS,
    LOSS_OF_ORBITS,
    LOSS_OF_STATIONS,
    LOSS_OF_EPOCHS,
    LOSS_COUNT,
} loss_kind;

typedef struct {
    iw_random random;
    loss_kind kind;
    double share;
    bool spares_quiet; /* the worst case: only data that would show the bubble are lost */
} loss;

static bool strikes(loss *self)
{
    return iw_random_uniform(&self->random, 0.0, 1.0) < self->share;
}

static void spoil_sample(iw_sample *sample, loss_kind kind)
{
    if (kind == LOSS_OF_ORBITS) {
        sample->orbit = IW_ORBIT_MISSING;
        sample->satellite_m = (iw_vector){0};
        sample->sight = (iw_sight){0};
        return;
    }
    sample->codes[0] = '\0';
    sample->level_m = NAN;
    if (kind == LOSS_OF_LOCK) {
        sample->flag = IW_RATE_SLIP;
        sample->rate_mm_s = NAN;
    }
}

static void lose_samples(void *context, iw_report *report)
{
    loss *self = context;
    size_t kept = 0;
    for (size_t i = 0; i < report->sample_count; i++) {
        iw_sample sample = report->samples[i];
        bool is_lost = self->spares_quiet ? fabs(sample.rate_mm_s) > 1.0 / self->share : strikes(self);
        if (is_lost) {
            spoil_sample(&sample, self->kind);
        }
        report->samples[kept] = sample;
        kept += !is_lost || self->kind != LOSS_OF_SAMPLES;
    }
    report->sample_count = kept;
}

static int count_bounded_walls(uint64_t seed, loss_kind kind, double slope_share)
{
    loss lost = {.random = iw_random_start(seed, 3 + kind), .kind = kind, .spares_quiet = seed % 3 == 0};
    lost.share = pow(10.0, iw_random_uniform(&lost.random, -2.5, -0.2));
    scene self = draw_scene(seed);
    toy_network *network = &self.network;
    network->alter = kind < LOSS_OF_STATIONS ? lose_samples : NULL;
    network->context = &lost;
    network->bubble.slope_mm_km *= slope_share;
    int count = 0;
    while (network->time < CROSSING + 15 * IW_MINUTE) {
        for (unsigned station = 0; kind == LOSS_OF_STATIONS && station < TOY_STATIONS; station++) {
            network->silent ^= (unsigned)(network->time % (5 * IW_MINUTE) == 0 && strikes(&lost)) << station;
        }
        if (kind == LOSS_OF_EPOCHS && strikes(&lost)) {
            network->time += TOY_INTERVAL * (iw_time)iw_random_uniform(&lost.random, 1.0, 40.0);
        }
        toy_step(network);
        count += network->time >= CROSSING - IW_MONITOR_SETTLING && assert_bound_holds(&self);
    }
    toy_stop(network);
    return count;
}

static void lost_data_never_leave_a_bound_too_low(void **state)
{
    (void)state;
    for (loss_kind kind = 0; kind < LOSS_COUNT; kind++) {
        int bounded_count = 0;
        for (uint64_t seed = first_seed; seed <= last_seed; seed++) {
            print_message("loss %d, seed %d\n", (int)kind, (int)seed);
            bounded_count += count_bounded_walls(seed, kind, 1.0);
            bounded_count += count_bounded_walls(seed, kind, 0.03); /* too gentle to be detected */
        }
        assert_true(bounded_count > 0); /* or the maximum alone would pass */
    }
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        last_seed = strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_longitude_or_hemisphere_changes_no_verdict),
        cmocka_unit_test(a_turned_scene_gives_turned_fronts),
        cmocka_unit_test(lost_data_never_leave_a_bound_too_low),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
