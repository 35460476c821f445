#include "sbas/preset.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>
#include <zlib.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/settings.h"

enum {
    FORMAT_VERSION = 1
};

extern const iw_embedded_file iw_preset_files[];

static const iw_preset DEFAULTS = {
    .fit = {.method = &iw_kriging,
            .decorrelation_km = 8000,
            .missed_detection_probability = 1e-3,
            .shell_heights_km = {250, 450},
            /* Sakai's Table 1, until a threat model replaces it. */
            .rules = {{&iw_quadratic_fit, 21, IW_METRIC_CNM, {55, 180, 250}, {4.4, 9.4}},
                      {&iw_planar_fit, 10, IW_METRIC_RCM, {0.41, 0.43, 0.45}, {11, 12}},
                      {&iw_planar_fit, 10, IW_METRIC_CNM, {18, 23, 23}, {9.2, 20}},
                      {&iw_zeroth_order_fit, 0, IW_METRIC_FRM, {1600, 2000, INFINITY}, {9.1, 15}}}},
    .elevation_mask_deg = 5,
    .bias_sigma_max_m = 1.5,
    .give_floor_m = 3,
    .undersampled_sigma_m = 4,
    .step_max_s = 1800,
    .lost_point_hold_s = 21600,
    .period_s = 300,
    .systems = "G",
};

static bool parse_version(void *context, const char *key, const char *value, iw_error *error)
{
    (void)context;
    double version = 0.0;
    return (iw_number_parse(value, &version) && version == FORMAT_VERSION) ||
           iw_fail(error, "%s is %s, but this ionwatch reads presets of format %d", key, value,
                   FORMAT_VERSION);
}

static bool parse_method(void *context, const char *key, const char *value, iw_error *error)
{
    iw_fit_settings *fit = context;
    fit->method = iw_fit_method_find(value);
    return fit->method != NULL || iw_fail(error, "unknown %s '%s'", key, value);
}

static bool parse_stations(void *context, const char *key, const char *value, iw_error *error)
{
    iw_filter_line *filter = context;
    while (*(value += strspn(value, " \t,")) != '\0') {
        size_t length = strcspn(value, " \t,");
        if (length >= IW_IPP_NAME_SIZE || filter->station_count == IW_FILTER_STATIONS_MAX) {
            return iw_fail(error, "%s takes up to %d names of up to %d characters", key,
                           IW_FILTER_STATIONS_MAX, IW_IPP_NAME_SIZE - 1);
        }
        memcpy(filter->stations[filter->station_count++], value, length);
        value += length;
    }
    return true;
}

static bool parse_corner(void *context, const char *key, const char *value, iw_error *error)
{
    iw_filter_line *filter = context;
    char lat[32] = "";
    char lon[32] = "";
    char extra = 0;
    iw_geodetic corner = {0};
    if (sscanf(value, "%31[^,],%31s %c", lat, lon, &extra) != 2 || !iw_number_parse(lat, &corner.lat_deg) ||
        !iw_number_parse(lon, &corner.lon_deg) || fabs(corner.lat_deg) > 90 || fabs(corner.lon_deg) > 360) {
        return iw_fail(error, "%s must be LAT,LON in degrees, not '%s'", key, value);
    }
    if (filter->corner_count == IW_FILTER_CORNERS_MAX) {
        return iw_fail(error, "the filter line takes up to %d corners", IW_FILTER_CORNERS_MAX);
    }
    filter->corners[filter->corner_count++] = corner;
    return true;
}

#define NUMBER(section, key, field, low, high)                                                               \
    {                                                                                                        \
        section, key, .number = &(field), .minimum = (low), .maximum = (high)                                \
    }
#define NEEDED(section, key, field, low, high)                                                               \
    {                                                                                                        \
        section, key, .number = &(field), .minimum = (low), .maximum = (high), .required = true              \
    }
#define STORM(section, storm)                                                                                \
    NUMBER(section, "onset_threshold", (storm).onset_threshold, 0.1, 1e6),                                   \
        NUMBER(section, "onset_s", (storm).onset_s, 0, 1e6),                                                 \
        NUMBER(section, "recovery_threshold", (storm).recovery_threshold, 0.1, 1e6),                         \
        NUMBER(section, "recovery_s", (storm).recovery_s, 1, 1e6)

