/* A calibrated delay at a pierce point: what the grid is fitted to. */
#ifndef IW_SBAS_IPP_H
#define IW_SBAS_IPP_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "base/gps_time.h"
#include "gnss/geometry.h"

#define IW_USER_MASK_DEG 5.0

enum {
    IW_IPP_NAME_SIZE = 16
};

/* Names are padded with zero bytes, so that memcmp compares them. Every sigma is vertical. */
typedef struct {
    char station[IW_IPP_NAME_SIZE];
    char sat[IW_IPP_NAME_SIZE];
    iw_vector pierce;     /* unit vector */
    iw_vector origin;     /* unit vector to the station; zero if unknown */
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

/* A network's delays, and those of stations that only serve as users. Each is sorted by station. */
typedef struct {
    iw_ipp_epoch network, users;
    bool is_update; /* the grid is due */
} iw_study_epoch;

static inline double iw_ipp_bias_variance_m2(const iw_ipp *ipp)
{
    return ipp->receiver_sigma_m * ipp->receiver_sigma_m + ipp->satellite_sigma_m * ipp->satellite_sigma_m +
           ipp->network_sigma_m * ipp->network_sigma_m;
}

/* How many delays at the start of a sorted list are of one station. */
static inline size_t iw_ipps_of_first_station(const iw_ipp *ipps, size_t count)
{
    size_t end = 0;
    while (end < count && memcmp(ipps[end].station, ipps->station, IW_IPP_NAME_SIZE) == 0) {
        end++;
    }
    return end;
}

/* Whether a delay can stand for a user's: one that a receiver would use, and known well enough. */
static inline bool iw_ipp_serves_as_truth(const iw_ipp *ipp, double sigma_max_m)
{
    return !(ipp->elevation_deg < IW_USER_MASK_DEG) && ipp->sigma_m <= sigma_max_m;
}

static inline bool iw_ipp_has_origin(const iw_ipp *ipp)
{
    return iw_dot(ipp->origin, ipp->origin) > 0.0;
}

/* The unit vector from the station towards the satellite. Needs the origin. */
static inline iw_vector iw_ipp_ray(const iw_ipp *ipp)
{
    return iw_unit(iw_add_scaled(ipp->pierce, -IW_EARTH_RADIUS_KM / IW_SHELL_RADIUS_KM, ipp->origin));
}

#endif
