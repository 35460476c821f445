/* The fit around one grid point, and its test for irregularity (Sparks 2022, sections 2 to 4). */
#ifndef IW_SBAS_FIT_H
#define IW_SBAS_FIT_H

#include "sbas/ipp.h"

enum {
    IW_FIT_POINTS_MAX = 2000, /* the nearest are used, which bounds time and memory */
    IW_FIT_ESTIMATES_MAX = 5,
    IW_RULE_COUNT = 4,
};

typedef struct iw_fit_method iw_fit_method;

/* Measures of how badly a fit's pierce points lie: relative centroid, relative bin number (Bang), and
 * condition number, fit radius and distance to the centroid (Sakai). */
typedef enum {
    IW_METRIC_RCM,
    IW_METRIC_RBN,
    IW_METRIC_CNM,
    IW_METRIC_FRM,
    IW_METRIC_DCM,
    IW_METRIC_COUNT,
} iw_metric;

/* A row of Sakai's Table 1. The adaptive fit takes the first whose metric is under the last threshold. */
typedef struct {
    const iw_fit_method *method;
    size_t points_min;
    iw_metric metric;
    double thresholds[3];
    double bounds_m[2];
} iw_fit_rule;

typedef struct {
    const iw_fit_method *method;
    double sigma_nominal_m, sigma_total_m, decorrelation_km; /* eq. 28; equal sigmas give the planar fit */
    double radius_min_km, radius_max_km;
    long points_target, points_min;
    double false_alarm_probability, missed_detection_probability;
    bool noise_inflation;             /* eq. 34 instead of eq. 33 */
    bool dynamic_inflation;           /* R_irreg follows the measured chi-square */
    bool uninflated;                  /* R_irreg is 1, for bounds that come from geometry alone */
    bool radius_to_farthest;          /* short of the target, the radius ends at the farthest point (Bang) */
    bool counts_bins;                 /* whether the RBN is wanted */
    double deweighting_km;            /* of the polynomial fits; 0 for none */
    double shell_heights_km[2];       /* of the two-shell fit */
    iw_fit_rule rules[IW_RULE_COUNT]; /* of the adaptive fit */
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
    double farthest_km, rbn;

    /* The method sets these; only the polynomial fits have a CNM, and only the adaptive one a rule. */
    size_t rule;
    double cnm;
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
    double (*delay_m)(void *state, iw_vector point); /* as `estimate` gives it, but far cheaper */
};

extern const iw_fit_method iw_kriging, iw_zeroth_order_fit, iw_planar_fit, iw_quadratic_fit, iw_adaptive_fit,
    iw_two_shell_fit;

double iw_fit_metric(const iw_fit *fit, iw_metric metric);

/* "rcm", "rbn", "cnm", "frm" or "dcm". */
const char *iw_metric_name(iw_metric metric);
bool iw_metric_find(const char *name, iw_metric *metric);

/* Bang's equations 2 to 6. */
double iw_relative_bin_number(const iw_fit_domain *domain, double radius_km, double decorrelation_sigma_m);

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

double iw_fitter_delay_m(iw_fitter *self, iw_vector point);

/* ICAO guidance, eq. A-10. A static R_irreg holds no R_noise, so it inflates the measurement term too.
 */
double iw_inflated_variance_m2(const iw_fit_settings *settings, const iw_fit *fit,
                               const iw_estimate *estimate);

#endif
