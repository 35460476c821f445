/* A simulated day of an SBAS: the live grid on a network's simulated delays, and each user's protection
 * levels. */
#ifndef IW_TOOLS_SBAS_AVAILABILITY_H
#define IW_TOOLS_SBAS_AVAILABILITY_H

#include "cluster/checkpoint.h"
#include "sbas/scorecard.h"
#include "sbas/service.h"
#include "sbas/service_area.h"
#include "sim/storm.h"

enum {
    IW_GEOS_MAX = 8
};

typedef struct {
    iw_sbas_settings sbas;
    iw_places stations;
    iw_places sites;
    iw_sbas_operation operations[IW_OPERATION_COUNT];
    bool has_ionosphere;
    iw_weather weather;
    long seed, gps_count, interval_s, udre_stations_min;
    double hours, udre_m, geo_udre_m;
    double geo_lons_deg[IW_GEOS_MAX];
    size_t geo_count;
    iw_service_area area; /* its users take the counts */
    FILE *levels;         /* takes a line for each site and epoch; may be NULL */

    uint64_t epoch_count;
    iw_area_user *site_counts;
    iw_scorecard *gives; /* only its GIVE counts are used */
} iw_sbas_availability;

/* The settings must be loaded, and the area laid out. */
bool iw_sbas_availability_run(iw_sbas_availability *self, iw_checkpoint *checkpoint, iw_error *error);
void iw_sbas_availability_clear(iw_sbas_availability *self);

#endif
