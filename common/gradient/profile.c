#include "gradient/profile.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "base/settings.h"
#include "gnss/geomagnetic.h"

extern const iw_embedded_file iw_built_in_profiles[];

enum {
    FORMAT_VERSION = 1,
};

/* Nearer to the poles, the lines of constant dip turn too quickly to give a drift. */
static const double DIP_LATITUDE_MAX_DEG = 55.0;

static const iw_profile DEFAULTS = {
    .name = "custom",
    .threat = {.direction_spread_deg = 180.0,
               .curvature_radius_min_km = 3000.0,
               .speed_change_per_hour = 0.1,
               .slope_change_per_hour = 0.2,
               .slope_spread = 0.1,
               .extent_equatorward_km = 1000.0,
               .fade_equatorward_km = 600.0,
               .extent_poleward_km = 50.0,
               .fade_poleward_km = 50.0,
               .height_min_km = IW_SHELL_HEIGHT_KM,
               .height_max_km = IW_SHELL_HEIGHT_KM},
    .day = {.sunrise_h = 6.0, .sunset_h = 18.0, .morning_margin_h = 4.0},
    .monitor = {.reach_km = 400.0,
                .memory_s = 10800.0,
                .hold_s = 120.0,
                .lock_elevation_deg = 15.0,
                .site_radius_km = 15.0,
                .bound_floor_mm_km = 50.0},
};

static bool parse_text(iw_profile *self, const char *path, const char *text, iw_error *error);

/* In any case of letters, unless that would hide the user's own file at `path`, which may be NULL. */
static const iw_embedded_file *find_built_in(const char *name, const char *extension, const char *path)
{
    char file_name[2 * IW_TABLE_NAME_SIZE];
    snprintf(file_name, sizeof file_name, "%s%s", name, extension);
    if (path == NULL || access(path, F_OK) != 0) {
        for (char *letter = file_name; *letter != '\0'; letter++) {
            *letter = (char)tolower((unsigned char)*letter);
        }
    }
    return iw_embedded_find(iw_built_in_profiles, file_name);
}

static bool fail_unknown(const char *name, iw_error *error)
{
    iw_error_set(error, "'%s' is not a built-in profile; those are", name);
    for (const iw_embedded_file *file = iw_built_in_profiles; file->name != NULL; file++) {
        const char *extension = strstr(file->name, ".ini");
        if (extension != NULL) {
            iw_error_set(error, "%s %.*s", error->message, (int)(extension - file->name), file->name);
        }
    }
    return false;
}

static bool parse_extends(void *context, const char *key, const char *value, iw_error *error)
{
    iw_profile *self = context;
    const iw_embedded_file *file = find_built_in(value, ".ini", NULL);
    if (file == NULL) {
        return fail_unknown(value, error);
    }
    if (self->threat.slope_max_mm_km != 0.0) {
        return iw_fail(error, "%s must come once, before the settings that it would replace", key);
    }
    char name[sizeof self->name];
    memcpy(name, self->name, sizeof name);
    bool parsed = parse_text(self, file->name, file->text, error);
    memcpy(self->name, name, sizeof name);
    return parsed;
}

static bool parse_position(void *position, const char *key, const char *value, iw_error *error)
{
    (void)key;
    return iw_geodetic_parse(value, position, error);
}

static bool parse_site(void *places, const char *key, const char *value, iw_error *error)
{
    iw_geodetic position;
    return iw_geodetic_parse(value, &position, error) && iw_places_add(places, key, position, error);
}

static bool parse_station(void *places, const char *key, const char *value, iw_error *error)
{
    char name[IW_STATION_NAME_SIZE];
    return iw_station_name_parse(name, key, error) && parse_site(places, name, value, error);
}

