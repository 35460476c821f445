#include "gbas/screening.h"

#include <math.h>

#include "gbas/optimiser.h"
#include "gbas/subsets.h"

static const double SLACK = 1e-9;

/* Each makes the broadcast of one rung of a ladder, from the nominal at rung 0. False above the ceiling. */
typedef bool (*ladder)(const iw_gbas_model *model, size_t rung, iw_gbas_broadcast *broadcast);

static bool raise_sigma_vig(const iw_gbas_model *model, size_t rung, iw_gbas_broadcast *broadcast)
{
    const iw_gbas_inflation *inflation = &model->settings->inflation;
    double sigma_mm_km = model->nominal.sigma_vig_mm_km + (double)rung * inflation->sigma_vig_step_mm_km;
    if (sigma_mm_km > inflation->sigma_vig_max_mm_km + SLACK) {
        return false;
    }
    broadcast->sigma_vig_mm_km = sigma_mm_km;
    return true;
}

/* Makes each satellite's whole sigma at least proportional to its slope. By Cauchy and Schwarz that caps the
 * ratio of error to protection level in every subset, and it takes weight from the threatened satellites. */
static bool raise_by_slope(const iw_gbas_model *model, size_t rung, iw_gbas_broadcast *broadcast)
{
    const iw_gbas_inflation *inflation = &model->settings->inflation;
    const iw_gbas_sky *sky = model->sky;
    double steepest_sigma_m = (double)rung * inflation->sigma_pr_gnd_step_m;
    if (steepest_sigma_m > inflation->sigma_pr_gnd_max_m + SLACK) {
        return false;
    }
    double steepest_mm_km = 0.0;
    for (size_t i = 0; i < sky->count; i++) {
        steepest_mm_km = fmax(steepest_mm_km, sky->satellites[i].slope_mm_km);
    }
    double variances_m2[IW_GBAS_SATS_MAX];
    iw_gbas_variances(model, &model->nominal, iw_gbas_decision_point(model->settings), variances_m2);
    for (size_t i = 0; i < sky->count; i++) {
        double wanted_m = steepest_sigma_m * (sky->satellites[i].slope_mm_km / steepest_mm_km);
        double ground_m =
            iw_gbas_ground_sigma_for_m(model->nominal.sigma_pr_gnd_m[i], variances_m2[i], wanted_m);
        broadcast->sigma_pr_gnd_m[i] = iw_gbas_round_up(ground_m, inflation->sigma_pr_gnd_step_m);
    }
    return true;
}

/* Inflation changes the weights, so a stretch that was safe may cease to be: go round until one rung has
 * passed them all. Every rung below it failed somewhere. The decision point usually binds, so it comes first.
 */
static bool climb(const iw_gbas_model *model, ladder raise, iw_gbas_broadcast *broadcast)
{
    size_t count = iw_gbas_stretch_count(model->settings);
    size_t stretch = iw_gbas_decision_stretch(model->settings);
    size_t rung = 0;
    for (size_t passed = 0; passed < count;) {
        if (iw_gbas_stretch_strain(model, broadcast, stretch, 1.0, 1.0) <= 1.0) {
            passed++;
            stretch = (stretch + count - 1) % count;
        } else if (raise(model, ++rung, broadcast)) {
            passed = 0;
        } else {
            return false;
        }
    }
    return true;
}

static bool has_bounds(const iw_gbas_sky *sky)
{
    bool valid = true;
    for (size_t i = 0; i < sky->count; i++) {
        valid = valid && isfinite(sky->satellites[i].slope_mm_km) && sky->satellites[i].slope_mm_km > 0.0;
    }
    return valid;
}

static iw_gbas_screening outcome(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast, bool safe)
{
    const iw_gbas_limits *limits = &model->settings->limits;
    iw_gbas_screening result = {.broadcast = *broadcast};
    result.protection = iw_gbas_protect(model, broadcast, iw_gbas_decision_point(model->settings));
    result.safe = safe && isfinite(result.protection.vpl_m);
    result.available = result.safe && result.protection.vpl_m <= limits->vertical_alert_m &&
                       result.protection.lpl_m <= limits->lateral_alert_m;
    return result;
}

static iw_gbas_screening inflate(const iw_gbas_model *model, iw_gbas_method method)
{
    iw_gbas_broadcast broadcast = model->nominal;
    if (!has_bounds(model->sky)) {
        return outcome(model, &broadcast, false);
    }
    bool safe = climb(model, method == IW_GBAS_SIGMA_VIG ? raise_sigma_vig : raise_by_slope, &broadcast);
    iw_gbas_screening result = outcome(model, &broadcast, safe);
    if (!result.available && method == IW_GBAS_OPTIMISED && iw_gbas_optimise(model, &broadcast)) {
        return outcome(model, &broadcast, true);
    }
    return result;
}

iw_gbas_screening iw_gbas_screen(const iw_gbas_settings *settings, const iw_gbas_sky *sky,
                                 iw_gbas_method method)
{
    iw_gbas_model model;
    iw_gbas_model_init(&model, settings, sky);
    iw_gbas_screening result = inflate(&model, method);
    iw_gbas_model_clear(&model);
    return result;
}

iw_gbas_screening iw_gbas_screen_with_feed(const iw_gbas_settings *settings, const iw_gbas_sky *sky,
                                           iw_gbas_method method)
{
    iw_gbas_screening result = iw_gbas_screen(settings, sky, method);
    iw_gbas_sky cautious = *sky;
    bool differs = false;
    for (size_t i = 0; i < sky->count; i++) {
        iw_gbas_satellite *satellite = &cautious.satellites[i];
        if (satellite->slope_mm_km < satellite->model_slope_mm_km) {
            satellite->slope_mm_km = satellite->model_slope_mm_km;
            differs = true;
        }
    }
    if (result.available || !differs) {
        return result;
    }
    iw_gbas_screening second = iw_gbas_screen(settings, &cautious, method);
    return second.available || (second.safe && !result.safe) ? second : result;
}

const char *iw_gbas_method_name(iw_gbas_method method)
{
    static const char *const NAMES[IW_GBAS_METHOD_COUNT] = {"optimised", "targeted", "sigma-vig"};
    return NAMES[method];
}
