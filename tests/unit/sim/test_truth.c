/* Expected values come from the definitions of a wedge and a bubble, or from differences of the delay itself.
 */
#include "check.h"
#include "sim/draw.h"
#include "sim/sim_fixture.h"
#include "sim/truth.h"

static iw_disturbance plain_bubble(void)
{
    iw_disturbance bubble = {.kind = IW_DISTURBANCE_BUBBLE,
                             .step_m = -8.0,
                             .width_km = 40.0,
                             .trailing_width_km = 80.0,
                             .length_km = 200.0,
                             .speed_m_s = 100.0};
    iw_disturbance_place(&bubble, iw_point_at(-23.0, -46.0), 58.0, SIM_NIGHT);
    return bubble;
}

/* At the origin, when the leading edge has gone `behind_km` past it. */
static iw_wall_truth truth_of(iw_disturbance item, double behind_km, double obliquity)
{
    iw_threat_model threat = sim_threat("brazil");
    iw_sight sight = {.elevation_deg = 45.0, .obliquity = obliquity, .pierce = item.origin};
    iw_time time = SIM_NIGHT + iw_time_from_seconds(1000.0 * behind_km / item.speed_m_s);
    return iw_wall_truth_at(&(iw_disturbances){&item, 1, 1}, &threat, sight.pierce, &sight, time);
}

static void a_bubble_falls_lies_flat_and_rises(void **state)
{
    (void)state;
    assert_false(truth_of(plain_bubble(), -0.1, 1.5).is_inside);
    iw_wall_truth leading = truth_of(plain_bubble(), 10.0, 1.5);
    assert_int_equal(leading.wall_id, 1001);
    assert_near(leading.slope_mm_km, -300.0, 1e-6);
    assert_near(leading.delay_m, -3.0, 1e-6);
    assert_near(leading.position, 0.25, 1e-6);
    assert_near(leading.direction_deg, 58.0, 1e-6);
    assert_int_equal(leading.outside, 0);
    iw_wall_truth between = truth_of(plain_bubble(), 100.0, 1.5);
    assert_true(between.is_inside && between.wall_id == 0);
    assert_near(between.delay_m, -12.0, 1e-6);
    iw_wall_truth trailing = truth_of(plain_bubble(), 180.0, 1.5);
    assert_int_equal(trailing.wall_id, 1002);
    assert_near(trailing.slope_mm_km, 150.0, 1e-6);
    assert_near(truth_of(plain_bubble(), 200.1, 1.5).delay_m, 0.0, 0.0);
}

static void each_limit_of_the_model_is_named(void **state)
{
    (void)state;
    iw_disturbance item = plain_bubble();
    item.step_m = -12.0;
    assert_int_equal(truth_of(item, 10.0, 2.86).outside, 0);
    assert_int_equal(truth_of(item, 10.0, 2.87).outside, IW_OUTSIDE_SLOPE);
    assert_int_equal(truth_of(item, 180.0, 2.92).outside, IW_OUTSIDE_DEPTH);
    item.speed_m_s = 247.0;
    item.length_km = 753.0;
    item.width_km = 21.0;
    assert_int_equal(truth_of(item, 10.0, 1.0).outside,
                     IW_OUTSIDE_SPEED | IW_OUTSIDE_LENGTH | IW_OUTSIDE_WIDTH);
    item = plain_bubble();
    item.kind = IW_DISTURBANCE_WEDGE;
    item.bend_km = (iw_swing){1.0, 0.05, M_PI_2};
    iw_disturbance_place(&item, item.origin, 89.0, SIM_NIGHT);
    assert_int_equal(truth_of(item, 10.0, 1.0).outside,
                     IW_OUTSIDE_KIND | IW_OUTSIDE_DIRECTION | IW_OUTSIDE_TOLERANCE);
}

static void of_two_walls_the_steeper_is_told(void **state)
{
    (void)state;
    iw_threat_model threat = sim_threat("brazil");
    iw_disturbance items[] = {plain_bubble(), plain_bubble()};
    items[1].step_m = -10.0;
    iw_sight sight = sim_zenith_sight(items[0].origin, 58.0, -20.0);
    iw_wall_truth truth =
        iw_wall_truth_at(&(iw_disturbances){items, 2, 2}, &threat, sight.pierce, &sight, SIM_NIGHT);
    assert_int_equal(truth.wall_id, 2001);
    assert_int_equal(truth.outside, IW_OUTSIDE_OVERLAP);
    assert_near(truth.local_slope_mm_km, -450.0, 1e-3);
}

