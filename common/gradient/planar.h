/* Vectors in the plane that touches the shell at a pierce point, and intervals. */
#ifndef IW_GRADIENT_PLANAR_H
#define IW_GRADIENT_PLANAR_H

#include "gnss/geometry.h"

typedef struct {
    double east, north;
} iw_planar;

typedef struct {
    double low, high;
} iw_range;

/* fmin and fmax are calls into the C library, too slow for the innermost loops. */
static inline double iw_least(double a, double b)
{
    return a < b ? a : b;
}

static inline double iw_greatest(double a, double b)
{
    return a > b ? a : b;
}

static inline iw_range iw_range_about(double middle, double half)
{
    return (iw_range){middle - half, middle + half};
}

static inline double iw_range_middle(iw_range range)
{
    return 0.5 * (range.low + range.high);
}

static inline double iw_range_half(iw_range range)
{
    return 0.5 * (range.high - range.low);
}

/* The largest absolute value in it. */
static inline double iw_range_extreme(iw_range range)
{
    return iw_greatest(-range.low, range.high);
}

static inline iw_range iw_range_union(iw_range a, iw_range b)
{
    return (iw_range){iw_least(a.low, b.low), iw_greatest(a.high, b.high)};
}

static inline iw_range iw_range_negated(iw_range range)
{
    return (iw_range){-range.high, -range.low};
}

static inline iw_planar iw_planar_of(const iw_axes *axes, iw_vector vector)
{
    return (iw_planar){iw_dot(vector, axes->east), iw_dot(vector, axes->north)};
}

/* The unit vector at a bearing, clockwise from north. */
static inline iw_planar iw_planar_towards(double bearing_rad)
{
    return (iw_planar){sin(bearing_rad), cos(bearing_rad)};
}

/* a + factor * b */
static inline iw_planar iw_planar_add_scaled(iw_planar a, double factor, iw_planar b)
{
    return (iw_planar){a.east + factor * b.east, a.north + factor * b.north};
}

static inline double iw_planar_dot(iw_planar a, iw_planar b)
{
    return a.east * b.east + a.north * b.north;
}

/* The part of `vector` that lies to the left of the unit vector `forward`. */
static inline double iw_planar_left(iw_planar forward, iw_planar vector)
{
    return vector.north * forward.east - vector.east * forward.north;
}

static inline double iw_planar_length(iw_planar a)
{
    return sqrt(iw_planar_dot(a, a));
}

static inline double iw_angle_between_rad(double a_rad, double b_rad)
{
    return fabs(remainder(a_rad - b_rad, 2.0 * M_PI));
}

#endif
