#include "check.h"
#include "gnss/signal.h"
#include "station/live_station.h"

static const iw_time START = 2296 * IW_WEEK;
static const iw_geodetic HERE = {.lat_deg = -23.5, .lon_deg = -46.7, .height_m = 700};
static const iw_geodetic THERE = {.lat_deg = -23.6, .lon_deg = -46.7, .height_m = 700};
static const iw_sat G01 = IW_GPS * IW_SAT_NUMBER_MAX;

static iw_live_station *placed_station(iw_time interval)
{
    iw_live_station *station = iw_live_station_new("POLI", interval);
    iw_live_station_place(station, HERE, IW_POSITION_PROFILE);
    return station;
}

/* The flag of one steady satellite, or -1 without a report. */
static int observe(iw_live_station *station, long second, bool lost_lock)
{
    static iw_epoch epoch = {.count = 1};
    epoch.time = START + second * IW_SECOND;
    epoch.observations[0] = (iw_observation){
        G01,
        2,
        {{"L1C", .frequency_hz = IW_L1_HZ, .phase_cycles = 1e8, .code_m = NAN},
         {"L2W", .lost_lock = lost_lock, .frequency_hz = 1227.6e6, .phase_cycles = 8e7, .code_m = NAN}}};
    const iw_report *report = iw_live_station_process(station, &epoch);
    return report != NULL ? (int)report->samples[0].flag : -1;
}

static iw_ephemeris ephemeris_at(iw_time time)
{
    return (iw_ephemeris){.time = time,
                          .sat = G01,
                          .healthy = true,
                          .kepler = {.week_second = iw_time_to_seconds(time % IW_WEEK),
                                     .root_axis_sqrt_m = 5153.6,
                                     .inclination_rad = 0.96}};
}

static void a_loss_of_lock_between_kept_epochs_is_a_slip(void **state)
{
    (void)state;
    iw_live_station *station = placed_station(5 * IW_SECOND);
    for (long second = 0; second <= 60; second++) {
        int expected = second == 0 ? IW_RATE_START : (second == 35 ? IW_RATE_SLIP : IW_RATE_OK);
        assert_int_equal(observe(station, second, second == 32), second % 5 == 0 ? expected : -1);
    }
    iw_live_station_destroy(station);
}

static void one_wild_time_costs_neither_the_orbits_nor_what_follows(void **state)
{
    (void)state;
    iw_live_station *station = placed_station(0);
    iw_ephemeris ephemeris = ephemeris_at(START);
    iw_live_station_add_ephemeris(station, &ephemeris);
    for (long second = 0; second < 10; second++) {
        observe(station, second, false);
    }
    assert_int_equal(observe(station, 5, false), -1);
    assert_int_not_equal(observe(station, 200000, false), IW_RATE_OK);
    assert_int_equal(observe(station, 11, false), IW_RATE_START);
    iw_live_station_review(station);
    assert_int_equal(observe(station, 12, false), IW_RATE_OK);
    assert_null(iw_live_station_review(station));
    iw_live_station_destroy(station);
}

static void old_orbits_are_dropped_as_time_goes_on(void **state)
{
    (void)state;
    iw_live_station *station = placed_station(0);
    iw_ephemeris ephemeris = ephemeris_at(START);
    iw_live_station_add_ephemeris(station, &ephemeris);
    for (long second = 0; second < 5L * 3600; second += 30) {
        observe(station, second, false);
        assert_true(second > 4L * 3600 ||
                    iw_orbit_store_ephemeris(iw_live_station_orbits(station), G01, START) != NULL);
    }
    assert_null(iw_orbit_store_ephemeris(iw_live_station_orbits(station), G01, START));
    iw_live_station_destroy(station);
}

static void only_a_position_as_well_trusted_moves_the_station(void **state)
{
    (void)state;
    iw_live_station *station = placed_station(0);
    observe(station, 0, false);
    iw_live_station_place(station, THERE, IW_POSITION_FIX);
    iw_live_station_place(station, HERE, IW_POSITION_STATED);
    assert_int_equal(observe(station, 1, false), IW_RATE_OK);
    iw_live_station_place(station, THERE, IW_POSITION_STATED);
    assert_int_equal(observe(station, 2, false), IW_RATE_START);
    iw_live_station_destroy(station);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loss_of_lock_between_kept_epochs_is_a_slip),
        cmocka_unit_test(one_wild_time_costs_neither_the_orbits_nor_what_follows),
        cmocka_unit_test(old_orbits_are_dropped_as_time_goes_on),
        cmocka_unit_test(only_a_position_as_well_trusted_moves_the_station),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
