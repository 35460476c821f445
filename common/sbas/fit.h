/* The fit around one grid point, and its test for irregularity (Sparks 2022, sections 2 to 4). */
#ifndef IW_SBAS_FIT_H
#define IW_SBAS_FIT_H

#include "sbas/ipp.h"

enum {
    IW_FIT_POINTS_MAX = 2000, /* the nearest are used, which bounds time and memory */
    IW_FIT_ESTIMATES_MAX = 5,
};

typedef struct iw_fit_method iw_fit_method;

typedef struct {
    const iw_fit_method *method;
    double sigma_nominal_m, sigma_total_m, decorrelation_km; /* eq. 28; equal sigmas give the planar fit */
    double radius_min_km, radius_max_km;
    long points_target, points_min;
    double false_alarm_probability, missed_detection_probability;
    bool noise_inflation;   /* eq. 34 instead of eq. 33 */
    bool dynamic_inflation; /* R_irreg follows the measured chi-square */
} iw_fit_settings;

typedef enum {
    IW_FIT_TOO_FEW_POINTS,
    IW_FIT_SINGULAR,
    IW_FIT_OK,
} iw_fit_status;

/* What was not computed is NAN. */
typedef struct {
    iw_fit_status status;
    size_t points;
    bool one_station;
    double radius_km;

    /* The method sets these four. */
    size_t terms;        /* unknowns of the trend */
    double rcm;          /* ICAO guidance, eq. A-12 */
    double chi2;         /* eq. 32 */
    double noise_factor; /* R_noise, eq. 35 */

    double irregularity;
    double inflation; /* R_irreg squared */
} iw_fit;

typedef struct {
    double delay_m;
    double process_variance_m2, measurement_variance_m2; /* eq. 20 */
} iw_estimate;

/* The measurements chosen for a fit. */
typedef struct {
    iw_vector centre;
    const iw_ipp *const *ipps;
    size_t count;
} iw_fit_domain;

/* A way to fit. To add one, list it in fit.c; presets then choose it by name. */
struct iw_fit_method {
    const char *name;
    void *(*create)(const iw_fit_settings *settings);
    void (*destroy)(void *state);
    bool (*solve)(void *state, const iw_fit_domain *domain, iw_fit *fit); /* false if singular */
    void (*estimate)(void *state, const iw_vector *points, size_t count, iw_estimate *estimates);
};

extern const iw_fit_method iw_kriging;

/* NULL where there is none. */
const iw_fit_method *iw_fit_method_find(const char *name);

/* Holds the storage of one fit at a time. Use one for each thread. */
typedef struct iw_fitter iw_fitter;

iw_fitter *iw_fitter_new(const iw_fit_settings *settings);
void iw_fitter_destroy(iw_fitter *self);

/* Selects among `ipps`, which must outlive any estimates from this fit. */
iw_fit iw_fitter_fit(iw_fitter *self, iw_vector centre, const iw_ipp *ipps, size_t count);

/* From the last fit, which must be IW_FIT_OK, at up to IW_FIT_ESTIMATES_MAX points. */
void iw_fitter_estimate(iw_fitter *self, const iw_vector *points, size_t count, iw_estimate *estimates);

/* ICAO guidance, eq. A-10. A static R_irreg holds no R_noise, so it inflates the measurement term too.
 */
double iw_inflated_variance_m2(const iw_fit_settings *settings, const iw_fit *fit,
                               const iw_estimate *estimate);

#endif
