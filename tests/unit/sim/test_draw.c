/* The limits are those of the built-in threat models. */
#include "check.h"
#include "sim/background.h"
#include "sim/constellation.h"
#include "sim/draw.h"
#include "sim/sim_fixture.h"
#include "sim/truth.h"

#define TRIALS 1500

typedef struct {
    int past_tip, inside, beyond_tolerance, steep_and_narrow, slowest, keeping_pace, weak_before_steep;
} tally;

static iw_sight sight_at(const iw_sim_satellite *satellite, iw_time time)
{
    iw_observer observer = iw_observer_at(SIM_POLI);
    return iw_sight_to(&observer, iw_sim_satellite_position_m(satellite, time));
}

static const iw_sim_satellite *aimed_satellite(const iw_constellation *sky, const iw_disturbance *item)
{
    size_t index = 0;
    while (iw_shell_distance_km(sight_at(&sky->satellites[index], item->time).pierce, item->origin) > 1e-6) {
        assert_true(++index < sky->count);
    }
    return &sky->satellites[index];
}

static void check_gaps(const iw_disturbances *train, iw_time time, double least_km)
{
    for (size_t index = 1; index < train->count; index++) {
        const iw_disturbance *ahead = &train->items[index - 1];
        const iw_disturbance *behind = &train->items[index];
        double opened_km =
            (ahead->speed_m_s - behind->speed_m_s) * iw_time_to_seconds(time - ahead->time) / 1000.0;
        assert_true(ahead->lead_km - iw_disturbance_extent_km(ahead) + opened_km - behind->lead_km >
                    least_km - 0.001);
        assert_near(behind->speed_m_s / ahead->speed_m_s, 1.0, 0.031);
    }
}

static void count(tally *self, const iw_disturbances *train, size_t aimed, const iw_constellation *sky,
                  const iw_threat_model *threat)
{
    const iw_disturbance *item = &train->items[aimed];
    const iw_sim_satellite *satellite = aimed_satellite(sky, item);
    iw_sight sight = sight_at(satellite, item->time);
    iw_wall_truth truth = iw_wall_truth_at(train, threat, sight.pierce, &sight, item->time);
    iw_vector moved = iw_difference(sight_at(satellite, item->time + IW_SECOND).pierce, sight.pierce);
    double pace_m_s =
        1000.0 * IW_SHELL_RADIUS_KM * iw_dot(moved, iw_heading_at(sight.pierce, truth.direction_deg));
    assert_int_equal(truth.disturbance, aimed);
    assert_near(truth.position, 0.5, 1e-6);
    self->inside += truth.outside == 0;
    self->past_tip += truth.outside == IW_OUTSIDE_EXTENT;
    self->beyond_tolerance += (truth.outside & IW_OUTSIDE_TOLERANCE) != 0;
    self->steep_and_narrow +=
        fabs(truth.slope_mm_km) > 0.99 * iw_threat_slope_max_mm_km(threat, sight.elevation_deg) &&
        truth.width_km < 1.02 * threat->width_min_km;
    self->slowest += truth.speed_m_s < 0.995 * threat->speed_min_m_s + 0.005 * threat->speed_max_m_s;
    self->keeping_pace += fabs(truth.speed_m_s - pace_m_s) < 5.0;
    self->weak_before_steep +=
        aimed > 0 && fabs(item[-1].step_m / item[-1].width_km) < 0.4 * fabs(item->step_m / item->width_km);
}

static tally draw_many(const char *profile, unsigned features, double tolerance_scale)
{
    iw_threat_model threat = sim_threat(profile);
    iw_constellation *sky = iw_constellation_new((iw_constellation_size){.gps = 31}, 1);
    tally found = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        iw_random random = iw_random_start(11, (uint64_t)trial);
        iw_time time = SIM_NIGHT + trial * IW_MINUTE;
        iw_draw_settings settings = {&threat,
                                     iw_constellation_orbits(sky),
                                     SIM_POLI,
                                     time,
                                     .start = time - 2 * IW_HOUR,
                                     .end = time + 2 * IW_HOUR,
                                     .features = features,
                                     .corner_share = 0.3,
                                     .tolerance_scale = tolerance_scale};
        iw_disturbances train = {0};
        size_t aimed = iw_disturbances_draw(&train, &settings, &random);
        count(&found, &train, aimed, sky, &threat);
        double gap_min_km = features & IW_HARD_CLOSE ? 0.0 : 50.0;
        check_gaps(&train, settings.start, gap_min_km);
        check_gaps(&train, settings.end, gap_min_km);
        iw_disturbances_clear(&train);
    }
    iw_constellation_destroy(sky);
    return found;
}

static void plain_draws_fill_the_model_to_its_corners(void **state)
{
    (void)state;
    static const char *const PROFILES[] = {"brazil", "conus", "germany", "world"};
    for (int index = 0; index < 4; index++) {
        tally found = draw_many(PROFILES[index], 0, 1.0);
        assert_int_equal(found.inside, TRIALS);
        assert_true(found.steep_and_narrow > TRIALS / 50);
        assert_true(found.slowest > TRIALS / 20);
        assert_true(found.keeping_pace > TRIALS / 5);
    }
}

static void hard_draws_are_inside_the_model_where_they_are_aimed(void **state)
{
    (void)state;
    tally found = draw_many("brazil", IW_HARD_ALL & ~(IW_HARD_CLOSE | IW_HARD_FINITE), 1.0);
    assert_int_equal(found.inside, TRIALS);
    assert_true(found.keeping_pace > TRIALS / 5);
    assert_true(found.weak_before_steep > TRIALS / 10);
    assert_int_equal(draw_many("conus", IW_HARD_ALL & ~IW_HARD_FINITE, 1.0).inside, TRIALS);
}

static void tips_lie_on_both_sides_of_the_models_limit(void **state)
{
    (void)state;
    tally found = draw_many("brazil", IW_HARD_ALL, 1.0);
    assert_int_equal(found.inside + found.past_tip, TRIALS);
    assert_in_range(found.past_tip, TRIALS / 10, TRIALS / 3);
}

static void draws_beyond_the_tolerances_are_marked(void **state)
{
    (void)state;
    assert_true(draw_many("brazil", IW_HARD_ALL, 4.0).beyond_tolerance > TRIALS * 9 / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_draws_fill_the_model_to_its_corners),
        cmocka_unit_test(hard_draws_are_inside_the_model_where_they_are_aimed),
        cmocka_unit_test(tips_lie_on_both_sides_of_the_models_limit),
        cmocka_unit_test(draws_beyond_the_tolerances_are_marked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
