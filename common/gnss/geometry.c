#include "gnss/geometry.h"

#define WGS84_RADIUS_M 6378137.0
#define WGS84_FLATTENING (1.0 / 298.257223563)
#define WGS84_ECCENTRICITY_SQUARED (WGS84_FLATTENING * (2.0 - WGS84_FLATTENING))

static double prime_vertical_radius_m(double sin_lat)
{
    return WGS84_RADIUS_M / sqrt(1.0 - WGS84_ECCENTRICITY_SQUARED * sin_lat * sin_lat);
}

iw_vector iw_ecef_from_geodetic(iw_geodetic place)
{
    iw_vector up = iw_point_at(place.lat_deg, place.lon_deg);
    double radius_m = prime_vertical_radius_m(up.z);
    iw_vector position_m = iw_scaled(up, radius_m + place.height_m);
    position_m.z -= WGS84_ECCENTRICITY_SQUARED * radius_m * up.z;
    return position_m;
}

iw_geodetic iw_geodetic_from_ecef(iw_vector position_m)
{
    /* The normal meets the polar axis below the centre; each pass gains a factor of 150. */
    iw_vector normal_m = position_m;
    double radius_m = WGS84_RADIUS_M;
    for (int pass = 0; pass < 6; pass++) {
        double sin_lat = normal_m.z / fmax(iw_length(normal_m), 1.0);
        radius_m = prime_vertical_radius_m(sin_lat);
        normal_m.z = position_m.z + WGS84_ECCENTRICITY_SQUARED * radius_m * sin_lat;
    }
    return (iw_geodetic){iw_point_lat_deg(normal_m), iw_point_lon_deg(normal_m),
                         iw_length(normal_m) - radius_m};
}

iw_vector iw_point_at(double lat_deg, double lon_deg)
{
    double lat_rad = lat_deg * IW_RAD_PER_DEG;
    double lon_rad = lon_deg * IW_RAD_PER_DEG;
    return (iw_vector){cos(lat_rad) * cos(lon_rad), cos(lat_rad) * sin(lon_rad), sin(lat_rad)};
}

double iw_point_lat_deg(iw_vector point)
{
    return atan2(point.z, sqrt(point.x * point.x + point.y * point.y)) / IW_RAD_PER_DEG;
}

double iw_point_lon_deg(iw_vector point)
{
    return atan2(point.y, point.x) / IW_RAD_PER_DEG;
}

iw_axes iw_axes_at(iw_vector point)
{
    iw_vector east = {-point.y, point.x, 0.0};
    east = iw_length(east) > 0.0 ? iw_unit(east) : (iw_vector){0.0, 1.0, 0.0};
    return (iw_axes){east, iw_cross(point, east), point};
}

double iw_shell_distance_km(iw_vector a, iw_vector b)
{
    return IW_SHELL_RADIUS_KM * atan2(iw_length(iw_cross(a, b)), iw_dot(a, b));
}

double iw_ground_distance_km(iw_vector a, iw_vector b)
{
    return iw_shell_distance_km(a, b) * (IW_EARTH_RADIUS_KM / IW_SHELL_RADIUS_KM);
}

iw_observer iw_observer_at(iw_geodetic place)
{
    return (iw_observer){iw_ecef_from_geodetic(place), iw_axes_at(iw_point_at(place.lat_deg, place.lon_deg))};
}

/* Cosine of the ray's zenith angle at the shell. */
static double cos_zenith_at_shell(double sin_elevation)
{
    const double ratio = IW_EARTH_RADIUS_KM / IW_SHELL_RADIUS_KM;
    return sqrt(1.0 - ratio * ratio * (1.0 - sin_elevation * sin_elevation));
}

static inline iw_sight sight_along(const iw_axes *axes, iw_vector ray, bool with_angles)
{
    const double ratio = IW_EARTH_RADIUS_KM / IW_SHELL_RADIUS_KM;
    double rise = iw_dot(ray, axes->up);
    double sin_elevation = rise < 1.0 ? (rise > -1.0 ? rise : -1.0) : 1.0;
    double azimuth_deg =
        with_angles ? atan2(iw_dot(ray, axes->east), iw_dot(ray, axes->north)) / IW_RAD_PER_DEG : NAN;
    double cos_zenith = cos_zenith_at_shell(sin_elevation);
    return (iw_sight){
        .elevation_deg = with_angles ? asin(sin_elevation) / IW_RAD_PER_DEG : NAN,
        .azimuth_deg = azimuth_deg < 0.0 ? azimuth_deg + 360.0 : azimuth_deg,
        .obliquity = 1.0 / cos_zenith,
        .pierce = iw_add_scaled(iw_scaled(axes->up, ratio), cos_zenith - ratio * sin_elevation, ray),
    };
}

iw_sight iw_sight_to(const iw_observer *observer, iw_vector satellite_m)
{
    return sight_along(&observer->axes, iw_unit(iw_difference(satellite_m, observer->position_m)), true);
}

iw_sight iw_sight_without_angles(const iw_observer *observer, iw_vector satellite_m)
{
    return sight_along(&observer->axes, iw_unit(iw_difference(satellite_m, observer->position_m)), false);
}

double iw_obliquity(double elevation_deg)
{
    return 1.0 / cos_zenith_at_shell(sin(elevation_deg * IW_RAD_PER_DEG));
}

bool iw_is_on_the_ground(iw_vector position_m)
{
    double radius_m = iw_length(position_m);
    return radius_m > 6.3e6 && radius_m < 6.4e6 && fabs(iw_geodetic_from_ecef(position_m).height_m) < 10e3;
}
