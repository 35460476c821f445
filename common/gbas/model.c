#include "gbas/model.h"

#include "base/memory.h"
#include "gbas/range_error.h"
#include "gnss/geometry.h"

static double square(double value)
{
    return value * value;
}

static double curve_m(const iw_gbas_curve *curve, double elevation_deg)
{
    return curve->floor_m + curve->swing_m * exp(-elevation_deg / curve->scale_deg);
}

static double ground_sigma_m(const iw_gbas_ground *ground, double elevation_deg)
{
    bool flat = ground->flat_below_deg > 0.0 && elevation_deg <= ground->flat_below_deg;
    double noise_m = flat ? ground->flat_m : curve_m(&ground->noise, elevation_deg);
    return sqrt(square(noise_m) / (double)ground->receivers + square(ground->signal_m));
}

static iw_gbas_range range_to(const iw_gbas_satellite *satellite, const iw_gbas_aircraft *aircraft)
{
    double elevation = satellite->elevation_deg * IW_RAD_PER_DEG;
    double azimuth = satellite->azimuth_deg * IW_RAD_PER_DEG;
    return (iw_gbas_range){
        .east = cos(elevation) * sin(azimuth),
        .north = cos(elevation) * cos(azimuth),
        .up = sin(elevation),
        .obliquity = iw_obliquity(satellite->elevation_deg),
        .troposphere_mapping = 1.0 / sqrt(0.002 + square(sin(elevation))),
        .air_variance_m2 = square(curve_m(&aircraft->noise, satellite->elevation_deg)) +
                           square(curve_m(&aircraft->multipath, satellite->elevation_deg)),
    };
}

double iw_gbas_ground_sigma_for_m(double nominal_m, double nominal_variance_m2, double wanted_m)
{
    return sqrt(square(nominal_m) + fmax(0.0, square(wanted_m) - nominal_variance_m2));
}

double iw_gbas_round_up(double value, double step)
{
    /* 6.4 / 0.1 must not become 65 steps. */
    return ceil(value / step - 1e-9) * step;
}

size_t iw_gbas_stretch_count(const iw_gbas_settings *settings)
{
    return (size_t)fmax(1.0, ceil(iw_gbas_furthest_km(settings) / settings->approach.step_km));
}

void iw_gbas_range_errors(const iw_gbas_model *self, double distance_km, double *errors_m)
{
    const iw_gbas_sky *sky = self->sky;
    double depth_m = sky->delay_max_m > 0.0 ? sky->delay_max_m : INFINITY;
    for (size_t i = 0; i < sky->count; i++) {
        size_t same = 0;
        while (sky->satellites[same].slope_mm_km != sky->satellites[i].slope_mm_km && same < i) {
            same++;
        }
        errors_m[i] = same < i ? errors_m[same]
                               : iw_gbas_range_error_m(self->settings, distance_km,
                                                       sky->satellites[i].slope_mm_km, depth_m);
    }
}

void iw_gbas_model_clear(iw_gbas_model *self)
{
    free(self->errors_m);
}

void iw_gbas_model_init(iw_gbas_model *self, const iw_gbas_settings *settings, const iw_gbas_sky *sky)
{
    const iw_gbas_inflation *inflation = &settings->inflation;
    *self = (iw_gbas_model){.settings = settings, .sky = sky, .clock_count = 1};
    self->nominal.sigma_vig_mm_km =
        iw_gbas_round_up(settings->ground.sigma_vig_mm_km, inflation->sigma_vig_step_mm_km);
    for (size_t i = 0; i < sky->count; i++) {
        const iw_gbas_satellite *satellite = &sky->satellites[i];
        self->ranges[i] = range_to(satellite, &settings->aircraft);
        if (iw_sat_system(satellite->sat) != iw_sat_system(sky->satellites[0].sat)) {
            self->ranges[i].clock = 1;
            self->clock_count = 2;
        }
        self->nominal.sigma_pr_gnd_m[i] = iw_gbas_round_up(
            ground_sigma_m(&settings->ground, satellite->elevation_deg), inflation->sigma_pr_gnd_step_m);
        self->nominal.ephemeris_p_m_m[i] =
            iw_gbas_round_up(settings->ground.ephemeris_p_m_m, inflation->ephemeris_p_step_m_m);
    }
    self->errors_m = iw_allocate(iw_gbas_stretch_count(settings), sizeof *self->errors_m);
    for (size_t stretch = 0; stretch < iw_gbas_stretch_count(settings); stretch++) {
        iw_gbas_range_errors(self, (double)(stretch + 1) * settings->approach.step_km,
                             self->errors_m[stretch]);
    }
}

iw_gbas_position iw_gbas_decision_point(const iw_gbas_settings *settings)
{
    return (iw_gbas_position){settings->approach.decision_distance_km, settings->approach.decision_height_m};
}

double iw_gbas_separation_km(const iw_gbas_settings *settings, double distance_km)
{
    return distance_km + 2e-3 * settings->aircraft.smoothing_s * settings->approach.speed_m_s;
}

void iw_gbas_variances(const iw_gbas_model *self, const iw_gbas_broadcast *broadcast,
                       iw_gbas_position position, double *variances_m2)
{
    const iw_gbas_ground *ground = &self->settings->ground;
    double ionosphere_m =
        1e-3 * broadcast->sigma_vig_mm_km * iw_gbas_separation_km(self->settings, position.distance_km);
    double troposphere_m = 1e-6 * ground->refractivity_sigma * ground->scale_height_m *
                           (1.0 - exp(-position.height_m / ground->scale_height_m));
    for (size_t i = 0; i < self->sky->count; i++) {
        const iw_gbas_range *range = &self->ranges[i];
        variances_m2[i] = square(broadcast->sigma_pr_gnd_m[i]) + range->air_variance_m2 +
                          square(troposphere_m * range->troposphere_mapping) +
                          square(ionosphere_m * range->obliquity);
    }
}
