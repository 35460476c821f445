/* Places on the Earth, lines of sight, and pierce points on the thin shell. */
#ifndef IW_GNSS_GEOMETRY_H
#define IW_GNSS_GEOMETRY_H

#include <math.h>
#include <stdbool.h>

#define IW_EARTH_RADIUS_KM 6378.1363
#define IW_SHELL_HEIGHT_KM 350.0
#define IW_SHELL_RADIUS_KM (IW_EARTH_RADIUS_KM + IW_SHELL_HEIGHT_KM)
#define IW_RAD_PER_DEG (M_PI / 180.0)

/* Earth-centred and Earth-fixed. */
typedef struct {
    double x, y, z;
} iw_vector;

/* WGS 84. */
typedef struct {
    double lat_deg, lon_deg, height_m;
} iw_geodetic;

/* Unit vectors at a place. */
typedef struct {
    iw_vector east, north, up;
} iw_axes;

/* A receiver, with what each line of sight from it needs. */
typedef struct {
    iw_vector position_m;
    iw_axes axes;
} iw_observer;

typedef struct {
    double elevation_deg;
    double azimuth_deg; /* 0 to 360, clockwise from north */
    double obliquity;   /* slant delay over vertical delay */
    iw_vector pierce;   /* unit vector to the pierce point */
} iw_sight;

static inline double iw_dot(iw_vector a, iw_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline iw_vector iw_cross(iw_vector a, iw_vector b)
{
    return (iw_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline iw_vector iw_scaled(iw_vector a, double factor)
{
    return (iw_vector){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor * b */
static inline iw_vector iw_add_scaled(iw_vector a, double factor, iw_vector b)
{
    return (iw_vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline iw_vector iw_difference(iw_vector a, iw_vector b)
{
    return (iw_vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline double iw_length(iw_vector a)
{
    return sqrt(iw_dot(a, a));
}

static inline iw_vector iw_unit(iw_vector a)
{
    return iw_scaled(a, 1.0 / iw_length(a));
}

iw_vector iw_ecef_from_geodetic(iw_geodetic place);
iw_geodetic iw_geodetic_from_ecef(iw_vector position_m);

/* Points on a sphere are unit vectors, which need no care at the date line or the poles. */
iw_vector iw_point_at(double lat_deg, double lon_deg);
double iw_point_lat_deg(iw_vector point);
double iw_point_lon_deg(iw_vector point);
iw_axes iw_axes_at(iw_vector point);

/* Along a great circle of the shell. */
double iw_shell_distance_km(iw_vector a, iw_vector b);

/* The same, on the sphere of the ground. */
double iw_ground_distance_km(iw_vector a, iw_vector b);

iw_observer iw_observer_at(iw_geodetic place);

/* The pierce point follows the SBAS convention: the receiver stands on the sphere at its geodetic latitude.
 */
iw_sight iw_sight_to(const iw_observer *observer, iw_vector satellite_m);

/* Quicker: the elevation and the azimuth are NAN. */
iw_sight iw_sight_without_angles(const iw_observer *observer, iw_vector satellite_m);

double iw_obliquity(double elevation_deg);

/* Within 10 km of the ellipsoid. */
bool iw_is_on_the_ground(iw_vector position_m);

#endif
