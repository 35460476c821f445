/* A calibrated delay at a pierce point: what the grid is fitted to. */
#ifndef IW_SBAS_IPP_H
#define IW_SBAS_IPP_H

#include <stddef.h>

#include "base/gps_time.h"
#include "gnss/geometry.h"

enum {
    IW_IPP_NAME_SIZE = 16
};

/* Names are padded with zero bytes, so that memcmp compares them. Every sigma is vertical. */
typedef struct {
    char station[IW_IPP_NAME_SIZE];
    char sat[IW_IPP_NAME_SIZE];
    iw_vector pierce;     /* unit vector */
    double elevation_deg; /* NAN if unknown */
    double vertical_delay_m;
    double sigma_m; /* of the whole error (Sparks 2022, eq. 26) */

    /* The parts of sigma_m shared by a station's delays, by a satellite's (eq. 27), and by all. */
    double receiver_sigma_m, satellite_sigma_m, network_sigma_m;
} iw_ipp;

typedef struct {
    iw_time time;
    const iw_ipp *ipps;
    size_t count;
} iw_ipp_epoch;

static inline double iw_ipp_bias_variance_m2(const iw_ipp *ipp)
{
    return ipp->receiver_sigma_m * ipp->receiver_sigma_m + ipp->satellite_sigma_m * ipp->satellite_sigma_m +
           ipp->network_sigma_m * ipp->network_sigma_m;
}

#endif
