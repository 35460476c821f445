/* The stations, and each satellite's tracks, as the reports have built them up. */
#ifndef IW_GRADIENT_NETWORK_H
#define IW_GRADIENT_NETWORK_H

#include "gradient/neighbours.h"
#include "gradient/sky.h"

typedef struct {
    iw_station_label label;
    iw_time last_report;
    double interval_s;
    const iw_station_thresholds *thresholds, *step_thresholds; /* for that interval, and for its averages */
} iw_network_station;

/* Starts zeroed; release with iw_network_clear. */
typedef struct {
    size_t threads_max; /* 0 counts as 1 */
    iw_time time;
    iw_time last_sighting;
    iw_network_station *stations; /* in the order in which they first reported */
    size_t *by_name;
    size_t station_count, station_capacity, by_name_capacity;
    iw_sky skies[IW_SAT_COUNT];
} iw_network;

void iw_network_update(iw_network *self, iw_time time, const iw_report *const *reports, size_t report_count,
                       const iw_thresholds *thresholds, iw_track_context context);

/* Of the stations that have reported lately. */
iw_neighbours iw_network_neighbours(const iw_network *self, iw_vector point,
                                    const iw_monitor_settings *settings);

void iw_network_clear(iw_network *self);

#endif