static bool parse_text(iw_profile *self, const char *path, const char *text, iw_error *error)
{
    long format = 0;
#define NUMBER(section, key, low, high)                                                                      \
    {                                                                                                        \
#section, #key, .number = &self->section.key, .minimum = (low), .maximum = (high)                    \
    }
    const iw_setting table[] = {
        {"profile", "format", .integer = &format, .minimum = 1, .maximum = FORMAT_VERSION, .required = true},
        {"profile", "name", .text = self->name, .text_size = sizeof self->name},
        {"profile", "rough_positions", .flag = &self->has_rough_positions},
        {"profile", "extends", .parse = parse_extends, .context = self},
        NUMBER(threat, slope_low_mm_km, 1, 5000),
        NUMBER(threat, elevation_low_deg, 0, 90),
        NUMBER(threat, slope_max_mm_km, 10, 2000),
        NUMBER(threat, elevation_high_deg, 0, 90),
        NUMBER(threat, speed_min_m_s, 0, 3000),
        NUMBER(threat, speed_max_m_s, 1, 3000),
        NUMBER(threat, direction_deg, 0, 360),
        NUMBER(threat, direction_spread_deg, 0, 180),
        NUMBER(threat, width_min_km, 1, 2000),
        NUMBER(threat, width_max_km, 1, 2000),
        NUMBER(threat, delay_max_m, 1, 200),
        NUMBER(threat, length_min_km, 2, 5000),
        NUMBER(threat, length_max_km, 2, 5000),
        NUMBER(threat, curvature_radius_min_km, 500, 1e6),
        NUMBER(threat, speed_change_per_hour, 0, 1),
        NUMBER(threat, slope_change_per_hour, 0, 5),
        NUMBER(threat, slope_spread, 0, 5),
        NUMBER(threat, extent_equatorward_km, 0, 2000),
        NUMBER(threat, extent_poleward_km, 0, 2000),
        NUMBER(threat, fade_equatorward_km, 1, 1e6),
        NUMBER(threat, fade_poleward_km, 1, 1e6),
        NUMBER(threat, height_min_km, 200, 800),
        NUMBER(threat, height_max_km, 200, 800),
        {"threat", "wedges", .flag = &self->threat.has_wedges},
        {"threat", "bubbles", .flag = &self->threat.has_bubbles},
        {"threat", "direction_centre", .parse = parse_position, .context = &self->direction_centre},
        {"threat", "direction_radius_km", .number = &self->direction_radius_km, .maximum = 20000},
        {"threat", "magnetic_east_elsewhere", .flag = &self->follows_magnetic_east},
        NUMBER(day, slope_max_mm_km, 10, 2000),
        NUMBER(day, sunrise_h, 0, 12),
        NUMBER(day, sunset_h, 12, 24),
        NUMBER(day, morning_margin_h, 0, 12),
        NUMBER(monitor, reach_km, 10, 600),
        NUMBER(monitor, memory_s, 600, 14400),
        NUMBER(monitor, hold_s, 0, 3600),
        NUMBER(monitor, lock_elevation_deg, 0, 90),
        {"monitor", "quiet_gradient_mm_km", .number = &self->monitor.quiet_sky.gradient_mm_km, .minimum = 1,
         .maximum = 200},
        {"monitor", "quiet_roughness_m", .number = &self->monitor.quiet_sky.roughness_m, .minimum = 0.01,
         .maximum = 10},
        NUMBER(monitor, site_radius_km, 0, 50),
        NUMBER(monitor, bound_floor_mm_km, 10, 2000),
        {"overbound", "refined", .text = self->overbound_names[IW_METHOD_REFINED],
         .text_size = IW_TABLE_NAME_SIZE},
        {"overbound", "paper", .text = self->overbound_names[IW_METHOD_PAPER],
         .text_size = IW_TABLE_NAME_SIZE},
        {"stations", NULL, .parse = parse_station, .context = &self->stations},
        {"sites", NULL, .parse = parse_site, .context = &self->sites},
        {0},
    };
#undef NUMBER
    return iw_settings_parse(table, path, text, error);
}

static bool load(iw_profile *self, const char *name_or_path, iw_error *error)
{
    const iw_embedded_file *file = find_built_in(name_or_path, ".ini", name_or_path);
    if (file != NULL) {
        return parse_text(self, file->name, file->text, error);
    }
    if (strpbrk(name_or_path, "./") == NULL && access(name_or_path, F_OK) != 0) {
        return fail_unknown(name_or_path, error);
    }
    char *text = iw_settings_read_text(name_or_path, error);
    bool parsed = text != NULL && parse_text(self, name_or_path, text, error);
    free(text);
    return parsed;
}

