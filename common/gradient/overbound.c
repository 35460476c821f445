#include "gradient/overbound.h"

#include <math.h>

#include "base/memory.h"
#include "base/statistics.h"

enum {
    BIN_SAMPLES_MIN = 300
};

static size_t bin_of(double slope_mm_km)
{
    return (size_t)fmin(fabs(slope_mm_km) / IW_OVERBOUND_BIN_MM_KM, IW_OVERBOUND_BINS_MAX);
}

static iw_overbound_bin pool_around(const iw_moments *moments, size_t bin_count, size_t bin)
{
    iw_moments pooled = moments[bin];
    for (size_t reach = 1; pooled.count < BIN_SAMPLES_MIN && reach < bin_count; reach++) {
        if (bin >= reach) {
            iw_moments_merge(&pooled, &moments[bin - reach]);
        }
        if (bin + reach < bin_count) {
            iw_moments_merge(&pooled, &moments[bin + reach]);
        }
    }
    return (iw_overbound_bin){(long)moments[bin].count, pooled.mean, iw_moments_sigma(&pooled)};
}

/* Only underestimates are a hazard, so only their tail is bounded. */
static double find_inflation(const iw_overbound *self, const iw_slope_error *errors, size_t error_count)
{
    double *normalised = iw_allocate(error_count, sizeof *normalised);
    size_t count = 0;
    for (size_t i = 0; i < error_count; i++) {
        size_t index = bin_of(errors[i].estimate_mm_km);
        if (index < self->bin_count) {
            const iw_overbound_bin *bin = &self->bins[index];
            normalised[count++] = fmin(0.0, (errors[i].error_mm_km - bin->mean_mm_km) / bin->sigma_mm_km);
        }
    }
    iw_sort(normalised, count);
    double inflation = fmax(1.0, iw_overbound_sigma(normalised, count, 0.0));
    free(normalised);
    return inflation;
}

bool iw_overbound_derive(iw_overbound *self, const iw_slope_error *errors, size_t error_count,
                         iw_error *error)
{
    iw_moments moments[IW_OVERBOUND_BINS_MAX + 1] = {0};
    self->bin_count = (size_t)ceil(self->threat.slope_max_mm_km / IW_OVERBOUND_BIN_MM_KM);
    size_t binned = 0;
    for (size_t i = 0; i < error_count; i++) {
        size_t index = bin_of(errors[i].estimate_mm_km);
        iw_moments_add(&moments[index], errors[i].error_mm_km);
        binned += index < self->bin_count;
    }
    if (binned < BIN_SAMPLES_MIN) {
        return iw_fail(
            error,
            "only %zu slopes were estimated, and a table needs %d: run more trials, on a network with three "
            "stations within 200 km",
            binned, BIN_SAMPLES_MIN);
    }
    for (size_t i = 0; i < self->bin_count; i++) {
        self->bins[i] = pool_around(moments, self->bin_count, i);
    }
    self->inflation = find_inflation(self, errors, error_count);
    return true;
}

double iw_overbound_slope_mm_km(const iw_overbound *self, double slope_mm_km, double sigmas, double cap_mm_km)
{
    size_t index = bin_of(slope_mm_km);
    if (self == NULL) {
        return copysign(fmax(cap_mm_km, fabs(slope_mm_km)), slope_mm_km);
    }
    const iw_overbound_bin *bin = &self->bins[index < self->bin_count ? index : self->bin_count - 1];
    double overbound_mm_km =
        fabs(slope_mm_km) + sigmas * (fabs(bin->mean_mm_km) + self->inflation * bin->sigma_mm_km);
    return copysign(fabs(slope_mm_km) < cap_mm_km ? fmin(cap_mm_km, overbound_mm_km) : overbound_mm_km,
                    slope_mm_km);
}
