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
    X(BEYOND_THREAT_MODEL, "beyond-threat-model", "a front may be steeper than the threat model allows")     \
    X(DISTURBANCE_NEARBY, "disturbance-nearby", "a disturbance that stations met may have reached the site")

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

/* X(constant, name in the feed, plain words). New causes go at the end. */
#define IW_LIMIT_CAUSES(X)                                                                                   \
    X(WARNING, "warning", "the state is a warning, for its own reason")                                      \
    X(GAP, "gap", "a front could be hiding where no line of sight has been")                                 \
    X(NOISE, "noise", "a front this steep could be hiding in the noise")                                     \
    X(SIGHTING, "sighting", "a disturbance that a station met may be on the site")                           \
    X(FRONT, "front", "a measured front can be on the site")                                                 \
    X(FLOOR, "floor", "the profile allows no lower bound")

#define IW_LIMIT_CONSTANT(constant, name, words) IW_LIMIT_##constant,
typedef enum {
    IW_LIMIT_CAUSES(IW_LIMIT_CONSTANT) IW_LIMIT_CAUSE_COUNT
} iw_limit_cause;

/* Why a bound is no lower. */
typedef struct {
    iw_limit_cause cause;
    bool has_front; /* false: all that follows is 0 */
    double speed_m_s, direction_deg;
    double lat_deg, lon_deg; /* where it was met, or else where it would be hiding */
} iw_limit;

typedef struct {
    iw_sat sat;
    iw_state state;
    iw_reason reason;
    double slope_bound_mm_km;
    double model_slope_mm_km; /* the fixed threat model's, by elevation and hour; no bound is higher */
    bool withdraw;            /* a front may be steeper than the model, so no bound holds */
    iw_limit limit;
    double elevation_deg, azimuth_deg; /* from the site */
    size_t front_count;
    iw_front *fronts;
} iw_sat_verdict;

typedef struct {
    iw_time time;
    iw_place site;
    double valid_for_s;     /* each bound holds from `time` for this long */
    double slope_max_mm_km; /* the threat model's, which holds for any satellite that is not listed */
    double delay_max_m;     /* the threat model's; 0 where it is not known */
    double site_radius_km;  /* each bound also covers pierce points this far from the site's */
    size_t satellite_count;
    iw_sat_verdict *satellites; /* sorted by satellite */
} iw_verdict;

const char *iw_state_name(iw_state state);
const char *iw_reason_name(iw_reason reason);
const char *iw_reason_words(iw_reason reason);
const char *iw_limit_cause_name(iw_limit_cause cause);
const char *iw_limit_cause_words(iw_limit_cause cause);

#endif
