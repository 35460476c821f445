/* The monitor's small parts, each against its own closed form or the paper's rule (Caamano et al. 2025). */
#include "base/random.h"
#include "check.h"
#include "gradient/bound/level_pattern.h"
#include "gradient/decision.h"
#include "gradient/overbound.h"
#include "gradient/velocity.h"

/* Pierce points that start at these offsets and move east at 80 m/s, under a plane wall. */
static iw_velocity_status solve_plane(const iw_planar *offsets_km, double speed_m_s, double direction_deg,
                                      iw_velocity *velocity)
{
    iw_axes axes = iw_axes_at(iw_point_at(0.0, 10.0));
    iw_planar normal = {sin(direction_deg * IW_RAD_PER_DEG), cos(direction_deg * IW_RAD_PER_DEG)};
    iw_arrival arrivals[3];
    for (size_t i = 0; i < 3; i++) {
        double time_s = 1000.0 * (offsets_km[i].east * normal.east + offsets_km[i].north * normal.north) /
                        (speed_m_s - 80.0 * normal.east);
        iw_vector pierce_km = iw_add_scaled(iw_scaled(axes.up, IW_SHELL_RADIUS_KM),
                                            offsets_km[i].east + 0.08 * time_s, axes.east);
        arrivals[i] = (iw_arrival){IW_WEEK + iw_time_from_seconds(time_s), 1.0,
                                   iw_add_scaled(pierce_km, offsets_km[i].north, axes.north),
                                   iw_scaled(axes.east, 80.0)};
    }
    return iw_velocity_solve(arrivals, 3, velocity);
}

static void turning_the_wall_turns_the_answer(void **state)
{
    (void)state;
    const iw_planar triangle[] = {{-40, -20}, {50, -10}, {0, 60}};
    for (int direction_deg = 10; direction_deg < 360; direction_deg += 40) {
        for (int speed_m_s = 30; speed_m_s < 400; speed_m_s += 170) { /* the slowest is overtaken */
            iw_velocity velocity;
            assert_int_equal(solve_plane(triangle, speed_m_s, direction_deg, &velocity), IW_VELOCITY_SOLVED);
            assert_near(velocity.speed_m_s, speed_m_s, 0.2);
            assert_near(velocity.direction_rad / IW_RAD_PER_DEG, direction_deg, 0.1);
        }
    }
}

static void refuses_a_line_of_stations_and_a_flash(void **state)
{
    (void)state;
    iw_velocity velocity;
    assert_int_equal(solve_plane((iw_planar[]){{-60, -1}, {0, 2}, {70, 0}}, 200.0, 80.0, &velocity),
                     IW_VELOCITY_COLLINEAR);
    assert_int_equal(solve_plane((iw_planar[]){{-40, -20}, {50, -10}, {0, 60}}, 3e8, 80.0, &velocity),
                     IW_VELOCITY_SIMULTANEOUS);
}

/* Two stations with independent errors of 0.5 m and a common unknown: only their difference counts. */
static void a_pattern_hides_as_much_as_the_noise_allows(void **state)
{
    (void)state;
    iw_levels levels = {
        .count = 2, .slant_m = {7.0, 6.6}, .covariance_m2 = {1e4 + 0.25, 1e4, 1e4, 1e4 + 0.25}};
    iw_pattern_test test;
    assert_true(iw_pattern_prepare(&test, &levels, 5.0));
    iw_interest any = {0.0, INFINITY};
    double expected_mm_km = 1000.0 * (0.4 + 5.0 * 0.5 * sqrt(2.0)) / 10.0;
    assert_near(iw_pattern_slope_max_mm_km(&test, &(iw_depth_ranges){{0, 10}, {0, 30}}, any), expected_mm_km,
                0.1);
    assert_true(iw_pattern_slope_max_mm_km(&test, &(iw_depth_ranges){{0, 10}, {12, 30}}, any) > 5e4);
}

