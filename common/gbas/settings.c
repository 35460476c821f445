#include "gbas/settings.h"

#include <math.h>

#include "base/number.h"
#include "base/settings.h"

enum {
    FORMAT = 1,
    RECEIVERS_MIN = 2,
    RECEIVERS_MAX = 4,
};

static const double K_FFMD[] = {5.762, 5.810, 5.847};
static const double K_MD[] = {2.935, 2.898, 2.878};

iw_gbas_settings iw_gbas_default_settings(void)
{
    return (iw_gbas_settings){
        .approach = {.headings_deg = {90.0, 270.0},
                     .heading_count = 2,
                     .glide_deg = 3.0,
                     .decision_height_m = 60.96,
                     .decision_distance_km = 6.0,
                     .length_km = 7.0,
                     .step_km = 0.5,
                     .speed_m_s = 70.0},
        .limits = {.vertical_alert_m = 10.0,
                   .lateral_alert_m = 40.0,
                   .alert_growth = 0.095965,
                   .alert_top_m = 408.432,
                   .tolerable_m = 28.8,
                   .tolerable_growth_m_km = 14.4},
        .ground = {.receivers = RECEIVERS_MAX,
                   .mask_deg = 5.0,
                   .noise = {0.15, 0.84, 15.5},
                   .flat_below_deg = 35.0,
                   .flat_m = 0.24,
                   .signal_m = 0.04,
                   .sigma_vig_mm_km = 6.4,
                   .refractivity_sigma = 13.0,
                   .scale_height_m = 7500.0,
                   .ephemeris_p_m_m = 1.8e-4,
                   .k_ffmd = K_FFMD[RECEIVERS_MAX - RECEIVERS_MIN],
                   .k_md = K_MD[RECEIVERS_MAX - RECEIVERS_MIN],
                   .k_md_e = 3.8},
        .aircraft = {.noise = {0.11, 0.13, 4.0},
                     .multipath = {0.13, 0.53, 10.0},
                     .smoothing_s = 100.0,
                     .satellites_lost = 2},
        .inflation = {.sigma_vig_step_mm_km = 0.1,
                      .sigma_vig_max_mm_km = 25.5,
                      .sigma_pr_gnd_step_m = 0.02,
                      .sigma_pr_gnd_max_m = 5.08,
                      .ephemeris_p_step_m_m = 5e-6,
                      .ephemeris_p_max_m_m = 1.275e-3,
                      .opposite_sign_factor = 1.0},
    };
}

static bool parse_headings(void *context, const char *key, const char *value, iw_error *error)
{
    (void)key;
    iw_gbas_approach *approach = context;
    if (approach->heading_count > 0) {
        return iw_fail(error, "is given twice");
    }
    size_t count = 1;
    for (const char *letter = value; *letter != '\0'; letter++) {
        count += *letter == ',';
    }
    bool valid = count <= IW_GBAS_HEADINGS_MAX && iw_numbers_parse(value, approach->headings_deg, count);
    for (size_t i = 0; valid && i < count; i++) {
        valid = approach->headings_deg[i] >= 0.0 && approach->headings_deg[i] <= 360.0;
    }
    approach->heading_count = count;
    return valid || iw_fail(error, "takes up to %d numbers from 0 to 360, with commas between them",
                            IW_GBAS_HEADINGS_MAX);
}

static bool parse_format(void *context, const char *key, const char *value, iw_error *error)
{
    (void)context;
    (void)key;
    double format = 0.0;
    return (iw_number_parse(value, &format) && format == FORMAT) ||
           iw_fail(error, "is '%s', but this version of ionwatch reads only format %d", value, FORMAT);
}

#define NAMED(part, key, field, low, high)                                                                   \
    {                                                                                                        \
#part, key, .number = &self->part.field, .minimum = (low), .maximum = (high)                         \
    }
#define NUMBER(part, field, low, high) NAMED(part, #field, field, low, high)

