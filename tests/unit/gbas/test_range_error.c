/* The range error against a simulation of the two carrier-smoothing filters, which shares nothing with its
 * formula. */
#include <math.h>

#include "base/random.h"
#include "check.h"
#include "gbas/range_error.h"

static const double STEP_S = 0.25, SMOOTHING_S = 100.0, AIRCRAFT_KM_S = 0.07;

/* A bubble, or with a negative depth a ridge. */
typedef struct {
    double depth_m, first_km, floor_km, second_km;
} bubble;

static double delay_m(const bubble *self, double behind_km)
{
    double end_km = self->first_km + self->floor_km + self->second_km;
    return -self->depth_m *
           fmax(0.0, fmin(1.0, fmin(behind_km / self->first_km, (end_km - behind_km) / self->second_km)));
}

/* Hatch's filter on the ionosphere alone: the code is late by the delay, and the phase early. */
static double smoothed_error_m(const bubble *self, double now_km, double speed_km_s)
{
    int steps = (int)(8.0 * SMOOTHING_S / STEP_S);
    double last_m = delay_m(self, now_km - speed_km_s * steps * STEP_S);
    double error_m = last_m;
    for (int back = steps - 1; back >= 0; back--) {
        double next_m = delay_m(self, now_km - speed_km_s * back * STEP_S);
        error_m +=
            STEP_S / SMOOTHING_S * (next_m - error_m) - (1.0 - STEP_S / SMOOTHING_S) * (next_m - last_m);
        last_m = next_m;
    }
    return error_m;
}

/* Over every moment of its passing. The aircraft flies towards the station. */
static double worst_error_m(const bubble *self, double distance_km, double passing_km_s)
{
    double length_km = self->first_km + self->floor_km + self->second_km;
    double worst_m = 0.0;
    for (int place = -20; place <= 120; place++) {
        double station_km = length_km * place / 100.0;
        double difference_m = smoothed_error_m(self, station_km + distance_km, passing_km_s - AIRCRAFT_KM_S) -
                              smoothed_error_m(self, station_km, passing_km_s);
        worst_m = fmax(worst_m, fabs(difference_m));
    }
    return worst_m;
}

static void a_floorless_bubble_gives_more_than_a_wedge_does(void **state)
{
    (void)state;
    iw_gbas_settings settings = iw_gbas_default_settings();
    double slope_mm_km = 35000.0 / 48.0;
    double simulated_m = worst_error_m(&(bubble){35.0, 48.0, 0.0, 48.0}, 6.0, 0.19);
    assert_true(simulated_m > 1.15 * slope_mm_km * 0.020); /* a wedge's is the slope times x + 2 tau v */
    assert_near(iw_gbas_range_error_m(&settings, 6.0, slope_mm_km, 35.0), 1.06 * simulated_m,
                0.06 * simulated_m);
}

static void no_bubble_at_any_speed_gives_more(void **state)
{
    (void)state;
    iw_gbas_settings settings = iw_gbas_default_settings();
    iw_random random = iw_random_start(5, 0);
    double nearest = 0.0;
    for (int trial = 0; trial < 60; trial++) {
        double slope_mm_km = iw_random_uniform(&random, 100.0, 860.0);
        double width_km =
            35000.0 / slope_mm_km * (trial % 3 == 0 ? iw_random_uniform(&random, 0.2, 1.0) : 1.0);
        bubble shape = {1e-3 * slope_mm_km * width_km, width_km, trial % 4 == 0 ? 20.0 : 0.0, width_km};
        double distance_km = iw_random_uniform(&random, 0.5, 13.0);
        double share = worst_error_m(&shape, distance_km, iw_random_uniform(&random, -0.7, 0.7)) /
                       iw_gbas_range_error_m(&settings, distance_km, slope_mm_km, 35.0);
        assert_true(share <= 1.0);
        nearest = fmax(nearest, share);
    }
    assert_true(nearest > 0.9);
}

static void the_depth_and_the_stations_monitor_earn_credit(void **state)
{
    (void)state;
    iw_gbas_settings settings = iw_gbas_default_settings();
    assert_near(iw_gbas_range_error_m(&settings, 6.0, 500.0, INFINITY), 16.0, 0.1); /* G (3 x + 2 tau v) */
    assert_near(iw_gbas_range_error_m(&settings, 6.0, 500.0, 1.0), 3.0, 1e-9);
    settings.ground.divergence_rate_mm_s = 10.0;
    assert_near(iw_gbas_range_error_m(&settings, 6.0, 500.0, 35.0), 10.0,
                1e-9); /* only slow walls are left */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_floorless_bubble_gives_more_than_a_wedge_does),
        cmocka_unit_test(no_bubble_at_any_speed_gives_more),
        cmocka_unit_test(the_depth_and_the_stations_monitor_earn_credit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
