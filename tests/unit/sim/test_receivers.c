/* Expected values come from the dispersion law: code is delayed and phase advanced by 1 / f^2. */
#include "base/memory.h"
#include "check.h"
#include "gnss/signal.h"
#include "sim/inject.h"
#include "sim/receivers.h"
#include "sim/recording.h"
#include "sim/sim_fixture.h"
#include "station/station.h"

#define INTERVAL (15 * IW_SECOND)
#define END (SIM_NIGHT + 3 * IW_HOUR)

typedef struct {
    iw_constellation *sky;
    iw_quiet_ionosphere quiet;
    iw_disturbance bubble;
    iw_disturbances disturbances;
    iw_receivers_settings settings;
} scene;

static int set_up(void **state)
{
    scene *self = *state = iw_allocate(1, sizeof *self);
    iw_random random = iw_random_start(3, 0);
    self->sky = iw_constellation_new((iw_constellation_size){32, 36, 53}, 3);
    self->quiet = iw_quiet_ionosphere_draw(SIM_POLI, SIM_NIGHT, &random);
    self->bubble = (iw_disturbance){.kind = IW_DISTURBANCE_BUBBLE,
                                    .step_m = -6.0,
                                    .width_km = 40.0,
                                    .trailing_width_km = 40.0,
                                    .length_km = 120.0,
                                    .speed_m_s = IW_RECORDING_DRIFT_M_S,
                                    .scintillation = 1.0};
    iw_disturbance_place(&self->bubble, iw_point_at(SIM_POLI.lat_deg, SIM_POLI.lon_deg), 90.0,
                         SIM_NIGHT + IW_HOUR);
    self->disturbances = (iw_disturbances){&self->bubble, 1, 1};
    self->settings = (iw_receivers_settings){self->sky, iw_quiet_ionosphere_background(&self->quiet),
                                             &self->disturbances, .seed = 3};
    return 0;
}

static int tear_down(void **state)
{
    iw_constellation_destroy(((scene *)*state)->sky);
    free(*state);
    return 0;
}

static iw_receivers *one_receiver(const iw_receivers_settings *settings)
{
    iw_receivers *receivers = iw_receivers_new(settings);
    iw_receivers_add(receivers, SIM_POLI, INTERVAL);
    return receivers;
}

static iw_sight sight_of(const scene *self, iw_sat sat, iw_time time)
{
    iw_observer observer = iw_observer_at(SIM_POLI);
    return iw_sight_to(&observer,
                       iw_sim_satellite_position_m(&self->sky->satellites[self->sky->slots[sat] - 1], time));
}

static void phase_and_code_carry_the_delay_in_opposite_senses(void **state)
{
    const scene *self = *state;
    iw_receivers *receivers = one_receiver(&self->settings);
    double offsets_m[IW_SAT_COUNT][2];
    size_t in_view = 0;
    for (iw_time time = SIM_NIGHT; time < END; time += INTERVAL) {
        const iw_epoch *epoch = iw_receivers_observe(receivers, 0, time);
        in_view += epoch->count;
        for (size_t index = 0; index < epoch->count; index++) {
            iw_sat sat = epoch->observations[index].sat;
            const iw_signal *pair = epoch->observations[index].signals;
            iw_sight sight = sight_of(self, sat, time);
            double delay_m =
                iw_background_slant_delay_m(&self->settings.background, &sight, time) +
                iw_disturbances_effect(&self->disturbances, sight.pierce, &sight, time).slant_delay_m;
            double apart_m = delay_m * (pow(IW_L1_HZ / pair[1].frequency_hz, 2.0) -
                                        pow(IW_L1_HZ / pair[0].frequency_hz, 2.0));
            double phase_m = IW_LIGHT_SPEED_M_S * (pair[0].phase_cycles / pair[0].frequency_hz -
                                                   pair[1].phase_cycles / pair[1].frequency_hz);
            const double found_m[2] = {phase_m - apart_m, pair[1].code_m - pair[0].code_m - apart_m};
            for (int kind = 0; kind < 2; kind++) {
                offsets_m[sat][kind] = pair[0].lost_lock ? found_m[kind] : offsets_m[sat][kind];
                assert_near(found_m[kind], offsets_m[sat][kind], 1e-6);
            }
        }
    }
    assert_true(in_view / 720 >= 40);
    iw_receivers_destroy(receivers);
}