static double delay_mm(const iw_disturbances *items, iw_vector from, double direction_deg, double distance_km,
                       iw_time time)
{
    iw_sight sight = sim_zenith_sight(from, direction_deg, distance_km);
    return 1000.0 * iw_disturbances_effect(items, sight.pierce, &sight, time).slant_delay_m;
}

/* The wall's velocity is that of its contours, which change of depth would also move. */
static void check_against_differences(const iw_disturbances *items, const iw_wall_truth *truth,
                                      iw_vector point, iw_time time)
{
    double direction_deg = truth->direction_deg;
    double slope_mm_km = (delay_mm(items, point, direction_deg, -0.01, time) -
                          delay_mm(items, point, direction_deg, 0.01, time)) /
                         0.02;
    double across_mm_km = (delay_mm(items, point, direction_deg + 90.0, 0.01, time) -
                           delay_mm(items, point, direction_deg + 90.0, -0.01, time)) /
                          0.02;
    double rate_mm_s = (delay_mm(items, point, 0.0, 0.0, time + IW_SECOND / 20) -
                        delay_mm(items, point, 0.0, 0.0, time - IW_SECOND / 20)) /
                       0.1;
    assert_near(slope_mm_km, truth->slope_mm_km, 0.01);
    assert_near(across_mm_km, 0.0, 0.01);
    assert_near(1000.0 * rate_mm_s / slope_mm_km, truth->speed_m_s, 0.01);
}

static void the_truth_of_bent_and_surging_walls_is_that_of_their_delay(void **state)
{
    (void)state;
    iw_threat_model threat = sim_threat("world");
    iw_random random = iw_random_start(5, 0);
    iw_draw_settings settings = {.threat = &threat,
                                 .target = SIM_POLI,
                                 .crossing_time = SIM_NIGHT,
                                 .tolerance_scale = 5.0,
                                 .features = IW_HARD_UNEQUAL_WALLS | IW_HARD_TILTED | IW_HARD_CURVED |
                                             IW_HARD_RAGGED};
    int checked = 0;
    for (int trial = 0; trial < 300; trial++) {
        iw_disturbances items = {0};
        iw_disturbances_draw(&items, &settings, &random);
        items.items[0].surge_km = iw_swing_draw(&random, 5.0, 3000.0, 9000.0);
        for (int probe = 0; probe < 100; probe++) {
            iw_sight sight =
                sim_zenith_sight(items.items[0].origin, 3.6 * probe, iw_random_uniform(&random, 0.0, 1500.0));
            iw_time time = SIM_NIGHT + iw_time_from_seconds(iw_random_uniform(&random, -3600.0, 3600.0));
            iw_wall_truth truth = iw_wall_truth_at(&items, &threat, sight.pierce, &sight, time);
            if (truth.position > 0.02 && truth.position < 0.98) {
                check_against_differences(&items, &truth, sight.pierce, time);
                checked++;
            }
        }
        iw_disturbances_clear(&items);
    }
    assert_true(checked > 500);
}

static void a_recorded_slope_is_a_wall_only_where_it_is_sustained(void **state)
{
    (void)state;
    double delays_m[201];
    for (int km = 0; km <= 200; km++) {
        /* Down 6 m over 30 km, and back up over 5. */
        delays_m[km] = -0.2 * fmin(fmax(km - 50.0, 0.0), 30.0) + 1.2 * fmin(fmax(km - 150.0, 0.0), 5.0);
    }
    iw_shape *shape = iw_shape_new(delays_m, 201, 22.0);
    iw_disturbance item = {.kind = IW_DISTURBANCE_RECORDED, .shape = shape, .speed_m_s = 100.0};
    iw_disturbance_place(&item, iw_point_at(-23.0, -46.0), 58.0, SIM_NIGHT);
    assert_int_equal(shape->wall_count, 1);
    iw_wall_truth edge = truth_of(item, 50.5, 2.0);
    assert_near(edge.slope_mm_km, -400.0, 1e-6);
    assert_near(edge.mean_slope_mm_km, -400.0 * 11.5 / 22.0, 1e-6);
    assert_int_equal(edge.outside, 0);
    iw_wall_truth cliff = truth_of(item, 152.0, 2.0);
    assert_int_equal(cliff.wall_id, 0);
    assert_near(cliff.local_slope_mm_km, 2400.0, 1e-3);
    iw_shape_destroy(shape);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bubble_falls_lies_flat_and_rises),
        cmocka_unit_test(each_limit_of_the_model_is_named),
        cmocka_unit_test(of_two_walls_the_steeper_is_told),
        cmocka_unit_test(the_truth_of_bent_and_surging_walls_is_that_of_their_delay),
        cmocka_unit_test(a_recorded_slope_is_a_wall_only_where_it_is_sustained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
