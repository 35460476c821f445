/* What a GBAS ground station assumes. Most defaults are unconfirmed: see docs/gbas.md. */
#ifndef IW_GBAS_SETTINGS_H
#define IW_GBAS_SETTINGS_H

#include <stddef.h>

#include "base/error.h"

enum {
    IW_GBAS_HEADINGS_MAX = 12
};

/* floor + swing * exp(-elevation / scale) */
typedef struct {
    double floor_m, swing_m, scale_deg;
} iw_gbas_curve;

typedef struct {
    double headings_deg[IW_GBAS_HEADINGS_MAX];
    size_t heading_count;
    double glide_deg;
    double decision_height_m;
    double decision_distance_km; /* from the station to the furthest decision point */
    double length_km;            /* screened before each decision point */
    double step_km;
    double speed_m_s;
} iw_gbas_approach;

typedef struct {
    double vertical_alert_m, lateral_alert_m; /* at the decision height */
    double alert_growth, alert_top_m;         /* metres for each metre of height, up to this height */
    double tolerable_m, tolerable_growth_m_km;
} iw_gbas_limits;

typedef struct {
    long receivers;
    double mask_deg;
    iw_gbas_curve noise;
    double flat_below_deg, flat_m; /* the noise of a multipath-limiting antenna */
    double signal_m;               /* common to all receivers */
    double sigma_vig_mm_km;
    double refractivity_sigma, scale_height_m;
    double ephemeris_p_m_m;
    double divergence_rate_mm_s; /* of delay, that the station surely flags in time; 0 takes no credit */
    double k_ffmd, k_md, k_md_e;
} iw_gbas_ground;

typedef struct {
    iw_gbas_curve noise, multipath;
    double smoothing_s;
    long satellites_lost;
} iw_gbas_aircraft;

typedef struct {
    double sigma_vig_step_mm_km, sigma_vig_max_mm_km;
    double sigma_pr_gnd_step_m, sigma_pr_gnd_max_m;
    double ephemeris_p_step_m_m, ephemeris_p_max_m_m;
    double opposite_sign_factor;
} iw_gbas_inflation;

typedef struct {
    iw_gbas_approach approach;
    iw_gbas_limits limits;
    iw_gbas_ground ground;
    iw_gbas_aircraft aircraft;
    iw_gbas_inflation inflation;
} iw_gbas_settings;

iw_gbas_settings iw_gbas_default_settings(void);

/* The furthest from the station that an aircraft is screened. */
static inline double iw_gbas_furthest_km(const iw_gbas_settings *self)
{
    return self->approach.decision_distance_km + self->approach.length_km;
}

/* The defaults, changed by an INI file unless `path` is NULL. */
bool iw_gbas_settings_load(iw_gbas_settings *self, const char *path, iw_error *error);

#endif
