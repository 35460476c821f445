/* Expected values are the toy bubble's own parameters. */
#include "base/random.h"
#include "check.h"
#include "toy_network.h"

static const iw_place SITE = {"SBTA", {-23.04, -45.516, 580.0}};
static const iw_time CROSSING = TOY_START + 50 * IW_MINUTE;

static iw_sat highest_satellite(const toy_network *network, iw_time time)
{
    iw_sat highest = network->constellation->satellites[0].sat;
    for (size_t i = 0; i < network->constellation->count; i++) {
        iw_sat sat = network->constellation->satellites[i].sat;
        if (toy_sight(network, SITE.position, sat, time).elevation_deg >
            toy_sight(network, SITE.position, highest, time).elevation_deg) {
            highest = sat;
        }
    }
    return highest;
}

static const iw_sat_verdict *judge_one(toy_network *network, iw_sat sat)
{
    bool wanted[IW_SAT_COUNT] = {false};
    wanted[sat] = true;
    const iw_verdict *verdict = iw_monitor_judge_some(network->monitor, &SITE, wanted);
    return verdict->satellite_count > 0 ? verdict->satellites : NULL;
}

static iw_sat aim_at_highest(toy_network *network)
{
    iw_sat sat = highest_satellite(network, CROSSING);
    network->bubble.time = CROSSING;
    network->bubble.origin = toy_sight(network, SITE.position, sat, CROSSING).pierce;
    return sat;
}

static void measures_both_walls_of_a_bubble(void **state)
{
    (void)state;
    toy_network network = toy_start((toy_bubble){.direction_deg = 58,
                                                 .speed_m_s = 220,
                                                 .slope_mm_km = 300,
                                                 .width_km = 40,
                                                 .trailing_width_km = 60,
                                                 .length_km = 200});
    iw_sat sat = aim_at_highest(&network);
    while (network.time < CROSSING + 60 * IW_MINUTE) {
        toy_step(&network);
    }
    size_t count = 0;
    const iw_wall *walls = iw_monitor_walls(network.monitor, sat, &count);
    assert_int_equal(count, 2);
    for (size_t i = 0; i < 2; i++) {
        const iw_wall_member *member = &walls[i].members[0];
        double slope_mm_km =
            (i == 0 ? -300.0 : 200.0) * member->crossing->steps[member->crossing->first].obliquity;
        assert_near(walls[i].velocity.speed_m_s, 220.0, 2.0);
        assert_near(walls[i].velocity.direction_rad / IW_RAD_PER_DEG, 58.0, 1.0);
        assert_near(member->slope_mm_km, slope_mm_km, 0.04 * fabs(slope_mm_km));
        assert_near(member->width_km, i == 0 ? 40.0 : 60.0, 2.0);
    }
    toy_stop(&network);
}

/* The shortest bubbles, half of them keeping pace with the pierce point, and half with stations lost. One in
 * three is too gentle to be detected, so that only the search bounds it. */
static iw_sat draw_hard_case(toy_network *network, iw_random *random, int trial)
{
    iw_sat sat = 0;
    iw_sight sight;
    do {
        sat = network->constellation->satellites[iw_random_bits(random) % network->constellation->count].sat;
        sight = toy_sight(network, SITE.position, sat, CROSSING);
    } while (sight.elevation_deg < 12.0);
    double direction_deg = iw_random_uniform(random, 30.0, 86.0);
    iw_axes axes = iw_axes_at(sight.pierce);
    iw_vector moved_m = iw_scaled(
        iw_difference(toy_sight(network, SITE.position, sat, CROSSING + IW_SECOND).pierce, sight.pierce),
        1000.0 * IW_SHELL_RADIUS_KM);
    double pace_m_s = iw_dot(moved_m, axes.east) * sin(direction_deg * IW_RAD_PER_DEG) +
                      iw_dot(moved_m, axes.north) * cos(direction_deg * IW_RAD_PER_DEG);
    double width_km = iw_random_uniform(random, 22.0, 35.0);
    network->bubble = (toy_bubble){
        .origin = sight.pierce,
        .time = CROSSING - 100 * IW_SECOND,
        .direction_deg = direction_deg,
        .speed_m_s =
            trial % 2 == 0 ? fmax(41.0, fmin(pace_m_s + 3.0, 245.0)) : iw_random_uniform(random, 41.0, 245.0),
        .slope_mm_km =
            (trial % 3 == 2 ? 0.03 : 1.0) * iw_random_uniform(random, 150.0, 700.0) / sight.obliquity,
        .width_km = width_km,
        .trailing_width_km = iw_random_uniform(random, width_km, 96.0 - width_km),
        .length_km = 96.0,
    };
    return sat;
}

