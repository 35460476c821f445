/* A cell of walls that lie on the target, and how a pierce point looks from them. Every result is an interval
 * that holds for the whole cell. */
#ifndef IW_GRADIENT_BOUND_WALL_FRAME_H
#define IW_GRADIENT_BOUND_WALL_FRAME_H

#include <stdint.h>

#include "gradient/bound/assumptions.h"
#include "gradient/bound/target.h"
#include "gradient/threat_model.h"

enum {
    IW_SPEED_BINS = 32
};

/* A bit for each of a cell's equal bins of speed, the lowest first. */
typedef uint32_t iw_speeds;

/* The wall's end towards the magnetic equator is to the left of its normal, so a speed may be negative. */
typedef struct {
    iw_range normal_rad; /* under 180 degrees wide */
    iw_range lift;
    iw_range speed_m_s;
} iw_cell;

typedef struct {
    const iw_threat_model *threat;
    const iw_target *target;
    iw_cell cell;
    iw_planar normal;
    double sin_half, one_minus_cos_half; /* of the cell's directions */
    double lift, lift_doubt;
    double lowest_ratio2;    /* the square of the shell's radius over that of the cell's lowest layer */
    double target_obliquity; /* in that layer, where obliquities differ most */
    double curvature_per_km;
    double bin_m_s, bins_per_m_s;
    iw_range target_travel_km; /* along the normal, within its span */
    iw_range target_aside_km;  /* the same along the wall, with its size */
    iw_range target_across_km; /* and across the drift */
    double parallax_speed_m_s; /* the most by which a wall's true speed differs from its apparent one */
} iw_wall_frame;

/* A vector's parts along the normal and along the wall. */
typedef struct {
    double ahead, ahead_error;
    double left, left_error;
} iw_projection;

iw_wall_frame iw_wall_frame_of(const iw_threat_model *threat, const iw_target *target, const iw_cell *cell);

static inline iw_range iw_wall_frame_bin_m_s(const iw_wall_frame *self, int bin)
{
    double low_m_s = self->cell.speed_m_s.low + bin * self->bin_m_s;
    return (iw_range){low_m_s, low_m_s + self->bin_m_s};
}

/* From the lowest of some bins to the highest. There is at least one. */
static inline iw_range iw_wall_frame_hull_m_s(const iw_wall_frame *self, iw_speeds speeds)
{
    return iw_range_union(iw_wall_frame_bin_m_s(self, __builtin_ctz(speeds)),
                          iw_wall_frame_bin_m_s(self, IW_SPEED_BINS - 1 - __builtin_clz(speeds)));
}

/* An obliquity on the shell, as it is in the cell's lowest layer. */
static inline double iw_lifted_obliquity(const iw_wall_frame *self, double obliquity)
{
    return obliquity / sqrt(self->lowest_ratio2 + obliquity * obliquity * (1.0 - self->lowest_ratio2));
}

/* Of `vector` plus the lift times `parallax`. */
static inline iw_projection iw_project(const iw_wall_frame *self, iw_planar vector, iw_planar parallax)
{
    iw_projection part = {.ahead = iw_planar_dot(self->normal, vector),
                          .left = iw_planar_left(self->normal, vector)};
    if (self->lift_doubt > 0.0) {
        double ahead = iw_planar_dot(self->normal, parallax);
        double left = iw_planar_left(self->normal, parallax);
        part = (iw_projection){part.ahead + self->lift * ahead, self->lift_doubt * fabs(ahead),
                               part.left + self->lift * left, self->lift_doubt * fabs(left)};
    }
    double ahead = fabs(part.ahead) + part.ahead_error;
    double left = fabs(part.left) + part.left_error;
    part.ahead_error += left * self->sin_half + ahead * self->one_minus_cos_half;
    part.left_error += ahead * self->sin_half + left * self->one_minus_cos_half;
    return part;
}

/* The furthest that it can be along the wall, to either side. */
static inline double iw_projection_aside(const iw_projection *self)
{
    return fabs(self->left) + self->left_error;
}

/* By this share of it, a wall's speed `age_s` ago may differ from that now. */
static inline double iw_speed_error_share(const iw_threat_model *threat, double age_s)
{
    return IW_TRAVEL_ERROR_SHARE + threat->speed_change_per_hour * fabs(age_s) * (1.0 / 3600.0);
}

/* The same for the distance that it has come since then. */
static inline double iw_travel_error_share(const iw_threat_model *threat, double age_s)
{
    return iw_speed_error_share(threat, 0.5 * age_s);
}

