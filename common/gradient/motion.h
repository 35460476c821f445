/* A set of front velocities, and the place that the fronts are tested against. */
#ifndef IW_GRADIENT_MOTION_H
#define IW_GRADIENT_MOTION_H

#include "base/gps_time.h"
#include "gnss/geometry.h"

/* Every direction and normal speed within the half-widths. */
typedef struct {
    double direction_rad, direction_half_rad;
    double speed_m_s, speed_half_m_s;
} iw_motion;

typedef struct {
    double east, north;
} iw_planar;

typedef struct {
    double low, high;
} iw_range;

/* Which bounds are worth working for. */
typedef struct {
    double enough_mm_km;  /* any bound below this will do */
    double useless_mm_km; /* INFINITY may stand for any above this */
} iw_interest;

/* A pierce point from `time` until `span_s` later. */
typedef struct {
    iw_time time;
    double span_s;
    iw_axes axes; /* `up` is the point itself */
    iw_planar velocity_m_s;
    double obliquity; /* the greatest in the span */
    double radius_km; /* places this near count as the target */
} iw_target;

/* The unit normal of a motion's central direction, and what its half-width does to a projection. */
typedef struct {
    iw_planar normal;
    double sin_half, one_minus_cos_half;
} iw_heading;

/* A projection on the normal, with the most that it differs over a heading's directions. */
typedef struct {
    double along, across; /* `across` is the greatest, without sign */
    double error;
} iw_projection;

/* fmin and fmax are calls into the C library, too slow for the innermost loops. */
static inline double iw_least(double a, double b)
{
    return a < b ? a : b;
}

static inline double iw_greatest(double a, double b)
{
    return a > b ? a : b;
}

static inline iw_range iw_range_negated(iw_range range)
{
    return (iw_range){-range.high, -range.low};
}

static inline iw_planar iw_planar_of(const iw_axes *axes, iw_vector vector)
{
    return (iw_planar){iw_dot(vector, axes->east), iw_dot(vector, axes->north)};
}

static inline iw_heading iw_heading_of(const iw_motion *motion)
{
    return (iw_heading){{sin(motion->direction_rad), cos(motion->direction_rad)},
                        sin(motion->direction_half_rad),
                        1.0 - cos(motion->direction_half_rad)};
}

/* For half-widths up to 90 degrees. */
static inline iw_projection iw_project(const iw_heading *heading, iw_planar vector)
{
    double along = vector.east * heading->normal.east + vector.north * heading->normal.north;
    double across = fabs(vector.east * heading->normal.north - vector.north * heading->normal.east);
    return (iw_projection){along, across + fabs(along) * heading->sin_half,
                           across * heading->sin_half + fabs(along) * heading->one_minus_cos_half};
}

/* As iw_project, for an offset from a point of a wall that may be curved. */
static inline iw_projection iw_project_offset(const iw_heading *heading, iw_planar offset_km,
                                              double curvature_per_km)
{
    iw_projection projection = iw_project(heading, offset_km);
    projection.error += 0.5 * curvature_per_km * projection.across * projection.across;
    return projection;
}

static inline double iw_angle_between_rad(double a_rad, double b_rad)
{
    return fabs(remainder(a_rad - b_rad, 2.0 * M_PI));
}

#endif