static bool parse(iw_preset *self, const char *path, const char *text, iw_error *error)
{
    iw_fit_settings *fit = &self->fit;
    const iw_setting table[] = {
        {"preset", "format", .parse = parse_version, .required = true},
        {"fit", "method", .parse = parse_method, .context = fit},
        NEEDED("fit", "sigma_nominal_m", fit->sigma_nominal_m, 0.01, 100),
        NEEDED("fit", "sigma_total_m", fit->sigma_total_m, 0.01, 100),
        NUMBER("fit", "decorrelation_km", fit->decorrelation_km, 1, 1e6),
        NEEDED("fit", "radius_min_km", fit->radius_min_km, 1, 6000),
        NEEDED("fit", "radius_max_km", fit->radius_max_km, 1, 6000),
        {"fit", "points_target", .integer = &fit->points_target, .minimum = 4, .maximum = IW_FIT_POINTS_MAX,
         .required = true},
        {"fit", "points_min", .integer = &fit->points_min, .minimum = 4, .maximum = IW_FIT_POINTS_MAX,
         .required = true},
        {"fit", "radius_to_farthest", .flag = &fit->radius_to_farthest},
        NUMBER("fit", "deweighting_km", fit->deweighting_km, 100, 1e6),
        NUMBER("fit", "lower_shell_km", fit->shell_heights_km[0], 100, 2000),
        NUMBER("fit", "upper_shell_km", fit->shell_heights_km[1], 100, 2000),
        NUMBER("measurements", "elevation_mask_deg", self->elevation_mask_deg, 0, 60),
        NUMBER("measurements", "bias_sigma_max_m", self->bias_sigma_max_m, 0.01, 1000),
        NUMBER("measurements", "period_s", self->period_s, 1, 600),
        {"measurements", "systems", .text = self->systems, .text_size = sizeof self->systems},
        {"filter_line", "stations", .parse = parse_stations, .context = &self->filter},
        {"filter_line", "corner", .parse = parse_corner, .context = &self->filter},
        NEEDED("irregularity", "false_alarm_probability", fit->false_alarm_probability, 1e-6, 0.1),
        {"irregularity", "noise_inflation", .flag = &fit->noise_inflation, .required = true},
        NEEDED("irregularity", "threshold", self->irregularity.threshold, 0.1, 1e6),
        NEEDED("irregularity", "hysteresis_s", self->irregularity.hysteresis_s, 0, 1e6),
        {"give", "dynamic_inflation", .flag = &fit->dynamic_inflation, .required = true},
        NUMBER("give", "missed_detection_probability", fit->missed_detection_probability, 1e-6, 0.1),
        {"give", "uninflated", .flag = &fit->uninflated},
        NUMBER("give", "depletion_sigma_m", self->depletion_sigma_m, 0, 13),
        NUMBER("give", "floor_m", self->give_floor_m, 0, 45),
        NUMBER("give", "undersampled_sigma_m", self->undersampled_sigma_m, 0, 13),
        STORM("extreme_storm", self->extreme),
        STORM("moderate_storm", self->moderate),
        NUMBER("gaps", "step_max_s", self->step_max_s, 1, 86400),
        NUMBER("gaps", "lost_point_hold_s", self->lost_point_hold_s, 0, 1e6),
        {0},
    };
    return iw_settings_parse(table, path, text, error);
}

/* A detector is on where its section is present, and then it must be whole. */
static bool settle_storm(iw_storm_settings *storm)
{
    storm->enabled =
        storm->onset_threshold + storm->onset_s + storm->recovery_threshold + storm->recovery_s > 0;
    return !storm->enabled || (storm->recovery_threshold > 0 && storm->recovery_s > 0 &&
                               storm->recovery_threshold <= storm->onset_threshold);
}

bool iw_systems_are_valid(const char *letters)
{
    return letters[0] != '\0' && letters[strspn(letters, IW_SYSTEM_LETTERS)] == '\0';
}

