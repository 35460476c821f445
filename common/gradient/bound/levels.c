#include "gradient/bound/levels.h"

#include <string.h>

#include "base/linear.h"
#include "base/memory.h"
#include "gradient/bound/assumptions.h"

enum {
    N = IW_LEVEL_STATIONS_MAX,
    STATIONS_MIN = 3,
    SATELLITES_MIN = 4, /* with fewer, a bubble on one cannot be told from the receivers' biases */
    PLANE_TERMS = 3,
};

/* One satellite's measurements and its share of the normal equations for the receiver biases. */
typedef struct {
    double slant_m[N];
    double covariance_m2[N * N];
    double weight[N * N];
    bool included;
    double chi2;
} satellite_model;

typedef struct {
    size_t size;
    double matrix[N * N];
    double right[N];
} normal_equations;

static bool has_level(const iw_track *track, iw_time now)
{
    iw_trusted_level level;
    return track != NULL && iw_track_level(track, now, &level);
}

static bool same_codes(const iw_track *a, const iw_track *b)
{
    return strcmp(a->sample.codes, b->sample.codes) == 0;
}

/* A receiver has one bias for each pair of codes, so only its commonest pair is used. */
static const iw_track *typical_track(const iw_levels *satellites, size_t satellite_count, size_t neighbour,
                                     iw_time now)
{
    const iw_track *typical = NULL;
    size_t votes = 0; /* Boyer and Moore's majority vote */
    for (size_t i = 0; i < satellite_count; i++) {
        const iw_track *track = satellites[i].tracks[neighbour];
        if (has_level(track, now)) {
            typical = votes == 0 ? track : typical;
            votes = same_codes(track, typical) ? votes + 1 : votes - 1;
        }
    }
    return typical;
}

static double level_sigma_m(const iw_track *track)
{
    iw_trusted_level level;
    iw_trusted_level_of(&track->sample, track->sample_time - track->arc_start, &level);
    return level.sigma_m;
}

/* Without the levelling's own error. */
static double quiet_covariance_m2(const iw_sample *a, const iw_sample *b, iw_vector centre,
                                  const iw_monitor_settings *settings)
{
    double gradient_m = settings->quiet_sky.gradient_mm_km * 1e-3 * IW_SHELL_RADIUS_KM;
    double vertical_m2 =
        IW_VERTICAL_DELAY_M * IW_VERTICAL_DELAY_M +
        gradient_m * gradient_m *
            iw_dot(iw_difference(a->sight.pierce, centre), iw_difference(b->sight.pierce, centre));
    double bias_m2 = 0.0;
    if (fabs(a->level_per_code_m - b->level_per_code_m) < 1e-3) {
        bias_m2 += IW_SATELLITE_BAND_BIAS_M * IW_SATELLITE_BAND_BIAS_M;
    }
    if (strcmp(a->codes, b->codes) == 0) {
        bias_m2 += IW_SATELLITE_CODE_BIAS_M * IW_SATELLITE_CODE_BIAS_M;
    }
    if (a == b) {
        vertical_m2 += settings->quiet_sky.roughness_m * settings->quiet_sky.roughness_m;
        bias_m2 += IW_LINK_BIAS_M * IW_LINK_BIAS_M;
    }
    return a->sight.obliquity * b->sight.obliquity * vertical_m2 + bias_m2;
}

static bool build_model(satellite_model *model, const iw_levels *levels, const iw_monitor_settings *settings)
{
    size_t count = levels->count;
    iw_vector centre = levels->tracks[levels->neighbours[0]]->sample.sight.pierce;
    for (size_t i = 0; i < count; i++) {
        const iw_sample *sample = &levels->tracks[levels->neighbours[i]]->sample;
        model->slant_m[i] = sample->level_m;
        for (size_t j = 0; j <= i; j++) {
            model->covariance_m2[i * count + j] = model->covariance_m2[j * count + i] =
                quiet_covariance_m2(sample, &levels->tracks[levels->neighbours[j]]->sample, centre, settings);
        }
        double sigma_m = level_sigma_m(levels->tracks[levels->neighbours[i]]);
        model->covariance_m2[i * count + i] += sigma_m * sigma_m;
    }
    memcpy(model->weight, model->covariance_m2, count * count * sizeof(double));
    return iw_cholesky_invert(model->weight, count);
}

/* False for a satellite that is being disturbed, or that too few stations level. */
static bool choose_stations(iw_levels *levels, const iw_track *const *typical, size_t neighbour_count,
                            const iw_monitor_settings *settings, iw_time now)
{
    levels->state = IW_LEVELS_UNKNOWN;
    levels->count = 0;
    for (size_t i = 0; i < neighbour_count; i++) {
        const iw_track *track = levels->tracks[i];
        if (track != NULL && iw_time_to_seconds(now - track->last_detection) < settings->hold_s) {
            return false;
        }
        if (has_level(track, now) && typical[i] != NULL && same_codes(track, typical[i])) {
            levels->neighbours[levels->count++] = i;
        }
    }
    return levels->count >= STATIONS_MIN;
}

