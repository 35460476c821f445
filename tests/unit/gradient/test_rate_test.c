/* Each term of the rate test by itself, against the formulas of docs/bound.md worked out by hand.
 * tools/dev/delete_terms.py shows that no term can be dropped without failing a case here.
 *
 * The target stands still on the equator, and a wall comes from the west at 100 m/s. One pierce point has
 * stood 60 km upstream for 20 minutes, so what it sampled now lies from 60 km behind the target to 60 ahead.
 */
#include <stdlib.h>

#include "check.h"
#include "gradient/bound/rate_test.h"

static const iw_time NOW = 2000 * IW_WEEK;

typedef struct {
    iw_threat_model threat;
    iw_target target;
    iw_cell cell;
    iw_planar offset_km, velocity_m_s; /* of the pierce point, now */
    iw_planar station_km;              /* from below the pierce point */
    double age_s;
    iw_stretch stretch;
} scene;

static scene plain_scene(void)
{
    return (scene){.threat = {.width_min_km = 22.0,
                              .delay_max_m = 35.0,
                              .curvature_radius_min_km = 1e12,
                              .extent_equatorward_km = 1000.0,
                              .extent_poleward_km = 1000.0,
                              .fade_equatorward_km = 1e12,
                              .fade_poleward_km = 1e12},
                   .target = {.time = NOW, .axes = iw_axes_at(iw_point_at(0.0, 0.0)), .obliquity = 1.0},
                   .cell = {.normal_rad = {M_PI_2, M_PI_2}, .speed_m_s = {100.0, 100.0}},
                   .offset_km = {-60.0, 0.0},
                   .age_s = 1200.0,
                   .stretch = {.rate_max_mm_s = 2.0, .obliquity_min = 1.0, .interval_s = 15.0}};
}

static iw_vector in_space(const iw_axes *axes, iw_planar planar)
{
    return iw_add_scaled(iw_scaled(axes->east, planar.east), planar.north, axes->north);
}

/* The point of the unit sphere that lies this far along the shell from the target. */
static iw_vector on_shell(const iw_axes *axes, iw_planar offset_km)
{
    double length_km = iw_planar_length(offset_km);
    return iw_add_scaled(iw_scaled(axes->up, cos(length_km / IW_SHELL_RADIUS_KM)),
                         sin(length_km / IW_SHELL_RADIUS_KM) / length_km, in_space(axes, offset_km));
}

static double bound_mm_km(scene self)
{
    const iw_axes *axes = &self.target.axes;
    iw_stretch *stretch = &self.stretch;
    stretch->end = NOW;
    stretch->start = NOW - iw_time_from_seconds(self.age_s);
    stretch->velocity_m_s = in_space(axes, self.velocity_m_s);
    stretch->end_km = iw_scaled(on_shell(axes, self.offset_km), IW_SHELL_RADIUS_KM);
    stretch->start_km =
        iw_scaled(on_shell(axes, iw_planar_add_scaled(self.offset_km, -1e-3 * self.age_s, self.velocity_m_s)),
                  IW_SHELL_RADIUS_KM);
    iw_track track = {.station.point =
                          on_shell(axes, iw_planar_add_scaled(self.offset_km, 1.0, self.station_km)),
                      .history = {.count = 1, .stretches = stretch}};
    iw_paths paths = {0};
    iw_paths_start(&paths, &self.threat, &self.target);
    iw_paths_add(&paths, &track, 0);
    double found_mm_km = iw_rate_test_bound_mm_km(&paths, &self.cell, 0.0);
    iw_paths_clear(&paths);
    return found_mm_km;
}

#define assert_bound(scene, expected_mm_km) assert_near(bound_mm_km(scene), expected_mm_km, 0.01)

/* The crossing is sure if the oldest sample lies `needed_km` ahead of the target, and not if it falls short.
 */
static void assert_needs_km(scene self, double needed_km)
{
    self.offset_km.east = needed_km + 0.05 - 120.0;
    assert_true(isfinite(bound_mm_km(self)));
    self.offset_km.east = needed_km - 0.05 - 120.0;
    assert_true(isinf(bound_mm_km(self)));
}

