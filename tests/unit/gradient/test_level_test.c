/* Each term of the level test by itself, against the formulas of docs/bound.md worked out by hand.
 * tools/dev/delete_terms.py shows that no term can be dropped without failing a case here.
 *
 * Two stations lie either side of the target, with independent errors of 0.5 m and a common unknown. Every
 * wall is 20 km wide and faces east, so the deep station is 20 km times the slope below the other. With K = 5
 * the noise hides 5 x 0.5 x sqrt 2 = 3.536 m. */
#include "check.h"
#include "gradient/bound/level_test.h"

static const iw_time NOW = 2000 * IW_WEEK;
static const double SEARCH_MARGIN = 1.1;

typedef struct {
    iw_threat_model threat;
    iw_target target;
    iw_planar offset_km; /* of one station; the other is opposite */
    double difference_m, obliquity, age_s;
    iw_range travel_km;
} scene;

static scene plain_scene(void)
{
    return (scene){.threat = {.width_min_km = 20.0,
                              .width_max_km = 20.0,
                              .delay_max_m = 50.0,
                              .speed_max_m_s = 200.0,
                              .has_wedges = true,
                              .curvature_radius_min_km = 1e12,
                              .extent_equatorward_km = 1000.0,
                              .extent_poleward_km = 1000.0,
                              .fade_equatorward_km = 1e12,
                              .fade_poleward_km = 1e12,
                              .height_min_km = 350.0,
                              .height_max_km = 350.0},
                   .target = {.time = NOW, .axes = iw_axes_at(iw_point_at(0.0, 0.0)), .obliquity = 1.0},
                   .offset_km = {30.0, 0.0},
                   .obliquity = 1.0};
}

static double bound_mm_km(scene self)
{
    static iw_track tracks[2];
    static iw_level_test test;
    iw_levels levels = {.state = IW_LEVELS_QUIET,
                        .count = 2,
                        .neighbours = {0, 1},
                        .slant_m = {self.difference_m, 0.0},
                        .covariance_m2 = {1e6 + 0.25, 1e6, 1e6, 1e6 + 0.25}};
    for (size_t i = 0; i < 2; i++) {
        double scale = (i == 0 ? 1.0 : -1.0) / IW_SHELL_RADIUS_KM;
        iw_vector east =
            iw_add_scaled(self.target.axes.up, scale * self.offset_km.east, self.target.axes.east);
        tracks[i].sample.sight.pierce =
            iw_add_scaled(east, scale * self.offset_km.north, self.target.axes.north);
        tracks[i].sample.sight.obliquity = self.obliquity;
        tracks[i].sample_time = NOW - iw_time_from_seconds(self.age_s);
        levels.tracks[i] = &tracks[i];
    }
    assert_true(iw_level_test_prepare(&test, &self.threat, &levels, &self.target, 5.0));
    return iw_level_test_bound_mm_km(&test, (iw_range){M_PI_2, M_PI_2}, self.travel_km,
                                     (iw_interest){1.0, INFINITY}) /
           SEARCH_MARGIN;
}

/* The search stops within a few percent above the exact value. */
static void assert_bound(scene self, double expected_mm_km)
{
    assert_near(bound_mm_km(self), 1.03 * expected_mm_km, 0.031 * expected_mm_km);
}

static void noise_and_the_measured_difference_hide_a_wall(void **state)
{
    (void)state;
    scene self = plain_scene();
    assert_bound(self, 176.8);
    self.difference_m = 2.0;
    assert_bound(self, 276.8);
}

static void no_wall_is_deeper_than_the_model(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.delay_max_m = 2.0;
    assert_bound(self, 100.0);
}

static void the_wall_may_be_gentler_at_the_stations(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.slope_spread = 0.5;
    assert_bound(self, 265.2);
    self.threat.slope_change_per_hour = 3.6;
    self.target.span_s = 400.0;
    assert_bound(self, 395.6); /* times exp(0.4) */
    self = plain_scene();
    self.target.obliquity = 2.0;
    assert_bound(self, 353.6);
}

/* Each of these lets both stations stand at one depth, which leaves only 50 m over 20 km. */
static void the_stations_may_not_straddle_the_wall(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.offset_km.north = 500.0;
    assert_bound(self, 176.8);
    self.threat.curvature_radius_min_km = 3000.0; /* 42 km */
    assert_bound(self, 2500.0);
    self = plain_scene();
    self.age_s = 200.0; /* 40 km */
    assert_bound(self, 2500.0);
    self = plain_scene();
    self.travel_km.high = 40.0;
    assert_bound(self, 2500.0);
}

static void a_bubble_may_end_before_the_deep_station(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.has_bubbles = true;
    self.threat.length_min_km = 80.0;
    assert_bound(self, 353.6); /* 50 km behind the edge, halfway up a second wall of 60 km */
}