iw_profile *iw_profile_load_untabled(const char *name_or_path, iw_error *error)
{
    iw_profile *self = iw_allocate(1, sizeof *self);
    *self = DEFAULTS;

    bool valid = load(self, name_or_path, error) &&
                 (iw_threat_check(&self->threat, error) ||
                  iw_fail_at(error, name_or_path, 0, "[threat] %s", error->message));
    if (!valid) {
        iw_profile_destroy(self);
        return NULL;
    }
    return self;
}

/* A table's file is found from the folder of the profile that names it. */
static iw_overbound *load_table(const iw_profile *self, const char *profile_path, iw_method method,
                                iw_error *error)
{
    const char *name = self->overbound_names[method];
    const char *slash = strrchr(profile_path, '/');
    int folder_length = slash != NULL && name[0] != '/' ? (int)(slash - profile_path) + 1 : 0;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s%s", folder_length, profile_path, name);
    const iw_embedded_file *file = find_built_in(name, ".overbound", path);
    if (file != NULL) {
        return iw_overbound_parse(file->name, file->text, &self->threat, method, error);
    }
    char *text = iw_settings_read_text(path, error);
    iw_overbound *table = text != NULL ? iw_overbound_parse(path, text, &self->threat, method, error) : NULL;
    free(text);
    return table;
}

iw_profile *iw_profile_load(const char *name_or_path, iw_error *error)
{
    iw_profile *self = iw_profile_load_untabled(name_or_path, error);
    for (iw_method method = 0; self != NULL && method < IW_METHOD_COUNT; method++) {
        const char *name = self->overbound_names[method];
        if (name[0] == '\0' || strcasecmp(name, "none") == 0) {
            continue;
        }
        self->overbounds[method] = load_table(self, name_or_path, method, error);
        if (self->overbounds[method] == NULL) {
            iw_error_set_at(
                error, name_or_path, 0,
                "[overbound] %s: %s. Derive one with 'ionwatch calibrate overbound', or set it to none",
                iw_method_name(method), error->message);
            iw_profile_destroy(self);
            return NULL;
        }
    }
    return self;
}

iw_threat_model iw_profile_threat_at(const iw_profile *self, iw_vector point)
{
    iw_threat_model threat = self->threat;
    iw_vector centre = iw_point_at(self->direction_centre.lat_deg, self->direction_centre.lon_deg);
    if (self->direction_radius_km > 0.0 && iw_ground_distance_km(centre, point) > self->direction_radius_km) {
        bool follows =
            self->follows_magnetic_east && fabs(iw_dip_latitude_deg(point)) <= DIP_LATITUDE_MAX_DEG;
        threat.direction_deg = follows ? iw_magnetic_east_deg(point) : threat.direction_deg;
        threat.direction_spread_deg = follows ? threat.direction_spread_deg : 180.0;
    }
    return threat;
}

const iw_places *iw_profile_surveyed(const iw_profile *self)
{
    static const iw_places NONE = {0};
    return self->has_rough_positions ? &NONE : &self->stations;
}

bool iw_profile_is_day(const iw_profile *self, iw_vector point, iw_time time, iw_time span)
{
    const iw_day_model *day = &self->day;
    double hour =
        fmod(iw_time_to_seconds(time % IW_DAY) / 3600.0 + iw_point_lon_deg(point) / 15.0 + 24.0, 24.0);
    return day->slope_max_mm_km > 0.0 && hour >= day->sunrise_h + day->morning_margin_h &&
           hour + iw_time_to_seconds(span) / 3600.0 <= day->sunset_h;
}

void iw_profile_destroy(iw_profile *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < IW_METHOD_COUNT; i++) {
            free(self->overbounds[i]);
        }
        iw_places_clear(&self->stations);
        iw_places_clear(&self->sites);
        free(self);
    }
}
