/* What a sighting is, and where it counts. Expected values are the rules of docs/bound.md, worked out by
 * hand. The target stands still on the equator, and the drift is eastward, within 26 degrees and so 30 with
 * the margin. */
#include <stdlib.h>

#include "check.h"
#include "gradient/bound/rate_test.h"
#include "gradient/bound/reach.h"

static const iw_time NOW = 2000 * IW_WEEK;
static const iw_threat_model THREAT = {.speed_min_m_s = 40.0,
                                       .speed_max_m_s = 250.0,
                                       .direction_deg = 90.0,
                                       .direction_spread_deg = 26.0,
                                       .width_min_km = 22.0,
                                       .length_max_km = 750.0,
                                       .curvature_radius_min_km = 1e12,
                                       .extent_equatorward_km = 1000.0,
                                       .extent_poleward_km = 1000.0,
                                       .fade_equatorward_km = 1e12,
                                       .fade_poleward_km = 1e12};

static iw_target the_target(void)
{
    return (iw_target){.time = NOW, .axes = iw_axes_at(iw_point_at(0.0, 0.0)), .obliquity = 1.0};
}

static iw_vector point_at_km(double east_km, double north_km)
{
    iw_axes axes = the_target().axes;
    double up_km = sqrt(IW_SHELL_RADIUS_KM * IW_SHELL_RADIUS_KM - east_km * east_km - north_km * north_km);
    return iw_add_scaled(iw_add_scaled(iw_scaled(axes.up, up_km), east_km, axes.east), north_km, axes.north);
}

static iw_sighting wall_at(double east_km, double north_km, int age_s)
{
    iw_vector pierce_km = point_at_km(east_km, north_km);
    return (iw_sighting){.kind = IW_SIGHTING_WALL,
                         .time = NOW - age_s * IW_SECOND,
                         .station = iw_unit(pierce_km),
                         .pierce_km = pierce_km,
                         .rate_max_mm_s = 30.0,
                         .obliquity = 1.0};
}

/* The kind of the last sighting that these rates make against a limit of 2 mm/s; -1 if they make none. */
static int kind_after(const double *rates_mm_s, size_t count, int interval_s, double *lasts_s)
{
    iw_sightings sightings = {0};
    iw_sighting_memory memory = {0};
    for (size_t i = 0; i < count; i++) {
        iw_step step = {.start = NOW + (iw_time)i * interval_s * IW_SECOND,
                        .rate_mm_s = rates_mm_s[i],
                        .threshold.limit_mm_s = 2.0};
        step.end = step.start + interval_s * IW_SECOND;
        step.detection = (rates_mm_s[i] > 2.0) - (rates_mm_s[i] < -2.0);
        iw_sightings_take_step(&sightings, &memory, (iw_vector){0}, &step, 120.0);
    }
    int kind = -1;
    for (size_t i = 0; i < sightings.count; i++) {
        kind = (int)sightings.items[i].kind;
        *lasts_s = iw_time_to_seconds(sightings.items[i].expires - sightings.items[i].time);
    }
    free(sightings.items);
    return kind;
}

static void two_strong_rates_of_one_sign_are_a_wall(void **state)
{
    (void)state;
    double lasts_s = 0.0;
    assert_int_equal(kind_after((double[]){1.9, -1.9}, 2, 15, &lasts_s), -1);
    assert_int_equal(kind_after((double[]){3.9, 3.9}, 2, 15, &lasts_s), IW_SIGHTING_DETECTION);
    assert_near(lasts_s, 120.0, 0.0);
    assert_int_equal(kind_after((double[]){-4.1, -4.1}, 2, 15, &lasts_s), IW_SIGHTING_WALL);
    assert_near(lasts_s, 5400.0, 0.0);
    assert_int_equal(kind_after((double[]){90.0, 0.0}, 2, 15, &lasts_s), IW_SIGHTING_DETECTION); /* a slip */
    assert_near(lasts_s, 600.0, 0.0);
    assert_int_equal(kind_after((double[]){90.0, -90.0}, 2, 15, &lasts_s),
                     IW_SIGHTING_DETECTION); /* a wild phase */
    assert_int_equal(kind_after((double[]){6.1}, 1, 30, &lasts_s), IW_SIGHTING_JUMP);
    assert_near(lasts_s, 30.0, 0.0);
}

