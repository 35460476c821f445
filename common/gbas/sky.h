/* The satellites for which a ground station broadcasts corrections, each with its slope bound. */
#ifndef IW_GBAS_SKY_H
#define IW_GBAS_SKY_H

#include "gbas/settings.h"
#include "gradient/verdict.h"

enum {
    IW_GBAS_SATS_MAX = 40
};

typedef struct {
    iw_sat sat;
    double elevation_deg, azimuth_deg;
    double slope_mm_km;       /* the bound to screen against */
    double model_slope_mm_km; /* the threat model's own, at this elevation and hour */
} iw_gbas_satellite;

/* Starts zeroed, or with the first two set. */
typedef struct {
    bool galileo;
    double delay_max_m; /* the threat model's; 0 where it is not known */
    size_t count;
    iw_gbas_satellite satellites[IW_GBAS_SATS_MAX];
} iw_gbas_sky;

/* Leaves out a satellite of another system, one below the mask, and any for which there is no room. */
void iw_gbas_sky_add(iw_gbas_sky *self, const iw_gbas_settings *settings, iw_gbas_satellite satellite);

#endif
