#include "gbas/protection.h"

#include <math.h>

typedef struct {
    double h0_m, h1_m, ephemeris_m;
} levels;

typedef struct {
    double first, second;
} top_two;

/* Unlike fmax and fmin, each compiles to one instruction. */
static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double smaller(double a, double b)
{
    return a < b ? a : b;
}

static void offer(top_two *top, double value)
{
    top->second = larger(top->second, smaller(top->first, value));
    top->first = larger(top->first, value);
}

double iw_gbas_worst_error_m(const iw_gbas_model *model, const double *gains, const double *errors_m)
{
    top_two up = {0};
    top_two down = {0};
    for (size_t i = 0; i < model->sky->count; i++) {
        double effect = gains[i] * errors_m[i];
        offer(&up, effect);
        offer(&down, -effect);
    }
    double alike = larger(up.first + up.second, down.first + down.second);
    double opposite = larger(up.first, down.first) +
                      model->settings->inflation.opposite_sign_factor * smaller(up.first, down.first);
    return larger(alike, opposite);
}

double iw_gbas_ephemeris_level_m(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                                 const double *gains, double sigma_m, double distance_km)
{
    double worst_m_m = 0.0;
    for (size_t i = 0; i < model->sky->count; i++) {
        worst_m_m = larger(worst_m_m, fabs(gains[i]) * broadcast->ephemeris_p_m_m[i]);
    }
    return worst_m_m * 1e3 * distance_km + model->settings->ground.k_md_e * sigma_m;
}

static levels levels_of(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                        const iw_gbas_projection *projection, double distance_km)
{
    const iw_gbas_ground *ground = &model->settings->ground;
    double sigma_m = sqrt(projection->variance_m2);
    /* With one receiver faulty, the ground's variance grows by M / (M - 1). */
    double h1_variance_m2 = projection->variance_m2;
    for (size_t i = 0; i < model->sky->count; i++) {
        double ground_m = projection->gains[i] * broadcast->sigma_pr_gnd_m[i];
        h1_variance_m2 += ground_m * ground_m / (double)(ground->receivers - 1);
    }
    return (levels){ground->k_ffmd * sigma_m, ground->k_md * sqrt(h1_variance_m2),
                    iw_gbas_ephemeris_level_m(model, broadcast, projection->gains, sigma_m, distance_km)};
}

static double largest_m(levels of)
{
    return larger(of.h0_m, larger(of.h1_m, of.ephemeris_m));
}

iw_gbas_protection iw_gbas_protect(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                                   iw_gbas_position position)
{
    const iw_gbas_approach *approach = &model->settings->approach;
    iw_gbas_solution solution;
    if (!iw_gbas_solve(&solution, model, broadcast, position)) {
        return (iw_gbas_protection){INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
    }
    double errors_m[IW_GBAS_SATS_MAX];
    iw_gbas_range_errors(model, position.distance_km, errors_m);
    iw_gbas_protection worst = {0};
    for (size_t i = 0; i < approach->heading_count; i++) {
        iw_gbas_projection axis;
        iw_gbas_project_vertical(&solution, approach->headings_deg[i], approach->glide_deg, &axis);
        levels vertical = levels_of(model, broadcast, &axis, position.distance_km);
        worst.vpl_h0_m = larger(worst.vpl_h0_m, vertical.h0_m);
        worst.vpl_h1_m = larger(worst.vpl_h1_m, vertical.h1_m);
        worst.vpl_ephemeris_m = larger(worst.vpl_ephemeris_m, vertical.ephemeris_m);
        worst.vpl_m = larger(worst.vpl_m, largest_m(vertical));
        worst.miev_m = larger(worst.miev_m, iw_gbas_worst_error_m(model, axis.gains, errors_m));
        iw_gbas_project_lateral(&solution, approach->headings_deg[i], &axis);
        worst.lpl_m =
            larger(worst.lpl_m, largest_m(levels_of(model, broadcast, &axis, position.distance_km)));
    }
    return worst;
}
