/* Each term of the level test by itself, against the formulas of docs/bound.md worked out by hand.
 * tools/dev/delete_terms.py shows that no term can be dropped without failing a case here.
 *
 * Two stations lie either side of the target, with independent errors of 0.5 m and a common unknown. Every
 * wall is 20 km wide and faces east, so the deep station is 20 km times the slope below the other. With K = 5
 * the noise hides 5 x 0.5 x sqrt 2 = 3.536 m. */
#include "check.h"
#include "gradient/depth.h"

static const iw_time NOW = 2000 * IW_WEEK;
static const double SEARCH_MARGIN = 1.07;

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
                              .curvature_radius_min_km = 1e12},
                   .target = {.time = NOW, .axes = iw_axes_at(iw_point_at(0.0, 0.0)), .obliquity = 1.0},
                   .offset_km = {30.0, 0.0},
                   .obliquity = 1.0};
}

static double bound_mm_km(scene self)
{
    static iw_track tracks[2];
    static iw_depth_test test;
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
    assert_true(iw_depth_prepare(&test, &self.threat, &levels, &self.target, 5.0));
    return iw_depth_bound_mm_km(&test, &(iw_motion){.direction_rad = M_PI_2}, self.travel_km,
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_and_the_measured_difference_hide_a_wall),
        cmocka_unit_test(no_wall_is_deeper_than_the_model),
        cmocka_unit_test(the_wall_may_be_gentler_at_the_stations),
        cmocka_unit_test(the_stations_may_not_straddle_the_wall),
        cmocka_unit_test(a_bubble_may_end_before_the_deep_station),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
