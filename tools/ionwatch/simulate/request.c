#include "simulate/request.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/options.h"
#include "formats/dataset.h"
#include "sim/draw.h"

static const char DESCRIPTION[] =
    "Writes SIMULATED RINEX 3 for a network, its orbits, and truth.jsonl, which says what was on each\n"
    "pierce point. The same options and seed give the same files.\n\n"
    "A front is KEY=VALUE,... with vertical_slope_mm_km, width_km, speed_m_s, direction_deg and, for a\n"
    "bubble, length_km (both walls included). Optional: a bubble's trailing_width_km; lat_deg and lon_deg,\n"
    "which the leading edge reaches after_s into the run (the network's centre, halfway through).\n"
    "For a plume: tip_km, taper_km and fade_km; height_km, thickness_km and lean; born_s and growth_s;\n"
    "turns_s and turning_s. Like after_s, born_s and turns_s count from the start of the run.\n\n"
    "The scenarios continental-quiet, night-blobs, moderate-storm and extreme-storm are for SBAS: by "
    "default\n"
    "24 hours of 38 stations in North America at 30 s. They add ipps.csv and igps.csv for 'ionwatch "
    "grid'.\n\n" IW_HARD_FEATURES_HELP "\n\n"
    "  ionwatch simulate -o night --scenario sao-paulo-2014\n"
    "  ionwatch simulate -o hard --seed 7 --hard all --scintillation\n"
    "  ionwatch simulate -o one --wedge vertical_slope_mm_km=200,width_km=40,speed_m_s=100,direction_deg=58";

static const char *const SCENARIOS[] = {"",
                                        "quiet",
                                        "random",
                                        "sao-paulo-2014",
                                        "continental-quiet",
                                        "night-blobs",
                                        "moderate-storm",
                                        "extreme-storm"};

const char *iw_scenario_name(iw_scenario scenario)
{
    return SCENARIOS[scenario];
}

static bool parse_scenario(void *context, const char *text, iw_error *error)
{
    for (size_t index = 1; index < IW_COUNT(SCENARIOS); index++) {
        if (strcmp(text, SCENARIOS[index]) == 0) {
            *(iw_scenario *)context = (iw_scenario)index;
            return true;
        }
    }
    return iw_fail(error,
                   "'%s' is not quiet, random, sao-paulo-2014, continental-quiet, night-blobs, "
                   "moderate-storm or extreme-storm",
                   text);
}

static bool parse_start(void *context, const char *text, iw_error *error)
{
    iw_simulate_request *self = context;
    self->has_start = true;
    return iw_time_parse(text, &self->start) ||
           iw_fail(error, "'%s' is not a GPS time such as 2014-03-10T00:54:00", text);
}

static bool check_station_name(const char *name, iw_error *error)
{
    return iw_station_name_is_valid(name) ||
           iw_fail(error, "a station's name is four capitals or digits, not '%s'", name);
}

static bool parse_station(void *context, const char *text, iw_error *error)
{
    iw_places *stations = context;
    return iw_places_add_text(stations, text, error) &&
           check_station_name(stations->items[stations->count - 1].name, error);
}

