/* Expected values are closed forms, and a ray that is followed through space. */
#include "check.h"
#include "sim/draw.h"
#include "sim/truth.h"

static void a_layer_is_met_where_the_ray_reaches_its_height(void **state)
{
    (void)state;
    iw_vector station = iw_point_at(-23.0, -46.0);
    iw_vector pierce = iw_point_at(-17.0, -50.0);
    iw_vector ground_km = iw_scaled(station, IW_EARTH_RADIUS_KM);
    iw_vector ray = iw_unit(iw_difference(iw_scaled(pierce, IW_SHELL_RADIUS_KM), ground_km));
    iw_sight sight = {.obliquity = 1.0 / iw_dot(ray, pierce), .pierce = pierce};
    for (int range_km = 600; range_km < 1400; range_km += 200) {
        iw_vector place_km = iw_add_scaled(ground_km, range_km, ray);
        iw_plume plume = {.height_km = iw_length(place_km) - IW_EARTH_RADIUS_KM};
        iw_plume_layer layer = iw_plume_layer_of(&plume, 0, station, &sight);
        assert_near(iw_shell_distance_km(layer.pierce, iw_unit(place_km)), 0.0, 1e-3);
        assert_near(layer.weight, 1.0 / iw_dot(ray, iw_unit(place_km)), 1e-9);
    }
}

static iw_wall_truth truth_overhead(iw_plume plume, double lat_deg, double lon_deg, int elapsed_s)
{
    static const iw_threat_model THREAT = {.slope_max_mm_km = 860.0,
                                           .speed_max_m_s = 246.0,
                                           .direction_spread_deg = 180.0,
                                           .width_max_km = 454.0,
                                           .delay_max_m = 35.0,
                                           .extent_poleward_km = 50.0,
                                           .fade_poleward_km = 50.0,
                                           .fade_equatorward_km = 600.0,
                                           .height_min_km = 350.0,
                                           .height_max_km = 350.0};
    iw_disturbance item = {IW_DISTURBANCE_BUBBLE, -10.0,         40.0, 40.0, 200.0,
                           .speed_m_s = 100.0,    .plume = plume};
    iw_disturbance_place(&item, iw_point_at(-23.0, -46.0), 90.0, IW_WEEK);
    iw_disturbance_aim_tip(&item, NAN);
    iw_sight sight = {.elevation_deg = 90.0, .obliquity = 1.0, .pierce = iw_point_at(lat_deg, lon_deg)};
    return iw_wall_truth_at(&(iw_disturbances){&item, 1, 1}, &THREAT, sight.pierce, &sight,
                            IW_WEEK + elapsed_s * IW_SECOND);
}

/* The bubble's leading wall of 250 mm/km is on the origin from 0 to 400 s. A degree is 117.4 km of the shell.
 */
static void a_tip_tapers_and_the_rest_fades_towards_the_magnetic_equator(void **state)
{
    (void)state;
    iw_plume plume = {.tip_km = 100.0, .taper_km = 100.0, .fade_km = 600.0};
    assert_near(truth_overhead(plume, -23.0, -46.0, 200).slope_mm_km, -250.0, 1e-6);
    assert_int_equal(truth_overhead(plume, -23.0, -46.0, 200).outside, 0);
    assert_near(truth_overhead(plume, -23.5, -46.0, 200).slope_mm_km, -250.0 * 0.413, 0.1);
    assert_int_equal(truth_overhead(plume, -23.5, -46.0, 200).outside, IW_OUTSIDE_EXTENT);
    assert_int_equal(truth_overhead(plume, -24.0, -46.0, 200).wall_id, 0);
    assert_near(truth_overhead(plume, -21.0, -46.0, 200).slope_mm_km, -250.0 * exp(-234.8 / 600.0), 0.1);
}

static void birth_reversal_and_lean_are_beyond_the_model(void **state)
{
    (void)state;
    iw_wall_truth young = truth_overhead((iw_plume){.born_s = -100.0, .growth_s = 1200.0}, -23.0, -46.0, 200);
    assert_near(young.slope_mm_km, -62.5, 1e-6);
    assert_int_equal(young.outside, IW_OUTSIDE_HISTORY);

    iw_plume turning = {.turns_s = 1000.0, .turning_s = 600.0};
    assert_near(truth_overhead(turning, -23.0, -46.0, 1800).position, 0.5,
                1e-6); /* back where it was at 200 s */
    assert_near(truth_overhead(turning, -23.0, -46.0, 1800).speed_m_s, -100.0, 1e-6);
    assert_near(iw_plume_drifted_s(&turning, 1000.0), 850.0, 1e-9);

    /* The layers lag by up to 80 km either way, so a quarter of them have their leading wall here. */
    iw_wall_truth leaning =
        truth_overhead((iw_plume){.height_km = 350.0, .thickness_km = 160.0, .lean = 1.0}, -23.0, -46.0, 190);
    assert_near(leaning.slope_mm_km, -62.5, 1e-6);
    assert_int_equal(leaning.outside, IW_OUTSIDE_HEIGHT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_layer_is_met_where_the_ray_reaches_its_height),
        cmocka_unit_test(a_tip_tapers_and_the_rest_fades_towards_the_magnetic_equator),
        cmocka_unit_test(birth_reversal_and_lean_are_beyond_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
