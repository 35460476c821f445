/* Each grid holds a function that the right cell reproduces exactly, so the expected values need no weights.
 */
#include "check.h"

#include "base/memory.h"
#include "sbas/give.h"
#include "sbas/user_grid.h"

#define NOW (2000 * IW_WEEK)

static iw_user_grid grid;

static void set_points(iw_grid_point *points, size_t count)
{
    iw_user_grid_set(&grid, &(iw_grid_update){.time = NOW, .points = points, .count = count});
}

static iw_grid_point point(double lat_deg, double lon_deg, double delay_m)
{
    return (iw_grid_point){lat_deg, lon_deg, .delay_m = delay_m, .givei = 9};
}

static double delay_at(double lat_deg, double lon_deg, iw_time time)
{
    iw_correction found;
    return iw_user_grid_correct(&grid, time, iw_point_at(lat_deg, lon_deg), &found) ? found.delay_m : NAN;
}

static void any_triangle_serves_only_its_inside(void **state)
{
    (void)state;
    for (size_t lost = 0; lost < 4; lost++) {
        iw_grid_point points[] = {point(-10, 175, 1), point(-10, -180, 6), point(-5, 175, 11),
                                  point(-5, -180, 16)};
        points[lost].givei = IW_GIVEI_NOT_MONITORED;
        set_points(points, IW_COUNT(points));
        double east = lost % 2 == 0 ? 4.0 : 1.0;
        double north = lost < 2 ? 3.5 : 1.5;
        assert_near(delay_at(-10 + north, 175 + east, NOW), 1 + east + 2 * north, 1e-9);
        assert_true(isnan(delay_at(-5 - north, 180 - east, NOW)));
    }
}

static void the_mask_chooses_wider_cells(void **state)
{
    (void)state;
    iw_grid_point wide[] = {point(35, 15, 0), point(35, 25, 10), point(45, 15, 20), point(45, 25, 30)};
    set_points(wide, 4);
    assert_near(delay_at(43, 22, NOW), 7 + 16, 1e-9);
    set_points(wide, 3);
    assert_near(delay_at(41, 16, NOW), 1 + 12, 1e-9);
    iw_grid_point northern[] = {point(65, -20, 0), point(65, -10, 10), point(70, -20, 10),
                                point(70, -10, 20)};
    set_points(northern, 4);
    assert_near(delay_at(66, -13, NOW), 7 + 2, 1e-9);
}

static void polar_cells(void **state)
{
    (void)state;
    iw_grid_point points[] = {point(75, 30, 3),  point(75, 40, 4),    point(85, 0, 10),
                              point(85, 90, 19), point(85, -180, 30), point(85, -90, 5)};
    set_points(points, IW_COUNT(points));
    assert_near(delay_at(77, 34, NOW), 3.4 + 2, 1e-9);
    assert_near(delay_at(85.000001, 45, NOW), 14.5, 1e-4);
    assert_near(delay_at(89.999999, 45, NOW), (10 + 19 + 30 + 5) / 4.0, 1e-4);
}

static void old_or_forbidden_points_give_nothing(void **state)
{
    (void)state;
    iw_grid_point points[] = {point(0, 0, 2), point(0, 5, 2), point(5, 0, 2), point(5, 5, 2)};
    set_points(points, 4);
    assert_near(delay_at(1, 1, NOW + 600 * IW_SECOND), 2, 1e-9);
    assert_true(isnan(delay_at(1, 1, NOW + 601 * IW_SECOND)));

    iw_ems_record degradation = {NOW, 120, {{0}}};
    iw_sbas_frame_set(&degradation.frame, 8, 6, 10);
    iw_sbas_frame_set(&degradation.frame, 107, 10, 836);
    iw_sbas_frame_set(&degradation.frame, 117, 9, 300);
    iw_user_grid_hear(&grid, NULL, &degradation);
    iw_correction found;
    assert_true(iw_user_grid_correct(&grid, NOW + 400 * IW_SECOND, iw_point_at(1, 1), &found));
    assert_near(found.variance_m2, pow(sqrt(0.8315) + 0.836, 2), 1e-9);

    points[3].delay_m = 70;
    set_points(points, 4);
    assert_true(isnan(delay_at(1, 1, NOW)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_triangle_serves_only_its_inside),
        cmocka_unit_test(the_mask_chooses_wider_cells),
        cmocka_unit_test(polar_cells),
        cmocka_unit_test(old_or_forbidden_points_give_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