static bool parse_interval(void *context, const char *text, iw_error *error)
{
    iw_simulate_request *self = context;
    const char *equals = strchr(text, '=');
    double interval_s = 0.0;
    if (!iw_number_parse_within(equals ? equals + 1 : text, (iw_number_range){1, 300, true}, &interval_s,
                                error)) {
        return false;
    }
    if (!equals) {
        self->interval = iw_time_from_seconds(interval_s);
        return true;
    }
    char name[IW_PLACE_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    if (!check_station_name(name, error)) {
        return false;
    }
    self->intervals = iw_reserve(self->intervals, &self->interval_capacity, self->interval_count + 1,
                                 sizeof *self->intervals);
    iw_station_interval *entry = &self->intervals[self->interval_count++];
    memcpy(entry->station, name, sizeof entry->station);
    entry->interval = iw_time_from_seconds(interval_s);
    return true;
}

iw_time iw_simulate_request_interval(const iw_simulate_request *self, const char *station)
{
    for (size_t index = self->interval_count; index > 0; index--) {
        if (strcmp(self->intervals[index - 1].station, station) == 0) {
            return self->intervals[index - 1].interval;
        }
    }
    return self->interval;
}

static bool add_front(iw_simulate_request *self, iw_disturbance_kind kind, const char *text, iw_error *error)
{
    self->fronts =
        iw_reserve(self->fronts, &self->front_capacity, self->front_count + 1, sizeof *self->fronts);
    return iw_front_request_parse(&self->fronts[self->front_count++], kind, text, error);
}

static bool parse_bubble(void *context, const char *text, iw_error *error)
{
    return add_front(context, IW_DISTURBANCE_BUBBLE, text, error);
}

static bool parse_wedge(void *context, const char *text, iw_error *error)
{
    return add_front(context, IW_DISTURBANCE_WEDGE, text, error);
}

static bool parse_features(void *context, const char *text, iw_error *error)
{
    return iw_hard_features_parse(text, context, error);
}

static void add_path(iw_path_list *paths, const char *path)
{
    paths->items = iw_reserve(paths->items, &paths->capacity, paths->count + 1, sizeof *paths->items);
    paths->items[paths->count++] = (char *)path;
}

static bool parse_path(void *context, const char *text, iw_error *error)
{
    add_path(context, text);
    return text[0] != '\0' || iw_fail(error, "the path is empty");
}

static bool shapes_receivers(const iw_simulate_request *self)
{
    return self->stations.count > 0 || self->interval != 0 || self->interval_count > 0 || self->has_galileo ||
           self->has_beidou || self->scintillation || self->noise_scale != 1.0 ||
           self->slips_per_hour > 0.0 || self->outages_per_hour > 0.0;
}

/* NULL where the options agree. */
static const char *find_conflict(const iw_simulate_request *self, size_t operand_count)
{
    bool is_injecting = self->inject.count > 0;
    bool has_shapes = self->shapes_from.count > 0;
    if (!self->folder || self->folder[0] == '\0') {
        return "-o DIR is needed: the folder to write";
    }
    if (operand_count > 0 && is_injecting == has_shapes) {
        return "a PATH belongs to --inject or --shapes-from; with both, repeat the option before each";
    }
    if (is_injecting && (shapes_receivers(self) || self->scenario >= IW_SCENARIO_SAO_PAULO_2014)) {
        return "with --inject the recording sets the stations, satellites, intervals and noise";
    }
    if ((has_shapes || self->count > 0) && self->scenario != IW_SCENARIO_RANDOM) {
        return "--shapes-from and --count go with --scenario random";
    }
    if ((self->no_rinex || self->user_count > 0) && !iw_scenario_is_continental(self->scenario)) {
        return "--no-rinex and --users go with the scenarios for SBAS";
    }
    if (self->front_count > 0 && iw_scenario_is_continental(self->scenario)) {
        return "the scenarios for SBAS take no --bubble or --wedge";
    }
    if (self->shape_gain != 1.0 && !has_shapes) {
        return "--shape-gain goes with --shapes-from";
    }
    if (self->features != 0 &&
        (has_shapes || (self->scenario != IW_SCENARIO_RANDOM && self->front_count == 0))) {
        return "--hard applies to random or given wedges and bubbles, and there are none";
    }
    return NULL;
}

static bool finish(iw_simulate_request *self, const iw_usage *usage, const iw_operands *operands,
                   int *exit_status)
{
    if (self->scenario == IW_SCENARIO_UNSET) {
        bool has_only_fronts = self->front_count > 0 && self->shapes_from.count == 0 && self->count == 0;
        self->scenario = has_only_fronts ? IW_SCENARIO_QUIET : IW_SCENARIO_RANDOM;
    }
    const char *conflict = find_conflict(self, operands->count);
    if (conflict) {
        *exit_status = iw_exit_usage(usage, conflict);
        return false;
    }
    for (size_t index = 0; index < operands->count; index++) {
        add_path(self->inject.count > 0 ? &self->inject : &self->shapes_from, operands->values[index]);
    }
    bool is_continental = iw_scenario_is_continental(self->scenario);
    self->profile = self->profile ? self->profile : is_continental ? "north-america" : "sao-paulo";
    self->hours = self->hours == 0.0 && is_continental ? 24.0 : self->hours;
    self->interval = self->interval != 0 ? self->interval : (is_continental ? 30 : 15) * IW_SECOND;
    self->count = self->count != 0 ? self->count : 1;
    return true;
}

bool iw_simulate_request_parse(iw_simulate_request *self, int argc, char **argv, int *exit_status)
{
    *self = (iw_simulate_request){.seed = 1, .tolerance_scale = 1.0, .shape_gain = 1.0, .noise_scale = 1.0};
    const iw_option run[] = {
        {"output", "DIR", "the folder to write", 'o', .text = &self->folder},
        {"scenario", "NAME", "random (default), quiet (default with fronts), sao-paulo-2014, or see above",
         .parse = parse_scenario, .context = &self->scenario},
        {"profile", "NAME|FILE", "threat model, stations and sites (sao-paulo)", .text = &self->profile},
        {"station", "NAME=LAT,LON,HEIGHT", "a station, in place of the profile's; repeatable",
         .parse = parse_station, .context = &self->stations},
        {"site", "NAME=LAT,LON,HEIGHT", "a place to give the truth for; repeatable",
         .parse = iw_places_add_text, .context = &self->sites},
        {"seed", "N", "of everything random (1)", .integer = &self->seed, .maximum = 4294967295.0},
        {"start", "TIME", "GPS time (2014-03-09T23:15:00)", .parse = parse_start, .context = self},
        {"hours", "H", "length of the run (3)", .number = &self->hours, .minimum = 0.01, .maximum = 168},
        {"no-rinex", NULL, "in the scenarios for SBAS, write only the tables", .flag = &self->no_rinex},
        {"users", "N", "in those, add users.csv: the delays of N more stations", .integer = &self->user_count,
         .minimum = 1, .maximum = 1000},
        {0},
    };
    const iw_option ionosphere[] = {
        {"bubble", "FRONT", "add a double-wedge bubble; repeatable", .parse = parse_bubble, .context = self},
        {"wedge", "FRONT", "add a single wedge; repeatable", .parse = parse_wedge, .context = self},
        {"count", "N", "random disturbances or trains, spread over the run (1)", .integer = &self->count,
         .minimum = 1, .maximum = 100},
        {"hard", "FEATURE,...", "departures from the plain wedge or bubble", .parse = parse_features,
         .context = &self->features},
        {"tolerance-scale", "X", "above 1, fronts curve and change more than the model allows (1)",
         .number = &self->tolerance_scale, .minimum = 0.01, .maximum = 20},
        {"shapes-from", "PATH...", "draw the shapes of bubbles from this recording", .parse = parse_path,
         .context = &self->shapes_from},
        {"shape-gain", "X", "multiply the depth of those shapes (1)", .number = &self->shape_gain,
         .minimum = 0.1, .maximum = 20},
        {"inject", "PATH...", "add the disturbances to this recording", .parse = parse_path,
         .context = &self->inject},
        iw_date_option(&self->date),
        {0},
    };
    const iw_option receivers[] = {
        {"interval", "[NAME=]SECONDS", "of all stations (15), or of one; repeatable", .parse = parse_interval,
         .context = self},
        {"galileo", NULL, "add 24 Galileo satellites to the 31 of GPS", .flag = &self->has_galileo},
        {"beidou", NULL, "add 24 BeiDou satellites", .flag = &self->has_beidou},
        {"noise-scale", "X", "noise and multipath against a geodetic station's (1)",
         .number = &self->noise_scale, .maximum = 20},
        {"scintillation", NULL, "phase noise, slips and loss of lock inside disturbances",
         .flag = &self->scintillation},
        {"slips-per-hour", "N", "random cycle slips on each satellite (0)", .number = &self->slips_per_hour,
         .maximum = 100},
        {"outages-per-hour", "N", "outages of each station, 1 to 30 minutes long (0)",
         .number = &self->outages_per_hour, .maximum = 10},
        {0},
    };
    const iw_usage usage = {.synopsis = "ionwatch simulate -o DIR",
                            .description = DESCRIPTION,
                            .tables = {run, ionosphere, receivers},
                            .operand_name = "PATH"};
    iw_operands operands;
    return iw_options_parse(&usage, argc, argv, &operands, exit_status) &&
           finish(self, &usage, &operands, exit_status);
}

void iw_simulate_request_clear(iw_simulate_request *self)
{
    iw_places_clear(&self->stations);
    iw_places_clear(&self->sites);
    free(self->intervals);
    free(self->fronts);
    free(self->inject.items);
    free(self->shapes_from.items);
}