static void accumulate(normal_equations *normal, const iw_levels *levels, const satellite_model *model,
                       double sign)
{
    for (size_t i = 0; i < levels->count; i++) {
        for (size_t j = 0; j < levels->count; j++) {
            double weight = sign * model->weight[i * levels->count + j];
            normal->matrix[levels->neighbours[i] * normal->size + levels->neighbours[j]] += weight;
            normal->right[levels->neighbours[i]] += weight * model->slant_m[j];
        }
    }
}

/* Takes off the biases that the other satellites give, and returns the chi-square of what is left. */
static double remove_biases(iw_levels *levels, const satellite_model *model, normal_equations others)
{
    size_t count = levels->count;
    accumulate(&others, levels, model, -1.0);
    if (!iw_cholesky_invert(others.matrix, others.size)) {
        return INFINITY;
    }
    for (size_t i = 0; i < count; i++) {
        const double *row = &others.matrix[levels->neighbours[i] * others.size];
        levels->slant_m[i] = model->slant_m[i] - iw_dot_product(row, others.right, others.size);
        for (size_t j = 0; j < count; j++) {
            levels->covariance_m2[i * count + j] =
                model->covariance_m2[i * count + j] + row[levels->neighbours[j]];
        }
    }
    double factor[N * N];
    double whitened[N];
    memcpy(factor, levels->covariance_m2, count * count * sizeof(double));
    memcpy(whitened, levels->slant_m, sizeof whitened);
    if (!iw_cholesky_factor(factor, count)) {
        return INFINITY;
    }
    iw_cholesky_whiten(factor, count, whitened, 1);
    return iw_dot_product(whitened, whitened, count);
}

/* Wilson and Hilferty's normal approximation to chi-square. */
static double sigmas_of_chi2(double chi2, size_t freedom)
{
    double variance = 2.0 / (9.0 * (double)freedom);
    return (cbrt(chi2 / (double)freedom) - 1.0 + variance) / sqrt(variance);
}

/* Solves with the included satellites, and leaves out the one that agrees worst. False once all agree. */
static bool reject_worst(iw_levels *satellites, satellite_model *models, size_t satellite_count,
                         size_t neighbour_count)
{
    normal_equations normal = {.size = neighbour_count};
    for (size_t i = 0; i < neighbour_count; i++) {
        normal.matrix[i * neighbour_count + i] = 1.0 / (IW_RECEIVER_BIAS_M * IW_RECEIVER_BIAS_M);
    }
    for (size_t i = 0; i < satellite_count; i++) {
        if (models[i].included) {
            accumulate(&normal, &satellites[i], &models[i], 1.0);
        }
    }
    size_t worst = satellite_count;
    double worst_sigmas = IW_LEVEL_DISAGREEMENT_SIGMAS;
    for (size_t i = 0; i < satellite_count; i++) {
        if (models[i].included) {
            models[i].chi2 = remove_biases(&satellites[i], &models[i], normal);
            double sigmas = sigmas_of_chi2(models[i].chi2, satellites[i].count);
            worst = sigmas <= worst_sigmas ? worst : i;
            worst_sigmas = fmax(worst_sigmas, sigmas);
        }
    }
    if (worst < satellite_count) {
        models[worst].included = false;
        satellites[worst].state = IW_LEVELS_DISAGREE;
    }
    return worst < satellite_count;
}

/* Where the satellites together scatter more than the model says, the model is widened to match. */
static void accept_included(iw_levels *satellites, const satellite_model *models, size_t satellite_count)
{
    double chi2 = 0.0;
    size_t freedom = 0;
    size_t included_count = 0;
    for (size_t i = 0; i < satellite_count; i++) {
        included_count += models[i].included;
        chi2 += models[i].included ? models[i].chi2 : 0.0;
        freedom += models[i].included ? satellites[i].count - PLANE_TERMS + 1 : 0;
    }
    if (included_count < SATELLITES_MIN) {
        return;
    }
    double scale = fmax(1.0, chi2 / (double)freedom);
    for (size_t i = 0; i < satellite_count; i++) {
        iw_levels *levels = &satellites[i];
        for (size_t j = 0; models[i].included && j < levels->count * levels->count; j++) {
            levels->covariance_m2[j] *= scale;
            levels->state = IW_LEVELS_QUIET;
        }
    }
}

void iw_levels_solve(iw_levels *satellites, size_t satellite_count, size_t neighbour_count,
                     const iw_monitor_settings *settings, iw_time now)
{
    const iw_track *typical[N] = {0};
    for (size_t i = 0; i < neighbour_count; i++) {
        typical[i] = typical_track(satellites, satellite_count, i, now);
    }
    satellite_model *models = iw_allocate(satellite_count, sizeof *models);
    for (size_t i = 0; i < satellite_count; i++) {
        models[i].included = choose_stations(&satellites[i], typical, neighbour_count, settings, now) &&
                             build_model(&models[i], &satellites[i], settings);
    }
    while (reject_worst(satellites, models, satellite_count, neighbour_count)) {
    }
    accept_included(satellites, models, satellite_count);
    free(models);
}
