#include <string.h>
#include <strings.h>

#include "sbas/fit.h"

/* The paper gives 21 bins of equal area, but not how rings and sectors make them up. */
enum {
    RINGS = 3,
    SECTORS = 7,
    BINS = RINGS * SECTORS,
};

static const char *const NAMES[IW_METRIC_COUNT] = {"rcm", "rbn", "cnm", "frm", "dcm"};

const char *iw_metric_name(iw_metric metric)
{
    return NAMES[metric];
}

bool iw_metric_find(const char *name, iw_metric *metric)
{
    for (iw_metric i = 0; i < IW_METRIC_COUNT; i++) {
        if (strcasecmp(name, NAMES[i]) == 0) {
            *metric = i;
            return true;
        }
    }
    return false;
}

double iw_fit_metric(const iw_fit *fit, iw_metric metric)
{
    const double values[IW_METRIC_COUNT] = {fit->rcm, fit->rbn, fit->cnm, fit->farthest_km,
                                            fit->rcm * fit->radius_km};
    return values[metric];
}

static size_t bin_of(iw_vector offset, const iw_axes *axes)
{
    double turn = atan2(-iw_dot(offset, axes->east), -iw_dot(offset, axes->north)) / (2.0 * M_PI) + 0.5;
    return (size_t)fmin(iw_dot(offset, offset) * RINGS, RINGS - 1) * SECTORS +
           (size_t)fmin(turn * SECTORS, SECTORS - 1);
}

/* A bin's summed weight cancels between equations 3 and 5, leaving its largest weight over the mean of all.
 */
double iw_relative_bin_number(const iw_fit_domain *domain, double radius_km, double decorrelation_sigma_m)
{
    iw_axes axes = iw_axes_at(domain->centre);
    double largest[BINS] = {0};
    double total = 0.0;
    for (size_t i = 0; i < domain->count; i++) {
        const iw_ipp *ipp = domain->ipps[i];
        double weight = 1.0 / (ipp->sigma_m * ipp->sigma_m + decorrelation_sigma_m * decorrelation_sigma_m);
        size_t bin = bin_of(
            iw_scaled(iw_difference(ipp->pierce, domain->centre), IW_SHELL_RADIUS_KM / radius_km), &axes);
        largest[bin] = fmax(largest[bin], weight);
        total += weight;
    }
    double occupied = 0.0;
    for (size_t bin = 0; bin < BINS; bin++) {
        occupied += largest[bin] * (double)domain->count / total;
    }
    return fmax(0.0, 1.0 - occupied / BINS);
}
