/* The uncertainty of an estimated slope, by bins of the estimate (Caamano 2025, eq. 5 to 7). */
#ifndef IW_GRADIENT_OVERBOUND_H
#define IW_GRADIENT_OVERBOUND_H

#include <stdint.h>
#include <stdio.h>

#include "gradient/method.h"
#include "gradient/threat_model.h"

#define IW_OVERBOUND_BIN_MM_KM 10.0
#define IW_RISK_DEFAULT 1e-8

enum {
    IW_OVERBOUND_BINS_MAX = 200
};

/* Slopes are without sign, so a negative error is an underestimate. */
typedef struct {
    double estimate_mm_km, error_mm_km;
} iw_slope_error;

typedef struct {
    long samples; /* its own; a thin bin's moments also take in its neighbours' */
    double mean_mm_km, sigma_mm_km;
} iw_overbound_bin;

/* Release with free(). */
typedef struct {
    iw_method method;
    iw_threat_model threat; /* that it was derived for */
    long seed, trials;
    double inflation;
    size_t bin_count;
    iw_overbound_bin bins[IW_OVERBOUND_BINS_MAX];
} iw_overbound;

/* Fills the bins and the inflation of a table whose other fields are set. False with too few errors. */
bool iw_overbound_derive(iw_overbound *self, const iw_slope_error *errors, size_t error_count,
                         iw_error *error);

/* Equation 7 with k_ne = `sigmas`, keeping the slope's sign. It is capped at `cap_mm_km` unless the slope
 * itself is beyond that. Where `self` is NULL it is the larger of the cap and the slope. */
double iw_overbound_slope_mm_km(const iw_overbound *self, double slope_mm_km, double sigmas,
                                double cap_mm_km);

void iw_overbound_write(const iw_overbound *self, FILE *stream);

/* Refuses a table that was derived for another method or threat model. */
iw_overbound *iw_overbound_parse(const char *path, const char *text, const iw_threat_model *threat,
                                 iw_method method, iw_error *error);

#endif
