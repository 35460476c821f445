/* Expected values are from ppigrf, with all 13 degrees of IGRF-14, at 350 km on 1 January 2025. */
#include "base/memory.h"
#include "check.h"
#include "gnss/geomagnetic.h"

static void follows_the_full_model(void **state)
{
    (void)state;
    static const struct {
        double lat_deg, lon_deg, dip_latitude_deg, east_deg;
    } PLACES[] = {{-23.0, -46.0, -21.89, 49.2}, {51.9, 5.3, 49.24, 95.3},   {-1.4, -48.5, -2.10, 59.3},
                  {-3.0, -60.0, 2.42, 62.7},    {22.0, 114.0, 17.76, 87.0}, {-16.0, -48.0, -15.30, 53.7}};
    for (size_t i = 0; i < IW_COUNT(PLACES); i++) {
        iw_vector point = iw_point_at(PLACES[i].lat_deg, PLACES[i].lon_deg);
        assert_near(iw_dip_latitude_deg(point), PLACES[i].dip_latitude_deg, 1.2);
        assert_near(iw_magnetic_east_deg(point), PLACES[i].east_deg, 2.0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(follows_the_full_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