static void a_slope_is_the_rate_over_the_relative_speed(void **state)
{
    (void)state;
    scene self = plain_scene();
    assert_bound(self, 20.202); /* 2 mm/s over 100 m/s less 1% */
    self.offset_km.east = -70.0;
    self.velocity_m_s.east = -50.0;
    assert_bound(self, 13.423); /* over 149 m/s */
    self.stretch.velocity_spread_m_s = 9.0;
    assert_bound(self, 14.286); /* over 140 m/s */
    self.cell.speed_m_s = (iw_range){90.0, 122.0};
    assert_bound(self, 15.374); /* over 140 - 9 m/s, less 1% of the 91 at which the first bin ends */
}

static void noise_may_have_hidden_a_part_of_the_rate(void **state)
{
    (void)state;
    iw_history history = {0};
    iw_step sample = {
        .end = 15 * IW_SECOND, .rate_mm_s = -0.7, .threshold = {.mean_mm_s = 0.2, .sigma_mm_s = 0.4}};
    iw_history_add(&history, &sample, 5.0, 3600.0);
    assert_near(history.stretches[0].rate_max_mm_s, 2.9, 1e-9); /* 0.9 + 5 x 0.4 */
    free(history.stretches);
}

static void a_changing_obliquity_may_have_cancelled_a_part(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.stretch.obliquity_change_max_per_s = 2e-4;
    assert_bound(self, 90.909); /* (2 + 35 m x 2e-4 / s) over 99 m/s */
}

static void a_lower_line_of_sight_sees_a_steeper_slope(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.target.obliquity = 3.0;
    self.stretch.obliquity_min = 1.2;
    assert_bound(self, 50.505); /* 2.5 times the plain one */
    self.target.obliquity = 1.0;
    assert_bound(self, 20.202); /* and a higher one gets no credit */
}

static void the_slope_may_differ_along_the_wall_and_have_grown(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.slope_spread = 0.5;
    assert_bound(self, 30.303);
    self.threat.slope_change_per_hour = 0.6;
    assert_bound(self, 37.012); /* times exp(0.6 / 3) */
}

static void a_crossing_needs_two_samples_beyond_the_error_of_travel(void **state)
{
    (void)state;
    assert_needs_km(plain_scene(), 4.2); /* 2 x 15 s x 100 m/s, and 1% of 120 km */
}

static void the_wall_may_bend(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.curvature_radius_min_km = 3000.0;
    self.offset_km.north = 300.0;
    assert_needs_km(self, 19.2); /* 300 x 300 / 6000 km more */
    self.velocity_m_s.north = 200.0;
    assert_bound(self, 25.316); /* its normal has turned by 0.1 rad, which takes 20 m/s off */
}

static void its_speed_may_have_changed(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.speed_change_per_hour = 0.3;
    assert_needs_km(self, 10.2); /* 5% of 120 km more */
    assert_bound(self, 22.472);  /* over 89 m/s */
}

static void a_cell_holds_all_its_directions_and_speeds(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.cell.speed_m_s = (iw_range){95.0, 105.0};
    assert_needs_km(self,
                    10.29); /* the slowest comes 114 km less 1%, and the fastest's two samples are 3.15 km */
    self = plain_scene();
    self.cell.normal_rad = iw_range_about(M_PI_2, 0.01);
    self.offset_km.north = 400.0;
    assert_needs_km(self, 8.205); /* 400 sin 0.01 + 112 (1 - cos 0.01) more */
}

static void the_wall_may_fade_and_end(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.fade_equatorward_km = 600.0;
    self.threat.fade_poleward_km = 50.0;
    self.threat.extent_poleward_km = 50.0;
    self.offset_km.north = 300.0; /* to the left of the normal, which is towards the magnetic equator */
    assert_bound(self, 33.307);   /* times exp(300 / 600) */
    self.offset_km.north = -40.0;
    assert_bound(self, 44.960); /* times exp(40 / 50) */
    self.offset_km.north = -51.0;
    assert_true(isinf(bound_mm_km(self)));
    self.velocity_m_s.north = -200.0; /* so it began 240 km further out */
    self.offset_km.north = 755.0;
    assert_true(isfinite(bound_mm_km(self)));
    self.offset_km.north = 765.0;
    assert_true(isinf(bound_mm_km(self)));
}