static void an_overbound_follows_equation_7(void **state)
{
    (void)state;
    enum {
        COUNT = 40000
    };
    static iw_slope_error errors[COUNT];
    iw_random random = iw_random_start(3, 0);
    for (size_t i = 0; i < COUNT; i++) {
        errors[i] = (iw_slope_error){iw_random_uniform(&random, 100.0, 120.0),
                                     -2.0 + 10.0 * iw_random_normal(&random)};
    }
    static iw_overbound table = {.threat = {.slope_max_mm_km = 860.0}};
    iw_error error;
    assert_true(iw_overbound_derive(&table, errors, COUNT, &error));
    assert_true(table.inflation >= 1.0 && table.inflation < 1.2);
    assert_near(iw_overbound_slope_mm_km(&table, -105.0, 5.0, 860.0),
                -105.0 - 5.0 * (2.0 + 10.0 * table.inflation), 2.0);
    assert_near(iw_overbound_slope_mm_km(&table, 850.0, 5.0, 860.0), 860.0, 0.0);
    assert_near(iw_overbound_slope_mm_km(NULL, 105.0, 5.0, 860.0), 860.0, 0.0);
    assert_near(iw_overbound_slope_mm_km(&table, -1137.0, 5.0, 860.0),
                -1137.0 - 5.0 * (2.0 + 10.0 * table.inflation), 2.0);
    assert_near(iw_overbound_slope_mm_km(NULL, -1137.0, 5.0, 860.0), -1137.0, 0.0);

    errors[0].error_mm_km = -120.0; /* one in 40,000 is 4.06 sigma of a Gaussian */
    assert_true(iw_overbound_derive(&table, errors, COUNT, &error));
    assert_true(table.inflation * 10.0 * 4.3 > 118.0);
    assert_false(iw_overbound_derive(&table, errors, 10, &error));
}

static void decides_as_figure_2_and_holds_a_warning(void **state)
{
    (void)state;
    const iw_time hold = 2 * IW_MINUTE;
    const iw_evidence quiet = {.has_data = true};
    const iw_evidence front = {.has_data = true, .front_in_network = true};
    const iw_evidence unexplained = {.has_data = true,
                                     .detecting = true,
                                     .detected_lately = true,
                                     .unexplained = IW_REASON_TOO_FEW_STATIONS};
    assert_int_equal(iw_decide(NULL, &(iw_evidence){0}, 0, hold).reason, IW_REASON_NO_DATA);
    assert_int_equal(iw_decide(NULL, &quiet, 0, hold).state, IW_STATE_MDG);
    assert_int_equal(iw_decide(NULL, &front, 0, hold).state, IW_STATE_ESTIMATE);
    const iw_evidence at_wall = {.has_data = true, .front_in_network = true, .at_wall = true};
    assert_int_equal(iw_decide(NULL, &at_wall, 0, hold).reason, IW_REASON_FRONT_MAY_REMAIN);
    assert_int_equal(
        iw_decide(NULL, &(iw_evidence){.has_data = true, .lock_trouble = true, .bounded = true}, 0, hold)
            .state,
        IW_STATE_WARNING);
    const iw_evidence beyond = {.beyond_threat_model = true, .lock_trouble = true};
    assert_int_equal(iw_decide(NULL, &beyond, 0, hold).reason, IW_REASON_BEYOND_THREAT_MODEL);
    iw_decision warning = iw_decide(NULL, &unexplained, IW_HOUR, hold);
    assert_int_equal(warning.reason, IW_REASON_TOO_FEW_STATIONS);
    assert_int_equal(iw_decide(&warning, &front, IW_HOUR + hold - 1, hold).reason, IW_REASON_HOLD);
    assert_int_equal(iw_decide(&warning, &front, IW_HOUR + hold, hold).state, IW_STATE_ESTIMATE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(turning_the_wall_turns_the_answer),
        cmocka_unit_test(refuses_a_line_of_stations_and_a_flash),
        cmocka_unit_test(a_pattern_hides_as_much_as_the_noise_allows),
        cmocka_unit_test(an_overbound_follows_equation_7),
        cmocka_unit_test(decides_as_figure_2_and_holds_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
