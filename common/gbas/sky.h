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
    double model_slope_mm_km; /* the threat model's own, at this elevation */
} iw_gbas_satellite;

/* Starts zeroed, or with `galileo` set. */
typedef struct {
    bool galileo;
    size_t count;
    iw_gbas_satellite satellites[IW_GBAS_SATS_MAX];
} iw_gbas_sky;

/* Leaves out a satellite of another system, one below the mask, and any for which there is no room. */
void iw_gbas_sky_add(iw_gbas_sky *self, const iw_gbas_settings *settings, iw_gbas_satellite satellite);

/* No slope bounds a front that is steeper than the threat model, so its satellite must be withdrawn. */
static inline bool iw_gbas_must_withdraw(iw_reason reason)
{
    return reason == IW_REASON_BEYOND_THREAT_MODEL;
}

#endif
