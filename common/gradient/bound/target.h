/* The pierce point that a bound is for, and where other pierce points lie from it. */
#ifndef IW_GRADIENT_BOUND_TARGET_H
#define IW_GRADIENT_BOUND_TARGET_H

#include "base/gps_time.h"
#include "gradient/planar.h"

/* From `time` until `span_s` later. */
typedef struct {
    iw_time time;
    double span_s;
    iw_axes axes; /* `up` is the point itself */
    iw_planar velocity_m_s;
    iw_planar parallax_km, parallax_rate_m_s; /* see iw_parallax_km */
    double obliquity;                         /* the greatest in the span */
    double radius_km;                         /* places this near count as the target */
    double ceiling_mm_km;                     /* the most that the threat model allows within the span */

    bool has_equator;  /* the threat model has a drift, and it is known which side of it the magnetic equator
                          is */
    iw_planar equator; /* the unit vector across the drift, to that side */
    bool is_young;     /* a bubble that can reach the target was first met `met_s` ago */
    double met_s;
} iw_target;

/* Where a line of sight pierced the shell `age_s` ago. For a layer at another height, add the lift times the
 * parallax. That is taken against the target's own, so a wall's speed is always as it appears at the target.
 */
typedef struct {
    iw_planar offset_km, parallax_km;
    double age_s;
} iw_spot;

/* How far a pierce point moves for each unit of lift: twice the shell's height times the tangent of the
 * zenith angle there, away from the station. Both points are on the unit sphere. */
static inline iw_vector iw_parallax_km(iw_vector station, iw_vector pierce)
{
    double cosine = iw_dot(station, pierce);
    return iw_scaled(iw_add_scaled(station, -cosine, pierce),
                     -2.0 * IW_SHELL_HEIGHT_KM / (IW_SHELL_RADIUS_KM / IW_EARTH_RADIUS_KM - cosine));
}

/* `pierces` are those of `station` at `time` and `step` later, all on the unit sphere. */
iw_target iw_target_between(iw_vector station, const iw_vector pierces[2], iw_time time, iw_time step);

static inline iw_spot iw_target_spot(const iw_target *self, iw_vector station, iw_vector pierce_km,
                                     iw_time time)
{
    iw_vector pierce = iw_scaled(pierce_km, 1.0 / IW_SHELL_RADIUS_KM);
    double age_s = (double)(self->time - time) * (1.0 / (double)IW_SECOND);
    iw_planar own_km = iw_planar_add_scaled(self->parallax_km, -1e-3 * age_s, self->parallax_rate_m_s);
    /* The arc over its sine, so that distances from the target are true. */
    double stretch = 1.0 + (1.0 - iw_dot(pierce, self->axes.up)) * (1.0 / 3.0);
    return (iw_spot){
        iw_planar_of(&self->axes, iw_scaled(pierce_km, stretch)),
        iw_planar_add_scaled(iw_planar_of(&self->axes, iw_parallax_km(station, pierce)), -1.0, own_km),
        age_s};
}

#endif
