#include "sim/sim_fixture.h"

#include "check.h"
#include "gradient/profile.h"
#include "sim/background.h"

const iw_geodetic SIM_POLI = {-23.555645, -46.730313, 730.6};

iw_threat_model sim_threat(const char *profile)
{
    iw_error error;
    iw_profile *loaded = iw_profile_load(profile, &error);
    assert_non_null(loaded);
    iw_threat_model threat = loaded->threat;
    iw_profile_destroy(loaded);
    return threat;
}

iw_sight sim_zenith_sight(iw_vector from, double direction_deg, double distance_km)
{
    double angle_rad = distance_km / IW_SHELL_RADIUS_KM;
    iw_vector pierce =
        iw_add_scaled(iw_scaled(from, cos(angle_rad)), sin(angle_rad), iw_heading_at(from, direction_deg));
    return (iw_sight){.elevation_deg = 90.0, .obliquity = 1.0, .pierce = pierce};
}
