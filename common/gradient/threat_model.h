/* The fronts that the bound must cover. Slopes and delays are slant, at L1. */
#ifndef IW_GRADIENT_THREAT_MODEL_H
#define IW_GRADIENT_THREAT_MODEL_H

#include "base/error.h"
#include "gradient/planar.h"

typedef struct {
    /* The steepest slope rises in a straight line from the low elevation to the high one. */
    double slope_low_mm_km, elevation_low_deg;
    double slope_max_mm_km, elevation_high_deg;
    double speed_min_m_s, speed_max_m_s; /* along the wall's normal */
    double direction_deg;                /* of that normal */
    double direction_spread_deg;         /* either side; 180 allows any */
    double width_min_km, width_max_km;
    double delay_max_m;

    bool has_wedges;                     /* single walls of either sign */
    bool has_bubbles;                    /* depletions between two walls */
    double length_min_km, length_max_km; /* of a bubble, both walls included */

    /* How far a front may depart from a frozen plane. The published models are silent on these. */
    double curvature_radius_min_km;
    double speed_change_per_hour; /* a fraction of the speed */
    double slope_change_per_hour; /* a fraction of the slope */
    double slope_spread;          /* a fraction of the slope, along the wall */

    /* A wall that is on a pierce point surely goes on this far from it, towards the magnetic equator and
     * away. */
    double extent_equatorward_km, extent_poleward_km;
    double fade_equatorward_km, fade_poleward_km; /* within which its slope may fall by a factor e */
    double height_min_km, height_max_km;          /* of the layer that holds it */
} iw_threat_model;

double iw_threat_slope_max_mm_km(const iw_threat_model *self, double elevation_deg);

/* The most by which a wall can have faded, this far along it towards the magnetic equator. */
double iw_threat_fade_max(const iw_threat_model *self, iw_range equatorward_km);

/* The most by which a wall's slope at one place can exceed its slope there, `elapsed_s` earlier. */
double iw_threat_slope_ratio_max(const iw_threat_model *self, double elapsed_s, iw_range equatorward_km);

/* A measure of a layer's height, 0 at the shell, with which pierce points move almost in proportion. */
static inline double iw_lift_of_height(double height_km)
{
    return sqrt(height_km / IW_SHELL_HEIGHT_KM) - 1.0;
}

static inline iw_range iw_threat_lifts(const iw_threat_model *self)
{
    return (iw_range){iw_lift_of_height(self->height_min_km), iw_lift_of_height(self->height_max_km)};
}

/* Whether its fronts all move roughly one way. */
static inline bool iw_threat_has_drift(const iw_threat_model *self)
{
    return self->direction_spread_deg < 75.0;
}

/* Whether it makes no difference which end of a wall is towards the magnetic equator. */
static inline bool iw_threat_is_symmetric(const iw_threat_model *self)
{
    return self->extent_poleward_km == self->extent_equatorward_km &&
           self->fade_poleward_km == self->fade_equatorward_km;
}

/* False where a limit is missing, or contradicts another. */
bool iw_threat_check(const iw_threat_model *self, iw_error *error);

#endif