/* 17 mm/s for 15 s is 0.255 m. */
static void a_dip_of_a_quarter_metre_is_a_narrow_bubble(void **state)
{
    (void)state;
    double lasts_s = 0.0;
    assert_int_equal(kind_after((double[]){-17.0, 17.0}, 2, 15, &lasts_s), IW_SIGHTING_WALL);
    assert_near(lasts_s, 5400.0, 0.0);
    assert_int_equal(kind_after((double[]){-17.0, 0.0, 0.0, 14.0}, 4, 15, &lasts_s), IW_SIGHTING_WALL);
    assert_int_equal(kind_after((double[]){-16.0, 16.0}, 2, 15, &lasts_s), IW_SIGHTING_DETECTION);
    assert_int_equal(kind_after((double[]){-17.0, 0.0, 0.0, 0.0, 17.0}, 5, 15, &lasts_s),
                     IW_SIGHTING_DETECTION); /* two slips */
}

/* In 30 s, 3.5 mm/s goes 0.045 m beyond the limit, and 2.2 mm/s goes 0.006 m beyond it. */
static void a_slow_change_of_the_delay_is_a_wall(void **state)
{
    (void)state;
    double pacing_mm_s[23], rough_mm_s[120];
    for (size_t i = 0; i < 120; i++) {
        pacing_mm_s[i % 23] = -3.5;
        rough_mm_s[i] = 2.2;
    }
    double lasts_s = 0.0;
    assert_int_equal(kind_after(pacing_mm_s, 22, 30, &lasts_s), IW_SIGHTING_DETECTION);
    assert_int_equal(kind_after(pacing_mm_s, 23, 30, &lasts_s), IW_SIGHTING_WALL);
    assert_int_equal(kind_after(rough_mm_s, 120, 30, &lasts_s), IW_SIGHTING_DETECTION);
    assert_int_equal(kind_after((double[]){900.0, 2.2}, 2, 15, &lasts_s), IW_SIGHTING_DETECTION); /* a slip */
}

static iw_reach reach_of(iw_sighting *items, size_t count)
{
    static iw_network network;
    network.skies[3].sightings = (iw_sightings){items, count, count};
    iw_target target = the_target();
    return iw_reach_of(&network, &THREAT, &target, 10800.0);
}

static iw_reach_degree degree_of(iw_sighting sighting)
{
    return reach_of(&sighting, 1).degree;
}

/* The wall can be on the target within (100 km + the doubt) / 0.71, and its bubble within 750 km + the doubt.
 */
static void a_wall_reaches_along_its_length_and_with_time(void **state)
{
    (void)state;
    assert_int_equal(degree_of(wall_at(-140.0, 0.0, 0)), IW_REACH_WALL);
    assert_int_equal(degree_of(wall_at(143.0, 0.0, 0)), IW_REACH_BUBBLE);
    assert_int_equal(degree_of(wall_at(750.0, 0.0, 0)), IW_REACH_BUBBLE);
    assert_int_equal(degree_of(wall_at(752.0, 0.0, 0)), IW_REACH_DISTANT);
    assert_int_equal(degree_of(wall_at(950.0, -1000.0, 0)),
                     IW_REACH_WALL); /* 1,000 tan 30 = 577 km of doubt */
    assert_int_equal(degree_of(wall_at(957.0, -1000.0, 0)), IW_REACH_BUBBLE);
    assert_int_equal(degree_of(wall_at(490.0, 0.0, 1000)), IW_REACH_WALL); /* 250 km, against the drift too */
    assert_int_equal(degree_of(wall_at(497.0, 0.0, 1000)), IW_REACH_BUBBLE);
    assert_int_equal(degree_of(wall_at(0.0, 2600.0, 0)), IW_REACH_CALM);
    iw_sighting lone = wall_at(0.0, 10.0, 0);
    lone.kind = IW_SIGHTING_DETECTION;
    assert_int_equal(degree_of(lone), IW_REACH_CALM);
}

static void a_nearer_sighting_of_the_same_wall_says_where_it_is(void **state)
{
    (void)state;
    iw_sighting same[] = {wall_at(-100.0, 1000.0, 0), wall_at(-400.0, 0.0, 0)};
    assert_int_equal(reach_of(same, 1).degree, IW_REACH_WALL);
    assert_int_equal(reach_of(same, 2).degree, IW_REACH_BUBBLE);
    iw_sighting two[] = {wall_at(200.0, 1000.0, 0), wall_at(-400.0, 0.0, 0)}; /* too far apart to be one */
    assert_int_equal(reach_of(two, 2).degree, IW_REACH_WALL);
    iw_sighting either_side[] = {wall_at(400.0, 0.0, 0), wall_at(-400.0, 0.0, 0)};
    assert_int_equal(reach_of(either_side, 2).degree, IW_REACH_WALL);
}

