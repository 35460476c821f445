/* What the monitor tells one site about one epoch. */
#ifndef IW_GRADIENT_VERDICT_H
#define IW_GRADIENT_VERDICT_H

#include <stddef.h>

#include "base/gps_time.h"
#include "gnss/place.h"
#include "gnss/satellite.h"

typedef enum {
    IW_STATE_WARNING,
    IW_STATE_ESTIMATE,
    IW_STATE_MDG,
    IW_STATE_COUNT,
} iw_state;

/* X(constant, name in the feed, plain words). New reasons go at the end. */
#define IW_REASONS(X)                                                                                        \
    X(NO_DATA, "no-data", "no station near the site has a rate for this satellite")                          \
    X(TOO_FEW_STATIONS, "too-few-stations", "fewer than three nearby stations see the disturbance")          \
    X(NOT_CONVERGED, "not-converged", "the correlation between stations has not settled")                    \
    X(LOW_CORRELATION, "low-correlation", "the stations do not see the same disturbance")                    \
    X(POOR_GEOMETRY, "poor-geometry", "the stations' geometry cannot fix the front's velocity")              \
    X(SIMULTANEOUS, "simultaneous", "the disturbance arrived everywhere at once, as a flare does")           \
    X(INCONSISTENT, "inconsistent", "no single front of the threat model fits what the stations saw")        \
    X(LOSS_OF_LOCK, "loss-of-lock", "stations lost lock or slipped repeatedly")                              \
    X(HOLD, "hold", "a warning ended less than two minutes ago")                                             \
    X(FRONT_MAY_REMAIN, "front-may-remain", "a front seen earlier may be on the site now")                   \
    X(LEVELS_DISAGREE, "levels-disagree",                                                                    \
      "the stations' delays differ by more than a quiet ionosphere allows")                                  \
    X(CONVERGED, "converged", "a front has been measured")                                                   \
    X(QUIET, "quiet", "no station detects a disturbance")                                                    \
    X(BEYOND_THREAT_MODEL, "beyond-threat-model", "a measured front is steeper than the threat model allows")

#define IW_REASON_CONSTANT(constant, name, words) IW_REASON_##constant,
typedef enum {
    IW_REASONS(IW_REASON_CONSTANT) IW_REASON_COUNT
} iw_reason;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    double slope_mm_km; /* the steepest so far, with sign */
    double overbound_mm_km;
    double width_km; /* final once passed */
    bool passed;
    double correlation; /* with the front's first station */
    double delay_s;     /* after the front's first station */
} iw_front_station;

typedef struct {
    uint32_t id;
    double speed_m_s, speed_sigma_m_s;
    double direction_deg, direction_sigma_deg;
    double lat_deg, lon_deg; /* a point of the shell that the wall's first-met edge crosses now */
    size_t station_count;
    iw_front_station *stations;
} iw_front;

typedef struct {
    iw_sat sat;
    iw_state state;
    iw_reason reason;
    double slope_bound_mm_km;
    double elevation_deg, azimuth_deg; /* from the site */
    size_t front_count;
    iw_front *fronts;
} iw_sat_verdict;

typedef struct {
    iw_time time;
    iw_place site;
    double valid_for_s;     /* each bound holds from `time` for this long */
    double slope_max_mm_km; /* the threat model's, which holds for any satellite that is not listed */
    size_t satellite_count;
    iw_sat_verdict *satellites; /* sorted by satellite */
} iw_verdict;

const char *iw_state_name(iw_state state);
const char *iw_reason_name(iw_reason reason);
const char *iw_reason_words(iw_reason reason);

#endif
