/* What the engine tells its users, whether they read it in the same process or over the network. */
#ifndef IW_ENGINE_FEED_H
#define IW_ENGINE_FEED_H

#include "engine/activity.h"
#include "engine/rates.h"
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
    IW_STATION_EXCLUDED, /* for a fault */
} iw_station_state;

typedef enum {
    IW_FAULT_NONE,
    IW_FAULT_CLOCK,
    IW_FAULT_POSITION,
    IW_FAULT_ORBIT,
    IW_FAULT_RANGES,
    IW_FAULT_FROZEN,
    IW_FAULT_WILD,
    IW_FAULT_FLOOD,
    IW_FAULT_OTHER, /* from a newer estimator */
} iw_fault;

typedef enum {
    IW_RECORD_NONE,
    IW_RECORD_FAILING,
    IW_RECORD_WRITING,
} iw_record_state;

/* What only an estimator knows; the engine leaves it zero. */
typedef struct {
    iw_record_state record;
    uint64_t refused_agents, refused_subscribers; /* connections whose key is not on the list */
    uint64_t impostor_messages;                   /* under another station's key, or a revoked one */
    uint64_t subscriber_stalls;                   /* times that a subscriber's queue filled */
} iw_service_status;

typedef struct {
    iw_sat sat;
    iw_orbit_status cause;
} iw_uncovered;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    iw_station_state state;
    iw_fault fault;
    bool calibrated;
    iw_time last_time; /* of the last report that was used, as are the next two; 0 if none was */
    double interval_s;
    iw_geodetic position;
    uint64_t reports, usable_rates;
    uint64_t late_reports, future_reports, dropped_messages;
    uint64_t withheld_reports; /* timely, but suspect or from an excluded station */
    uint64_t lost_reports;     /* that its agent had to drop */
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
    iw_service_status service;
} iw_status;

/* Switch on this without a default, so that the compiler finds each place that a new kind needs. */
typedef enum {
    IW_FEED_GRADIENT,
    IW_FEED_STATUS,
    IW_FEED_SBAS,
    IW_FEED_INDICES,
    IW_FEED_RATES, /* only on request */
} iw_feed_kind;

typedef struct {
    iw_feed_kind kind;
    union {
        const iw_verdict *gradient;
        const iw_status *status;
        const iw_grid_update *sbas;
        const iw_indices_update *indices;
        const iw_rates *rates;
    };
} iw_feed_record;

/* The record is valid only during the call. */
typedef void (*iw_feed_handler)(void *context, const iw_feed_record *record);

const char *iw_station_state_name(iw_station_state state);
const char *iw_uncovered_cause_name(iw_orbit_status cause);
const char *iw_fault_name(iw_fault fault);
const char *iw_fault_words(iw_fault fault);
const char *iw_record_state_name(iw_record_state state);

/* Why the estimator that sent this heartbeat cannot do its job; NULL if it can. */
const char *iw_status_trouble(const iw_status *status);

#endif