/* NULL if the values agree with one another. */
static const char *contradiction(iw_preset *self)
{
    const iw_fit_settings *fit = &self->fit;
    if (fit->sigma_nominal_m > fit->sigma_total_m) {
        return "sigma_nominal_m is above sigma_total_m";
    }
    if (fit->radius_min_km > fit->radius_max_km) {
        return "radius_min_km is above radius_max_km";
    }
    if (fit->points_min > fit->points_target) {
        return "points_min is above points_target";
    }
    if (!settle_storm(&self->extreme) || !settle_storm(&self->moderate)) {
        return "a storm detector needs recovery_s, and a recovery_threshold no higher than its "
               "onset_threshold";
    }
    if (self->filter.station_count > 0 && self->filter.corner_count < 2) {
        return "the filter line needs two corners or more";
    }
    if (self->period_s > self->step_max_s) {
        return "period_s is above step_max_s";
    }
    return iw_systems_are_valid(self->systems) ? NULL : "systems takes letters from " IW_SYSTEM_LETTERS;
}

static bool fail_unknown(const char *name, iw_error *error)
{
    iw_error_set(error, "preset '%s' is neither a file nor one of:", name);
    for (const iw_embedded_file *file = iw_preset_files; file->name != NULL; file++) {
        iw_error_set(error, "%s %.*s", error->message, (int)strcspn(file->name, "."), file->name);
    }
    return false;
}

bool iw_preset_load(iw_preset *self, const char *name, iw_error *error)
{
    name = name != NULL ? name : IW_PRESET_DEFAULT;
    char file_name[64];
    snprintf(file_name, sizeof file_name, "%s.ini", name);
    const iw_embedded_file *built_in = iw_embedded_find(iw_preset_files, file_name);
    if (built_in == NULL && access(name, F_OK) != 0) {
        return fail_unknown(name, error);
    }
    char *text = built_in != NULL ? iw_duplicate_text(built_in->text) : iw_settings_read_text(name, error);
    *self = DEFAULTS;
    bool parsed = text != NULL && parse(self, name, text, error);
    self->text_checksum = parsed ? crc32_z(0, (const Bytef *)text, strlen(text)) : 0;
    free(text);
    const char *cause = parsed ? contradiction(self) : NULL;
    return cause != NULL ? iw_fail_at(error, name, 0, "%s", cause) : parsed;
}

static double degrees_east_of(double lon_deg, double origin_deg)
{
    return fmod(lon_deg - origin_deg + 720.0, 360.0);
}

static bool is_south_of(const iw_filter_line *line, iw_vector point)
{
    for (size_t i = 1; i < line->corner_count; i++) {
        iw_geodetic west = line->corners[i - 1];
        iw_geodetic east = line->corners[i];
        double share = degrees_east_of(iw_point_lon_deg(point), west.lon_deg) /
                       degrees_east_of(east.lon_deg, west.lon_deg);
        if (share <= 1.0) {
            return iw_point_lat_deg(point) < west.lat_deg + share * (east.lat_deg - west.lat_deg);
        }
    }
    return false;
}

bool iw_preset_can_fit(const iw_preset *self, const iw_ipp *ipp, const char *path, iw_error *error)
{
    return self->fit.method != &iw_two_shell_fit || iw_ipp_has_origin(ipp) ||
           iw_fail_at(error, path, 0,
                      "the two-shell fit needs station_lat_deg and station_lon_deg, which %s lacks",
                      ipp->station);
}

bool iw_preset_finds_settled(const iw_preset *self, const iw_ipp *ipp)
{
    return iw_ipp_bias_variance_m2(ipp) <= self->bias_sigma_max_m * self->bias_sigma_max_m;
}

bool iw_preset_admits(const iw_preset *self, const iw_ipp *ipp)
{
    return iw_preset_finds_settled(self, ipp) && iw_preset_admits_place(self, ipp);
}

bool iw_preset_admits_place(const iw_preset *self, const iw_ipp *ipp)
{
    if (ipp->elevation_deg < self->elevation_mask_deg ||
        (self->fit.method == &iw_two_shell_fit && !iw_ipp_has_origin(ipp))) {
        return false;
    }
    for (size_t i = 0; i < self->filter.station_count; i++) {
        if (strcasecmp(self->filter.stations[i], ipp->station) == 0) {
            return !is_south_of(&self->filter, ipp->pierce);
        }
    }
    return true;
}
