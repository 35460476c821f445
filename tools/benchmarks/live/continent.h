/* A simulated network over the conterminous United States. It makes reports directly, without observations,
 * so that the load costs far less than the estimator that takes it. */
#ifndef LIVE_CONTINENT_H
#define LIVE_CONTINENT_H

#include "gradient/profile.h"
#include "station/thresholds.h"

/* The monitor averages faster data into steps of this length, so it fills the memory as 1 Hz does. */
#define WARM_UP_INTERVAL (10 * IW_SECOND)

typedef struct continent continent;

typedef struct {
    const iw_profile *profile;
    size_t station_count, site_count, front_count;
    uint64_t seed;
    iw_time start, crossing_time, end; /* each front is on some site at `crossing_time` */
} continent_settings;

/* Twelve stations stand within 100 km of each site, as far as there are enough. The rest are anywhere. */
continent *continent_new(const continent_settings *settings);
void continent_destroy(continent *self);

const iw_places *continent_stations(const continent *self);
const iw_places *continent_sites(const continent *self);

/* Its rates span the time since the station's last report. Valid until the next call. */
const iw_report *continent_report(continent *self, size_t station, iw_time time);

/* Writes thresholds for every station, for the warm-up's interval and for 1 Hz. Call it before any report. */
bool continent_calibrate(continent *self, const char *path, iw_error *error);

#endif