static bool read_file(iw_gbas_settings *self, const char *path, iw_error *error)
{
    const iw_setting table[] = {
        {"gbas", "format", .parse = parse_format, .required = true},
        {"approach", "headings_deg", .parse = parse_headings, .context = &self->approach},
        NUMBER(approach, glide_deg, 1, 10),
        NUMBER(approach, decision_height_m, 15, 300),
        NUMBER(approach, decision_distance_km, 0, 20),
        NUMBER(approach, length_km, 0, 40),
        NUMBER(approach, step_km, 0.05, 1),
        NUMBER(approach, speed_m_s, 20, 150),
        NUMBER(limits, vertical_alert_m, 1, 50),
        NUMBER(limits, lateral_alert_m, 1, 100),
        NUMBER(limits, alert_growth, 0.001, 1),
        NUMBER(limits, alert_top_m, 15, 3000),
        NUMBER(limits, tolerable_m, 1, 200),
        NUMBER(limits, tolerable_growth_m_km, 0, 100),
        {"ground", "receivers", .integer = &self->ground.receivers, .minimum = RECEIVERS_MIN,
         .maximum = RECEIVERS_MAX},
        NUMBER(ground, mask_deg, 0, 45),
        NAMED(ground, "noise_floor_m", noise.floor_m, 0.01, 5),
        NAMED(ground, "noise_swing_m", noise.swing_m, 0, 5),
        NAMED(ground, "noise_scale_deg", noise.scale_deg, 1, 90),
        NUMBER(ground, flat_below_deg, 0, 90),
        NUMBER(ground, flat_m, 0.01, 5),
        NUMBER(ground, signal_m, 0, 5),
        NUMBER(ground, sigma_vig_mm_km, 0, 100),
        NUMBER(ground, refractivity_sigma, 0, 255),
        NUMBER(ground, scale_height_m, 100, 25500),
        NUMBER(ground, ephemeris_p_m_m, 0, 1.275e-3),
        NUMBER(ground, divergence_rate_mm_s, 0, 10000),
        NUMBER(ground, k_ffmd, 1, 10),
        NUMBER(ground, k_md, 1, 10),
        NUMBER(ground, k_md_e, 0, 12.75),
        NAMED(aircraft, "noise_floor_m", noise.floor_m, 0.01, 5),
        NAMED(aircraft, "noise_swing_m", noise.swing_m, 0, 5),
        NAMED(aircraft, "noise_scale_deg", noise.scale_deg, 1, 90),
        NAMED(aircraft, "multipath_floor_m", multipath.floor_m, 0.01, 5),
        NAMED(aircraft, "multipath_swing_m", multipath.swing_m, 0, 5),
        NAMED(aircraft, "multipath_scale_deg", multipath.scale_deg, 1, 90),
        NUMBER(aircraft, smoothing_s, 10, 600),
        {"aircraft", "satellites_lost", .integer = &self->aircraft.satellites_lost, .maximum = 4},
        NUMBER(inflation, sigma_vig_step_mm_km, 0.01, 5),
        NUMBER(inflation, sigma_vig_max_mm_km, 0, 100),
        NUMBER(inflation, sigma_pr_gnd_step_m, 0.005, 0.5),
        NUMBER(inflation, sigma_pr_gnd_max_m, 0.1, 20),
        NUMBER(inflation, ephemeris_p_step_m_m, 1e-6, 1e-4),
        NUMBER(inflation, ephemeris_p_max_m_m, 0, 1e-2),
        NUMBER(inflation, opposite_sign_factor, 0, 1),
        {0},
    };
    return iw_settings_load(table, path, error);
}

static bool check(const iw_gbas_settings *self, const char *path, iw_error *error)
{
    const iw_gbas_ground *ground = &self->ground;
    double noise_m = fmax(ground->noise.floor_m + ground->noise.swing_m, ground->flat_m);
    if (ground->sigma_vig_mm_km > self->inflation.sigma_vig_max_mm_km) {
        return iw_fail_at(error, path, 0, "sigma_vig_mm_km is above sigma_vig_max_mm_km");
    }
    if (ground->ephemeris_p_m_m > self->inflation.ephemeris_p_max_m_m) {
        return iw_fail_at(error, path, 0, "ephemeris_p_m_m is above ephemeris_p_max_m_m");
    }
    if (hypot(noise_m / sqrt((double)ground->receivers), ground->signal_m) >
        self->inflation.sigma_pr_gnd_max_m - self->inflation.sigma_pr_gnd_step_m) {
        return iw_fail_at(error, path, 0, "the ground's noise leaves no room below sigma_pr_gnd_max_m");
    }
    return self->limits.alert_top_m >= self->approach.decision_height_m ||
           iw_fail_at(error, path, 0, "alert_top_m is below decision_height_m");
}

bool iw_gbas_settings_load(iw_gbas_settings *self, const char *path, iw_error *error)
{
    *self = iw_gbas_default_settings();
    if (path == NULL) {
        return true;
    }
    size_t default_heading_count = self->approach.heading_count;
    iw_gbas_ground *ground = &self->ground;
    self->approach.heading_count = 0;
    ground->k_ffmd = ground->k_md = 0.0;
    if (!read_file(self, path, error)) {
        return false;
    }
    if (self->approach.heading_count == 0) {
        self->approach.heading_count = default_heading_count;
    }
    ground->k_ffmd = ground->k_ffmd > 0.0 ? ground->k_ffmd : K_FFMD[ground->receivers - RECEIVERS_MIN];
    ground->k_md = ground->k_md > 0.0 ? ground->k_md : K_MD[ground->receivers - RECEIVERS_MIN];
    return check(self, path, error);
}