static void the_wall_may_fade_and_end(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.offset_km.north = 40.0;
    self.threat.fade_poleward_km = 50.0;
    assert_bound(self, 393.5); /* the poleward station may be the deep one: times exp(40 / 50) */
    self.threat.extent_poleward_km = 39.0;
    assert_bound(self, 2500.0);
}

/* Both stations are on the wall, 50 km apart. Where the shallower has the steeper slope, less is left between
 * them. */
static void the_wall_may_be_steeper_at_one_station(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.width_min_km = self.threat.width_max_km = 100.0;
    self.threat.delay_max_m = 200.0;
    self.offset_km.east = 25.0;
    assert_in_range(bound_mm_km(self), 141,
                    1000);          /* 3.536 m over 25 km, and what the sets of wide walls cost */
    self.threat.slope_spread = 0.4; /* 75 km of depth at 1.4 times the slope is as much as 100 km */
    assert_bound(self, 2000.0);
    self.threat.slope_spread = 0.0;
    self.offset_km.north = 100.0;
    self.threat.fade_equatorward_km = 300.0; /* and so it is at exp(1 / 3) times */
    assert_bound(self, 2000.0);
}

static void fill_track(iw_track *track, double east_km, size_t satellite)
{
    *track = (iw_track){
        .sample_time = NOW, .arc_start = NOW - IW_HOUR, .fresh_until = NOW + 1, .last_detection = IW_NEVER};
    track->sample = (iw_sample){
        .codes = "C1C/C2W", .level_sigma_m = satellite == 0 ? 0.3 : 1e-6, .level_per_code_m = 1.546};
    track->sample.sight =
        (iw_sight){.obliquity = satellite == 0 ? 2.0 : 0.0,
                   .pierce = iw_point_at(0.0, east_km / IW_SHELL_RADIUS_KM / IW_RAD_PER_DEG)};
}

/* Of the first two stations' difference, on the first of five satellites. */
static double difference_variance_m2(iw_track tracks[5][3], iw_levels_state state)
{
    static iw_levels levels[5];
    for (size_t satellite = 0; satellite < 5; satellite++) {
        levels[satellite] =
            (iw_levels){.tracks = {&tracks[satellite][0], &tracks[satellite][1], &tracks[satellite][2]}};
    }
    iw_levels_solve(levels, 5, 3, &(iw_monitor_settings){.quiet_sky = {4.0, 0.1}}, NOW);
    assert_int_equal(levels[0].state, state);
    const double *covariance_m2 = levels[0].covariance_m2;
    return covariance_m2[0] + covariance_m2[4] - 2.0 * covariance_m2[1];
}

/* The other four satellites have no obliquity and no levelling error, so they give the receivers' biases but
 * for the 0.15 m of each link. */
static void a_quiet_sky_and_the_biases_make_the_noise(void **state)
{
    (void)state;
    static iw_track tracks[5][3];
    for (size_t i = 0; i < 15; i++) {
        fill_track(&tracks[i / 3][i % 3], 100.0 * (double)(i % 3), i / 3);
    }
    const double gradient_m2 = 0.64, roughness_m2 = 0.08, levelling_m2 = 0.18, links_m2 = 0.045;
    double plain_m2 = gradient_m2 + roughness_m2 + levelling_m2 + links_m2 + links_m2 / 4.0;
    assert_near(difference_variance_m2(tracks, IW_LEVELS_QUIET), plain_m2, 1e-3);
    tracks[0][0].arc_start = NOW - 9 * IW_MINUTE;
    assert_near(difference_variance_m2(tracks, IW_LEVELS_QUIET), plain_m2 + 3.0 * 0.09, 1e-3);
    tracks[0][0].arc_start = NOW - IW_HOUR;
    for (size_t satellite = 0; satellite < 5; satellite++) {
        tracks[satellite][0].sample.codes[2] = 'W';
    }
    assert_near(difference_variance_m2(tracks, IW_LEVELS_QUIET), plain_m2 + 1.25 * 0.72, 1e-3);
    for (size_t satellite = 0; satellite < 5; satellite++) {
        tracks[satellite][0].sample.level_per_code_m = 1.26;
    }
    assert_near(difference_variance_m2(tracks, IW_LEVELS_QUIET), plain_m2 + 1.25 * 50.72, 0.1);
    tracks[0][1].sample.level_m = -12.0;
    difference_variance_m2(tracks, IW_LEVELS_DISAGREE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_and_the_measured_difference_hide_a_wall),
        cmocka_unit_test(no_wall_is_deeper_than_the_model),
        cmocka_unit_test(the_wall_may_be_gentler_at_the_stations),
        cmocka_unit_test(the_stations_may_not_straddle_the_wall),
        cmocka_unit_test(a_bubble_may_end_before_the_deep_station),
        cmocka_unit_test(the_wall_may_fade_and_end),
        cmocka_unit_test(the_wall_may_be_steeper_at_one_station),
        cmocka_unit_test(a_quiet_sky_and_the_biases_make_the_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