static void no_wall_is_steeper_than_the_bound(void **state)
{
    (void)state;
    iw_random random = iw_random_start(7, 0);
    int on_wall = 0;
    int bounded = 0;
    for (int trial = 0; trial < 36; trial++) {
        toy_network network = toy_start((toy_bubble){0});
        iw_sat sat = draw_hard_case(&network, &random, trial);
        while (network.time < CROSSING + 15 * IW_MINUTE) {
            if (trial % 4 >= 2 && network.time % (10 * IW_MINUTE) == 0) {
                network.silent = (unsigned)iw_random_bits(&random);
                network.silent &= (unsigned)iw_random_bits(&random);
            }
            toy_step(&network);
            const iw_sat_verdict *verdict =
                network.time >= CROSSING - 15 * IW_MINUTE ? judge_one(&network, sat) : NULL;
            double slope_mm_km = fmax(toy_slope_mm_km(&network, SITE.position, sat, network.time),
                                      toy_slope_mm_km(&network, SITE.position, sat,
                                                      network.time + IW_DEFAULT_VALID_FOR_S * IW_SECOND));
            if (verdict != NULL && slope_mm_km > 0.0 && slope_mm_km <= 860.0) {
                assert_true(slope_mm_km <= verdict->slope_bound_mm_km);
                on_wall++;
                bounded += verdict->slope_bound_mm_km < 860.0;
            }
        }
        toy_stop(&network);
    }
    assert_true(on_wall > 500);
    assert_true(bounded > 20); /* or the maximum alone would pass */
}

/* Checks each bound against an aircraft that is `radius_km` upstream, and counts those under the maximum. */
static int count_bounded_with_radius(double radius_km)
{
    iw_geodetic aircraft = SITE.position;
    aircraft.lon_deg -= radius_km / (111.2 * cos(aircraft.lat_deg * IW_RAD_PER_DEG));
    iw_random random = iw_random_start(8, 0);
    int bounded = 0;
    for (int trial = 0; trial < 24; trial++) {
        toy_network network = toy_start((toy_bubble){0});
        network.profile->monitor.site_radius_km = radius_km;
        iw_sat sat = draw_hard_case(&network, &random, trial);
        while (network.time < CROSSING + 15 * IW_MINUTE) {
            toy_step(&network);
            const iw_sat_verdict *verdict =
                network.time >= CROSSING - 30 * IW_MINUTE ? judge_one(&network, sat) : NULL;
            double slope_mm_km = toy_slope_mm_km(&network, aircraft, sat, network.time);
            if (verdict != NULL && verdict->slope_bound_mm_km < 860.0) {
                assert_true(slope_mm_km <= verdict->slope_bound_mm_km);
                bounded++;
            }
        }
        toy_stop(&network);
    }
    return bounded;
}

static void a_radius_covers_the_aircraft_at_a_price(void **state)
{
    (void)state;
    assert_in_range(count_bounded_with_radius(6.0), 20, count_bounded_with_radius(0.0) - 1);
}

static double lowest_bound_mm_km(toy_network *network, const iw_place *site)
{
    const iw_verdict *verdict = iw_monitor_judge(network->monitor, site);
    double lowest_mm_km = INFINITY;
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        lowest_mm_km = fmin(lowest_mm_km, verdict->satellites[i].slope_bound_mm_km);
    }
    return lowest_mm_km;
}

static void quiet_proves_nothing_far_away_or_once_the_stations_fall_silent(void **state)
{
    (void)state;
    toy_network network = toy_start((toy_bubble){0});
    while (network.time < TOY_START + 80 * IW_MINUTE) {
        toy_step(&network);
    }
    while (network.time < TOY_START + 86 * IW_MINUTE) { /* a whole turn, within which the bound varies */
        toy_step(&network);
        assert_true(lowest_bound_mm_km(&network, &SITE) < 500.0);
    }
    assert_near(lowest_bound_mm_km(&network, &(iw_place){"SBBR", {-15.87, -47.92, 1060.0}}), 860.0, 0.0);
    network.silent = ~0U;
    toy_step(&network);
    assert_near(lowest_bound_mm_km(&network, &SITE), 860.0, 0.0);
    assert_int_equal(iw_monitor_judge(network.monitor, &SITE)->satellites[0].reason, IW_REASON_NO_DATA);
    toy_stop(&network);
}

static void the_order_of_stations_changes_nothing(void **state)
{
    (void)state;
    toy_bubble bubble = {.direction_deg = 70,
                         .speed_m_s = 200,
                         .slope_mm_km = 200,
                         .width_km = 30,
                         .trailing_width_km = 30,
                         .length_km = 120};
    toy_network networks[] = {toy_start(bubble), toy_start(bubble)};
    iw_sat sat = aim_at_highest(&networks[0]);
    aim_at_highest(&networks[1]);
    networks[1].reversed = true;
    int estimates = 0;
    while (networks[0].time < CROSSING + 10 * IW_MINUTE) {
        toy_step(&networks[0]);
        toy_step(&networks[1]);
        const iw_sat_verdict *first = judge_one(&networks[0], sat);
        const iw_sat_verdict *second = judge_one(&networks[1], sat);
        assert_int_equal(first->reason, second->reason);
        assert_near(first->slope_bound_mm_km, second->slope_bound_mm_km, 0.0);
        estimates += first->state == IW_STATE_ESTIMATE;
    }
    assert_true(estimates > 0);
    toy_stop(&networks[0]);
    toy_stop(&networks[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(measures_both_walls_of_a_bubble),
        cmocka_unit_test(no_wall_is_steeper_than_the_bound),
        cmocka_unit_test(a_radius_covers_the_aircraft_at_a_price),
        cmocka_unit_test(quiet_proves_nothing_far_away_or_once_the_stations_fall_silent),
        cmocka_unit_test(the_order_of_stations_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
