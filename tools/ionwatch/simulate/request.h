/* What the command line of `ionwatch simulate` asks for. */
#ifndef IW_TOOLS_SIMULATE_REQUEST_H
#define IW_TOOLS_SIMULATE_REQUEST_H

#include "gnss/place.h"
#include "sim/constellation.h"
#include "sim/disturbance.h"

typedef enum {
    IW_SCENARIO_UNSET,
    IW_SCENARIO_QUIET,
    IW_SCENARIO_RANDOM,
    IW_SCENARIO_SAO_PAULO_2014,
    IW_SCENARIO_CONTINENTAL_QUIET, /* from here on, in the order of iw_weather */
    IW_SCENARIO_NIGHT_BLOBS,
    IW_SCENARIO_MODERATE_STORM,
    IW_SCENARIO_EXTREME_STORM,
} iw_scenario;

typedef struct {
    char **items;
    size_t count, capacity;
} iw_path_list;

/* A front given with --bubble or --wedge. NAN asks for the default. */
typedef struct {
    iw_disturbance plane;
    double direction_deg, lat_deg, lon_deg, after_s;
} iw_front_request;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    iw_time interval;
} iw_station_interval;

typedef struct {
    const char *folder, *profile;
    iw_scenario scenario;
    iw_places stations, sites;
    long seed, count;
    bool has_start;
    iw_time start;
    double hours; /* 0 for the default */
    iw_time interval;
    iw_station_interval *intervals;
    size_t interval_count, interval_capacity;
    iw_front_request *fronts;
    size_t front_count, front_capacity;
    unsigned features;
    double tolerance_scale, shape_gain;
    long user_count;
    bool has_galileo, has_beidou, scintillation, no_rinex;
    double noise_scale, slips_per_hour, outages_per_hour;
    iw_path_list inject, shapes_from;
    iw_time date; /* on which their RTCM recordings start, or 0 */
} iw_simulate_request;

/* False where the program should now end with *exit_status. Either way, clear the request afterwards. */
bool iw_simulate_request_parse(iw_simulate_request *self, int argc, char **argv, int *exit_status);
void iw_simulate_request_clear(iw_simulate_request *self);

iw_time iw_simulate_request_interval(const iw_simulate_request *self, const char *station);
const char *iw_scenario_name(iw_scenario scenario);

static inline bool iw_scenario_is_continental(iw_scenario scenario)
{
    return scenario >= IW_SCENARIO_CONTINENTAL_QUIET;
}

/* "KEY=VALUE,..." as --help lists them. */
bool iw_front_request_parse(iw_front_request *self, iw_disturbance_kind kind, const char *text,
                            iw_error *error);

#endif
