/* An SBAS user's error models and protection levels, on precision approach. */
#ifndef IW_SBAS_PROTECTION_H
#define IW_SBAS_PROTECTION_H

#include <stdbool.h>

#include "gnss/place.h"

#define IW_SBAS_AIR_NOISE_M 0.36
#define IW_SBAS_GEO_NOISE_M 1.8
#define IW_UDRE_DEFAULT_M 3.0

typedef struct {
    iw_vector ray; /* unit vector to the satellite, as east, north and up */
    double variance_m2;
    double error_m;
} iw_sbas_range;

typedef struct {
    double hpl_m, vpl_m;
    double horizontal_error_m, vertical_error_m; /* that the ranges' errors cause; never negative */
} iw_sbas_fix;

/* Clock and orbit, ionosphere, receiver and troposphere together. */
double iw_sbas_range_variance_m2(double elevation_deg, double clock_orbit_sigma_m, double uive_variance_m2,
                                 double noise_sigma_m);

/* False without four satellites that fix a position. */
bool iw_sbas_protect(const iw_sbas_range *ranges, size_t count, iw_sbas_fix *fix);

typedef struct {
    const char *name; /* "lpv-200" */
    const char *key;  /* "lpv_200" */
    const char *title;
    double hal_m, val_m;
} iw_sbas_operation;

enum {
    IW_APV_1,
    IW_LPV,
    IW_LPV_200,
    IW_OPERATION_COUNT
};

extern const iw_sbas_operation IW_SBAS_OPERATIONS[IW_OPERATION_COUNT];

static inline bool iw_sbas_operation_is_available(const iw_sbas_operation *self, const iw_sbas_fix *fix)
{
    return fix->hpl_m <= self->hal_m && fix->vpl_m <= self->val_m;
}

/* The shape of a satellite's clock and orbit error as message type 28 gives it: what a network's ranges leave
 * unknown, relative to the place where that is least. */
typedef struct {
    size_t station_count; /* that see the satellite */
    double covariance[4 * 4];
} iw_clock_orbit;

iw_clock_orbit iw_clock_orbit_of(iw_vector satellite_m, const iw_observer *stations, size_t count);

/* Delta UDRE, at least 1, for the Earth-fixed unit vector from a user to the satellite. */
double iw_clock_orbit_factor(const iw_clock_orbit *self, iw_vector ray);

#endif
