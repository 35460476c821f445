/* A mid-latitude ionosphere across a continent: quiet, or under a storm. The shapes follow the accounts of
 * Sparks (2022), section 5; the sizes are invented, to reach the detectors' thresholds. */
#ifndef IW_SIM_STORM_H
#define IW_SIM_STORM_H

#include "gnss/place.h"
#include "sbas/ipp.h"
#include "sim/background.h"
#include "sim/constellation.h"

typedef enum {
    IW_WEATHER_QUIET,
    IW_WEATHER_BLOBS, /* compact night-time blobs of up to 6 m, with no storm before them */
    IW_WEATHER_MODERATE,
    IW_WEATHER_EXTREME,
} iw_weather;

enum {
    IW_STORM_FEATURES_MAX = 16
};

/* A Gaussian hill that swells, drifts and fades. */
typedef struct {
    iw_vector centre, along, across; /* at the start */
    double length_km, width_km;      /* sigmas */
    double height_m;
    double drift_km_s; /* across */
    iw_time start, end;
} iw_storm_feature;

typedef struct {
    iw_quiet_ionosphere quiet;
    size_t feature_count;
    iw_storm_feature features[IW_STORM_FEATURES_MAX];
} iw_storm_ionosphere;

/* The storm begins at the first 13:00 local time, at the stations' centre, from `start` on. Blobs follow that
 * night. */
iw_storm_ionosphere iw_storm_ionosphere_draw(iw_weather weather, const iw_places *stations, iw_time start,
                                             iw_random *random);

/* 05:00 local time on 9 March 2014, to the hour: a day from then holds the whole of a storm and its blobs. */
iw_time iw_storm_day_start(const iw_places *stations);

/* Refers to `self`. */
iw_background iw_storm_ionosphere_background(const iw_storm_ionosphere *self);

/* What a station with known biases would measure above 5 degrees: the true vertical delay, and noise that
 * grows towards the horizon. `random` is NULL for no noise. Returns how many. */
size_t iw_storm_ionosphere_sample(const iw_storm_ionosphere *self, const iw_constellation *sky,
                                  const iw_place *station, iw_time time, iw_random *random,
                                  iw_ipp ipps[IW_SATS_IN_VIEW_MAX]);

#endif
