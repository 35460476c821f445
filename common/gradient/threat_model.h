/* The fronts that the bound must cover. Slopes and delays are slant, at L1. */
#ifndef IW_GRADIENT_THREAT_MODEL_H
#define IW_GRADIENT_THREAT_MODEL_H

#include "base/error.h"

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
} iw_threat_model;

double iw_threat_slope_max_mm_km(const iw_threat_model *self, double elevation_deg);

/* The most by which a wall's slope at one place can exceed its slope elsewhere, `elapsed_s` earlier. */
double iw_threat_slope_ratio_max(const iw_threat_model *self, double elapsed_s);

/* False where a limit is missing, or contradicts another. */
bool iw_threat_check(const iw_threat_model *self, iw_error *error);

#endif