/* Where a spot lies from the wall as it is now, allowing for a bend. */
static inline iw_projection iw_project_spot(const iw_wall_frame *self, const iw_spot *spot)
{
    iw_projection place = iw_project(self, spot->offset_km, spot->parallax_km);
    place.left -= iw_range_middle(self->target_aside_km);
    place.left_error += iw_range_half(self->target_aside_km);
    double aside_km = iw_projection_aside(&place);
    place.ahead_error += 0.5 * self->curvature_per_km * aside_km * aside_km;
    return place;
}

/* How far a spot is along the wall, towards the magnetic equator. A bubble's tip may move along the wall's
 * normal, or keep its magnetic latitude while a tilted wall drifts, so this covers both. */
static inline iw_range iw_equatorward_km(const iw_wall_frame *self, const iw_spot *spot,
                                         const iw_projection *place)
{
    iw_range along_km = iw_range_about(place->left, place->left_error);
    if (self->target->has_equator) {
        iw_planar equator = self->target->equator;
        double parallax_km = iw_planar_dot(equator, spot->parallax_km);
        double across_km = iw_planar_dot(equator, spot->offset_km) + self->lift * parallax_km;
        along_km =
            iw_range_union(along_km, iw_range_about(across_km - iw_range_middle(self->target_across_km),
                                                    self->lift_doubt * fabs(parallax_km) +
                                                        iw_range_half(self->target_across_km)));
    }
    return along_km;
}

static inline bool iw_is_within_wall(const iw_threat_model *threat, iw_range equatorward_km)
{
    return equatorward_km.low >= -threat->extent_poleward_km &&
           equatorward_km.high <= threat->extent_equatorward_km;
}

/* The most by which the slant slope on the target can exceed that which a line of sight met `age_s` ago, at
 * this obliquity and this far along the wall (docs/bound.md, equation 2). */
double iw_slope_ratio_max(const iw_wall_frame *self, double obliquity, iw_range equatorward_km, double age_s);

/* Where the target goes within its span, in the frame of walls of these speeds, and with its size. */
iw_range iw_target_span_km(const iw_wall_frame *self, iw_range speed_m_s);

/* The bins that lie wholly above a speed. */
static inline iw_speeds iw_speeds_above(const iw_wall_frame *self, double speed_m_s)
{
    double edge = (self->cell.speed_m_s.high - speed_m_s) * self->bins_per_m_s;
    int count = (int)iw_least(iw_greatest(edge, 0.0), IW_SPEED_BINS);
    return (iw_speeds)(~UINT64_C(0) << (IW_SPEED_BINS - count));
}

/* The bins that lie wholly below a speed. */
static inline iw_speeds iw_speeds_below(const iw_wall_frame *self, double speed_m_s)
{
    double edge = (speed_m_s - self->cell.speed_m_s.low) * self->bins_per_m_s;
    int count = (int)iw_least(iw_greatest(edge, 0.0), IW_SPEED_BINS);
    return (iw_speeds) ~(~UINT64_C(0) << count);
}

/* The bins that hold any of these speeds. */
static inline iw_speeds iw_speeds_touching(const iw_wall_frame *self, iw_range speed_m_s)
{
    return ~(iw_speeds_below(self, speed_m_s.low) | iw_speeds_above(self, speed_m_s.high));
}

static inline iw_speeds iw_speed_bit(int bin)
{
    return (iw_speeds)1 << bin;
}

/* The bins whose bound is above a slope. */
static inline iw_speeds iw_speeds_steeper(const double bounds_mm_km[IW_SPEED_BINS], double slope_mm_km)
{
    iw_speeds speeds = 0;
    for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
        speeds |= bounds_mm_km[bin] > slope_mm_km ? iw_speed_bit(bin) : 0;
    }
    return speeds;
}

/* Takes the lowest bin out of a set that is not empty. */
static inline int iw_speeds_take(iw_speeds *speeds)
{
    int bin = __builtin_ctz(*speeds);
    *speeds &= *speeds - 1;
    return bin;
}

/* The least speed at which a wall of one bin passes a pierce point, whose own speed along the normal is known
 * to lie in a range. Not above zero where the two may move together. */
static inline double iw_relative_speed_min_m_s(const iw_wall_frame *self, int bin, double error_share,
                                               iw_range pierce_m_s)
{
    iw_range wall_m_s = iw_wall_frame_bin_m_s(self, bin);
    return iw_greatest(wall_m_s.low - pierce_m_s.high, pierce_m_s.low - wall_m_s.high) -
           error_share * (iw_range_extreme(wall_m_s) + self->parallax_speed_m_s);
}

#endif