static void injecting_equals_simulating(void **state)
{
    const scene *self = *state;
    iw_receivers_settings settings = self->settings;
    settings.noise_scale = 1.0;
    iw_receivers *disturbed = one_receiver(&settings);
    settings.disturbances = NULL;
    iw_receivers *quiet = one_receiver(&settings);
    iw_observer observer = iw_observer_at(SIM_POLI);
    iw_orbit_source orbits = iw_constellation_orbits(self->sky);
    iw_epoch *injected = iw_allocate(1, sizeof *injected);
    for (iw_time time = SIM_NIGHT + IW_HOUR; time < SIM_NIGHT + 2 * IW_HOUR; time += INTERVAL) {
        const iw_epoch *expected = iw_receivers_observe(disturbed, 0, time);
        assert_int_equal(iw_inject(&self->disturbances, &observer, &orbits,
                                   iw_receivers_observe(quiet, 0, time), injected),
                         0);
        for (size_t index = 0; index < 2 * expected->count; index++) {
            const iw_signal *found = &injected->observations[index / 2].signals[index % 2];
            assert_near(found->phase_cycles,
                        expected->observations[index / 2].signals[index % 2].phase_cycles, 1e-5);
            assert_near(found->code_m, expected->observations[index / 2].signals[index % 2].code_m, 1e-6);
        }
    }
    free(injected);
    iw_receivers_destroy(quiet);
    iw_receivers_destroy(disturbed);
}

static void scintillation_breaks_lock_only_inside_bubbles(void **state)
{
    scene *self = *state;
    self->settings.scintillation = true;
    iw_receivers *receivers = one_receiver(&self->settings);
    iw_time last_inside[IW_SAT_COUNT] = {0};
    int losses = 0;
    for (iw_time time = SIM_NIGHT; time < END; time += INTERVAL) {
        const iw_epoch *epoch = iw_receivers_observe(receivers, 0, time);
        for (size_t index = 0; index < epoch->count; index++) {
            iw_sat sat = epoch->observations[index].sat;
            iw_sight sight = sight_of(self, sat, time);
            if (iw_disturbances_effect(&self->disturbances, sight.pierce, &sight, time).slant_delay_m < 0.0) {
                last_inside[sat] = time;
            }
            if (epoch->observations[index].signal_count == 1) {
                assert_true(time - last_inside[sat] <= 4 * IW_MINUTE);
                losses++;
            }
        }
    }
    assert_true(losses > 20);
    iw_receivers_destroy(receivers);
}

static void a_station_keeps_its_interval_and_relocks_after_an_outage(void **state)
{
    iw_receivers *receivers = one_receiver(&((scene *)*state)->settings);
    iw_receivers_plan_outage(receivers, 0, SIM_NIGHT + 2 * INTERVAL, SIM_NIGHT + 3 * INTERVAL);
    assert_non_null(iw_receivers_observe(receivers, 0, SIM_NIGHT));
    assert_null(iw_receivers_observe(receivers, 0, SIM_NIGHT + IW_SECOND));
    assert_false(
        iw_receivers_observe(receivers, 0, SIM_NIGHT + INTERVAL)->observations[0].signals[0].lost_lock);
    assert_null(iw_receivers_observe(receivers, 0, SIM_NIGHT + 2 * INTERVAL));
    assert_true(
        iw_receivers_observe(receivers, 0, SIM_NIGHT + 3 * INTERVAL)->observations[0].signals[0].lost_lock);
    iw_receivers_destroy(receivers);
}

static void the_recorder_recovers_a_bubble_that_drifts_as_it_assumes(void **state)
{
    const scene *self = *state;
    iw_receivers *receivers = one_receiver(&self->settings);
    iw_orbit_source orbits = iw_constellation_orbits(self->sky);
    iw_station *station = iw_station_new("POLI", &SIM_POLI, &orbits);
    iw_shapes shapes = {0};
    iw_shape_recorder *recorder = iw_shape_recorder_new(&shapes, 22.0);
    for (iw_time time = SIM_NIGHT; time < END; time += INTERVAL) {
        iw_shape_recorder_add(recorder,
                              iw_station_process(station, iw_receivers_observe(receivers, 0, time)));
    }
    iw_shape_recorder_finish(recorder);
    iw_shapes_deepen(&shapes, 2.0, 22.0);
    int whole = 0;
    for (size_t index = 0; index < shapes.count; index++) {
        const iw_shape *shape = shapes.items[index];
        if (shape->wall_count == 2 && shape->count > 110) {
            assert_near((double)shape->count, 120.0, 8.0);
            assert_near(shape->depth_m, 12.0, 1.0);
            assert_near(shape->cells[20].wall_slope_mm_km, -300.0, 25.0);
            whole++;
        }
    }
    assert_true(whole >= 2);
    iw_shapes_clear(&shapes);
    iw_shape_recorder_destroy(recorder);
    iw_station_destroy(station);
    iw_receivers_destroy(receivers);
}

#define SCENE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE_TEST(phase_and_code_carry_the_delay_in_opposite_senses),
        SCENE_TEST(injecting_equals_simulating),
        SCENE_TEST(scintillation_breaks_lock_only_inside_bubbles),
        SCENE_TEST(a_station_keeps_its_interval_and_relocks_after_an_outage),
        SCENE_TEST(the_recorder_recovers_a_bubble_that_drifts_as_it_assumes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
