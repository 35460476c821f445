/* How two stations' levels of the same satellites differ, once their receivers' biases are taken off. */
#ifndef IW_STATION_LEVEL_PAIR_H
#define IW_STATION_LEVEL_PAIR_H

#include "station/report.h"

/* Standard deviations, in metres at L1, of biases that no measurement here can give. */
#define IW_SATELLITE_BAND_BIAS_M 5.0 /* shared by receivers on the same two bands */
#define IW_SATELLITE_CODE_BIAS_M 0.6 /* shared by receivers on the same two codes */
#define IW_LINK_BIAS_M 0.15          /* of one receiver and satellite, from the signal's shape */

/* Standard deviations of the vertical delay in a quiet sky. */
typedef struct {
    double gradient_mm_km; /* in each direction */
    double roughness_m;    /* about that plane */
} iw_quiet_sky;

/* The daytime sigma of Galeão's GBAS (Chang et al. 2021), and a roughness that covers small travelling waves.
 */
#define IW_QUIET_SKY_DEFAULT ((iw_quiet_sky){13.0, 0.15})

/* A sample's level, with the sigma that its arc's age earns it. */
typedef struct {
    double level_m, sigma_m;
    double level_per_code_m;
    double obliquity;
    char codes[IW_PAIR_NAME_SIZE];
} iw_trusted_level;

/* False where the sample has no level that is worth using. */
bool iw_trusted_level_of(const iw_sample *sample, iw_time arc_age, iw_trusted_level *level);

/* One satellite, as two stations see it. */
typedef struct {
    iw_trusted_level first, second;
    double difference_m, sigma_m; /* results; the sigma is INFINITY where nothing can be said */
} iw_level_pair;

/* The satellites are of one system, and not of GLONASS, whose receivers have a bias on each channel. Each
 * one's receiver bias comes from the others, so a bubble cannot hide in its own. */
void iw_level_pairs_solve(iw_level_pair *pairs, size_t count, double baseline_km, iw_quiet_sky sky);

#endif
