/* What the engine tells its users, whether they read it in the same process or over the network. */
#ifndef IW_ENGINE_FEED_H
#define IW_ENGINE_FEED_H

#include "engine/activity.h"
#include "gnss/orbit_source.h"
#include "gradient/verdict.h"
#include "sbas/grid.h"

enum {
    IW_STATIONS_MAX = 1024,
    IW_SITES_MAX = 512,
};

typedef enum {
    IW_STATION_SILENT,
    IW_STATION_LATE, /* its reports arrive, but too late or with a time that cannot be right */
    IW_STATION_REPORTING,
} iw_station_state;

typedef struct {
    iw_sat sat;
    iw_orbit_status cause;
} iw_uncovered;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    iw_station_state state;
    bool calibrated;
    iw_time last_time; /* of the last report that was used, as are the next two; 0 if none was */
    double interval_s;
    iw_geodetic position;
    uint64_t reports, usable_rates;
    uint64_t late_reports, future_reports, dropped_messages;
    size_t uncovered_count;
    iw_uncovered *uncovered; /* tracked, but of no use for want of a good orbit */
} iw_station_status;

typedef struct {
    iw_time time;   /* the latest epoch; 0 before the first */
    bool heartbeat; /* sent because time passed or the run ended, not because of an epoch */
    bool ended;
    uint64_t dropped_messages;
    size_t station_count;
    iw_station_status *stations; /* sorted by name */
} iw_status;

/* Switch on this without a default, so that the compiler finds each place that a new kind needs. */
typedef enum {
    IW_FEED_GRADIENT,
    IW_FEED_STATUS,
    IW_FEED_SBAS,
    IW_FEED_INDICES,
} iw_feed_kind;

typedef struct {
    iw_feed_kind kind;
    union {
        const iw_verdict *gradient;
        const iw_status *status;
        const iw_grid_update *sbas;
        const iw_indices_update *indices;
    };
} iw_feed_record;

/* The record is valid only during the call. */
typedef void (*iw_feed_handler)(void *context, const iw_feed_record *record);

const char *iw_station_state_name(iw_station_state state);
const char *iw_uncovered_cause_name(iw_orbit_status cause);

#endif