static void the_tip_may_lie_beyond_the_aircraft_and_where_it_is_going(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.fade_poleward_km = 50.0;
    self.target.radius_km = 15.0;
    assert_bound(self, 27.270); /* times exp(15 / 50) */
    self.target.span_s = 100.0;
    self.target.velocity_m_s.north = 200.0;
    assert_bound(self, 41.504); /* and 21 km more */
}

static void the_tip_may_keep_its_magnetic_latitude(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.threat.fade_poleward_km = 50.0;
    self.target.has_equator = true;
    self.target.equator = iw_planar_towards(M_PI / 6.0);
    assert_bound(self, 36.810); /* the pierce point is 60 sin 30 km poleward: times exp(30 / 50) */
}

static void a_new_bubble_may_have_grown(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.target.is_young = true;
    self.target.met_s = 1500.0;
    assert_bound(self, 101.010); /* the crossing began 300 s into 1,500 s of growth */
    self.target.met_s = 2100.0;
    assert_bound(self, 40.404); /* 900 s into the 1,800 s that growth can last */
}

/* Worked out on the sphere: a line of sight with a zenith angle of 45 degrees at the shell, which it
 * meets 3.24 degrees from its station, is 110.6 km further on at 475 km and 95.6 km short at 250 km. */
static void the_layer_may_be_at_another_height(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.station_km.east = 380.1;
    self.cell.lift = (iw_range){iw_lift_of_height(475.0), iw_lift_of_height(475.0)};
    self.offset_km.east = 4.2 + 110.6 - 120.0;
    assert_true(isinf(bound_mm_km(self)));
    self.offset_km.east += 20.0;
    assert_true(isfinite(bound_mm_km(self)));
    self.cell.lift.low = 0.0;
    assert_true(isinf(bound_mm_km(self))); /* at the shell's own height, it has been downstream all along */

    self = plain_scene();
    self.cell.lift = (iw_range){iw_lift_of_height(250.0), 0.0};
    self.target.obliquity = 3.0;
    assert_bound(self, 69.658); /* that obliquity is 3.448 at 250 km */
}

static void the_target_has_a_size_and_a_future(void **state)
{
    (void)state;
    scene self = plain_scene();
    self.target.radius_km = 15.0;
    assert_needs_km(self, 19.2);
    self = plain_scene();
    self.target.span_s = 100.0;
    self.target.velocity_m_s.east = 300.0;
    /* For 100 s it gains 200 m/s and 5% of its speed, and the wall's travel grows to 130 km. */
    assert_needs_km(self, 25.8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slope_is_the_rate_over_the_relative_speed),
        cmocka_unit_test(noise_may_have_hidden_a_part_of_the_rate),
        cmocka_unit_test(a_changing_obliquity_may_have_cancelled_a_part),
        cmocka_unit_test(a_lower_line_of_sight_sees_a_steeper_slope),
        cmocka_unit_test(the_slope_may_differ_along_the_wall_and_have_grown),
        cmocka_unit_test(a_crossing_needs_two_samples_beyond_the_error_of_travel),
        cmocka_unit_test(the_wall_may_bend),
        cmocka_unit_test(its_speed_may_have_changed),
        cmocka_unit_test(a_cell_holds_all_its_directions_and_speeds),
        cmocka_unit_test(the_target_has_a_size_and_a_future),
        cmocka_unit_test(the_wall_may_fade_and_end),
        cmocka_unit_test(the_tip_may_lie_beyond_the_aircraft_and_where_it_is_going),
        cmocka_unit_test(the_tip_may_keep_its_magnetic_latitude),
        cmocka_unit_test(a_new_bubble_may_have_grown),
        cmocka_unit_test(the_layer_may_be_at_another_height),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
