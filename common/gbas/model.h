/* An aircraft's range errors under a given broadcast. */
#ifndef IW_GBAS_MODEL_H
#define IW_GBAS_MODEL_H

#include "gbas/sky.h"

/* The integrity parameters that screening may inflate. Satellites are in the sky's order. */
typedef struct {
    double sigma_vig_mm_km;
    double sigma_pr_gnd_m[IW_GBAS_SATS_MAX];
    double ephemeris_p_m_m[IW_GBAS_SATS_MAX];
} iw_gbas_broadcast;

typedef struct {
    double distance_km; /* from the station */
    double height_m;    /* above it */
} iw_gbas_position;

/* What depends only on where a satellite stands. */
typedef struct {
    double east, north, up; /* of the line of sight */
    size_t clock;           /* each system has its own */
    double obliquity, troposphere_mapping;
    double air_variance_m2;
} iw_gbas_range;

typedef struct {
    const iw_gbas_settings *settings;
    const iw_gbas_sky *sky;
    size_t clock_count;
    iw_gbas_range ranges[IW_GBAS_SATS_MAX];
    iw_gbas_broadcast nominal;
    double (*errors_m)[IW_GBAS_SATS_MAX]; /* each satellite's range error, at the far end of each stretch */
} iw_gbas_model;

/* The model points to both arguments. Release it with iw_gbas_model_clear. */
void iw_gbas_model_init(iw_gbas_model *self, const iw_gbas_settings *settings, const iw_gbas_sky *sky);

void iw_gbas_model_clear(iw_gbas_model *self);

/* The approach is screened in stretches of the settings' step. */
size_t iw_gbas_stretch_count(const iw_gbas_settings *settings);

/* Each satellite's worst range error from the ionosphere, at a distance from the station. */
void iw_gbas_range_errors(const iw_gbas_model *self, double distance_km, double *errors_m);

/* The furthest decision point, at which availability is judged. */
iw_gbas_position iw_gbas_decision_point(const iw_gbas_settings *settings);

/* x + 2 tau v: carrier smoothing remembers the ionosphere that the aircraft has flown through. */
double iw_gbas_separation_km(const iw_gbas_settings *settings, double distance_km);

/* sigma_pr_gnd^2 + sigma_air^2 + sigma_tropo^2 + sigma_iono^2, for each satellite. */
void iw_gbas_variances(const iw_gbas_model *self, const iw_gbas_broadcast *broadcast,
                       iw_gbas_position position, double *variances_m2);

/* The sigma_pr_gnd that brings a satellite's whole sigma from `nominal_variance_m2` up to `wanted_m`. */
double iw_gbas_ground_sigma_for_m(double nominal_m, double nominal_variance_m2, double wanted_m);

/* The least multiple of `step` that is not below `value`. */
double iw_gbas_round_up(double value, double step);

#endif