static void no_quiet_data_from_before_a_birth_counts(void **state)
{
    (void)state;
    iw_sighting sighting = wall_at(-600.0, 0.0, 300);
    assert_int_equal(NOW - reach_of(&sighting, 0).since, 3 * IW_HOUR);
    assert_int_equal(NOW - reach_of(&sighting, 1).since, 90 * IW_MINUTE);
    sighting.is_new = true;
    assert_int_equal(NOW - reach_of(&sighting, 1).since, 5 * IW_MINUTE);
    assert_true(reach_of(&sighting, 1).is_young);

    iw_sighting later = wall_at(-600.0 + 150.0 + 280.0, 500.0, 0); /* 500 tan 30 = 289 km */
    assert_true(iw_sightings_are_kin(&sighting, &later, &THREAT));
    later = wall_at(-600.0 + 150.0 + 320.0, 500.0, 0);
    assert_false(iw_sightings_are_kin(&sighting, &later, &THREAT));
}

/* A calm pierce point stands 60 km upstream, as in the rate test, and so crossed a wall of 100 m/s ten
 * minutes ago. */
static double bound_beside(iw_sighting sighting, bool is_own)
{
    iw_target target = the_target();
    iw_stretch stretch = {.start = NOW - 20 * IW_MINUTE,
                          .end = NOW,
                          .rate_max_mm_s = 2.0,
                          .obliquity_min = 1.0,
                          .interval_s = 15.0};
    stretch.start_km = stretch.end_km = point_at_km(-60.0, 0.0);
    iw_track track = {.station.point = iw_unit(stretch.end_km),
                      .history = {.count = 1, .stretches = &stretch}};
    iw_paths paths = {0};
    iw_paths_start(&paths, &THREAT, &target);
    iw_paths_add(&paths, &track, 0);
    iw_sighting_test test = {0};
    iw_sighting_test_add(&test, &(iw_sightings){&sighting, 1, 1}, is_own, &THREAT, &target);
    iw_cell cell = {.normal_rad = {M_PI_2, M_PI_2}, .speed_m_s = {100.0, 100.0}};
    iw_cell_bounds bounds = {iw_wall_frame_of(&THREAT, &target, &cell), NULL, 0.0, {860.0}};
    iw_sighted_slopes sighted;
    bounds.sighted = iw_sighting_test_apply(&test, &bounds.frame, &sighted) ? &sighted : NULL;
    iw_path_set all = iw_paths_all(&paths);
    iw_rate_test_apply(&paths, &all, &bounds);
    iw_paths_clear(&paths);
    free(test.nearby);
    return bounds.bounds_mm_km[0];
}

static void a_sighting_outranks_an_earlier_calm_crossing(void **state)
{
    (void)state;
    assert_near(bound_beside(wall_at(-30.0, 0.0, 300), true), 303.0, 0.1); /* 30 mm/s over 99 m/s */
    assert_near(bound_beside(wall_at(-30.0, 0.0, 300), false), 860.0, 0.0);
    assert_near(bound_beside(wall_at(-79.0, 0.0, 300), true), 303.0, 0.1); /* 49 km from that wall */
    assert_near(bound_beside(wall_at(-81.0, 0.0, 300), true), 20.2, 0.1);
    assert_near(bound_beside(wall_at(-30.0, 120.0, 300), true), 303.0,
                0.1); /* it can have come 75 km sideways */
    assert_near(bound_beside(wall_at(-30.0, 126.0, 300), true), 20.2, 0.1);
    assert_near(bound_beside(wall_at(-200.0, 0.0, 2000), true), 20.2, 0.1); /* the crossing came after it */

    iw_sighting slanted = wall_at(-160.0, 0.0, 300); /* at 475 km, its line of sight is 110 km further east */
    assert_near(bound_beside(slanted, false), 20.2, 0.1);
    slanted.station = iw_unit(point_at_km(-540.0, 0.0));
    assert_near(bound_beside(slanted, false), 860.0, 0.0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_strong_rates_of_one_sign_are_a_wall),
        cmocka_unit_test(a_dip_of_a_quarter_metre_is_a_narrow_bubble),
        cmocka_unit_test(a_slow_change_of_the_delay_is_a_wall),
        cmocka_unit_test(a_wall_reaches_along_its_length_and_with_time),
        cmocka_unit_test(a_nearer_sighting_of_the_same_wall_says_where_it_is),
        cmocka_unit_test(no_quiet_data_from_before_a_birth_counts),
        cmocka_unit_test(a_sighting_outranks_an_earlier_calm_crossing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
