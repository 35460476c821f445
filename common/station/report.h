/* What an agent tells the estimator about one epoch. */
#ifndef IW_STATION_REPORT_H
#define IW_STATION_REPORT_H

#include "gnss/observation.h"
#include "gnss/orbit_source.h"
#include "gnss/place.h"

enum {
    IW_PAIR_NAME_SIZE = 2 * IW_SIGNAL_NAME_SIZE
};

typedef enum {
    IW_RATE_UNTRACKED, /* above the horizon, but without dual-frequency phase */
    IW_RATE_START,     /* first epoch of a pass, or of another pair of signals */
    IW_RATE_GAP,       /* first epoch after missing ones */
    IW_RATE_SLIP,
    IW_RATE_OK,
} iw_rate_flag;

typedef struct {
    iw_sat sat;
    iw_rate_flag flag;
    char signals[IW_PAIR_NAME_SIZE]; /* "L1C/L2W"; empty if untracked */
    double rate_mm_s;                /* slant, over the report's interval; NAN unless IW_RATE_OK */

    iw_orbit_status orbit;
    iw_vector satellite_m; /* only with IW_ORBIT_OK */
    iw_sight sight;        /* only with IW_ORBIT_OK: iw_sight_to(station, satellite_m) */

    /* Slant delay, carrier levelled to code over the arc so far. Both code biases are still in it. */
    char codes[IW_PAIR_NAME_SIZE]; /* "C1C/C2W"; empty if there is no level */
    double level_m;                /* NAN if there is none */
    double level_sigma_m;          /* from code noise and multipath */
    double level_per_code_m;       /* metres of level for each metre of (second code - first code) */
} iw_sample;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    bool has_position;
    iw_geodetic position;
    iw_time time;      /* snapped to the nominal epoch, so that stations align */
    double interval_s; /* what the rates span; 0 at the first epoch */
    /* Half the interquartile range of the satellites' range rates, measured less expected; 0 if unknown. */
    double range_misfit_m_s;
    size_t sample_count;
    iw_sample *samples; /* sorted by satellite; at most IW_SATS_IN_VIEW_MAX; owned by the report's maker */
} iw_report;

#endif
