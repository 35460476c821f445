#include "gradient/overbound.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/settings.h"

enum {
    FORMAT_VERSION = 1
};

/* The limits of the threat model that the errors depend on. A table serves any model within them. */
#define LIMIT(field, side)                                                                                   \
    {                                                                                                        \
#field, offsetof(iw_threat_model, field), side                                                       \
    }
static const struct {
    const char *key;
    size_t offset;
    double side; /* 1 for an upper limit, -1 for a lower */
} LIMITS[] = {
    LIMIT(slope_max_mm_km, 1),
    LIMIT(speed_min_m_s, -1),
    LIMIT(speed_max_m_s, 1),
    LIMIT(width_min_km, -1),
    LIMIT(curvature_radius_min_km, -1),
    LIMIT(speed_change_per_hour, 1),
    LIMIT(slope_change_per_hour, 1),
    LIMIT(slope_spread, 1),
};

static double limit_of(const iw_threat_model *threat, size_t index)
{
    double value = 0.0;
    memcpy(&value, (const char *)threat + LIMITS[index].offset, sizeof value);
    return value;
}

void iw_overbound_write(const iw_overbound *self, FILE *stream)
{
    fprintf(stream,
            "# Slope errors on simulated fronts, from 'ionwatch calibrate overbound'.\n"
            "[overbound]\nformat = %d\nmethod = %s\nseed = %ld\ntrials = %ld\ninflation = %.3f\n\n[threat]\n",
            FORMAT_VERSION, iw_method_name(self->method), self->seed, self->trials,
            ceil(1e3 * self->inflation) / 1e3);
    for (size_t i = 0; i < IW_COUNT(LIMITS); i++) {
        fprintf(stream, "%s = %.15g\n", LIMITS[i].key, limit_of(&self->threat, i));
    }
    fputs("\n# lowest estimate = samples, mean error, standard deviation; in mm/km\n[bins]\n", stream);
    for (size_t i = 0; i < self->bin_count; i++) {
        const iw_overbound_bin *bin = &self->bins[i];
        fprintf(stream, "%.0f = %ld, %.2f, %.2f\n", (double)i * IW_OVERBOUND_BIN_MM_KM, bin->samples,
                bin->mean_mm_km, ceil(100.0 * bin->sigma_mm_km) / 100.0);
    }
    fprintf(stream, "\n[end]\nbins = %zu\n", self->bin_count);
}

static bool parse_method(void *method, const char *key, const char *value, iw_error *error)
{
    (void)key;
    return iw_method_parse(method, value, error);
}

static bool parse_bin(void *context, const char *key, const char *value, iw_error *error)
{
    iw_overbound *self = context;
    double expected_mm_km = (double)self->bin_count * IW_OVERBOUND_BIN_MM_KM;
    double lowest_mm_km = 0.0;
    if (self->bin_count == IW_OVERBOUND_BINS_MAX || !iw_number_parse(key, &lowest_mm_km) ||
        lowest_mm_km != expected_mm_km) {
        return iw_fail(error, "expected the bin from %.0f mm/km, not '%s'", expected_mm_km, key);
    }
    double values[3];
    if (!iw_numbers_parse(value, values, IW_COUNT(values)) || values[0] < 0.0 || values[0] > 1e15 ||
        values[2] <= 0.0) {
        return iw_fail(error, "expected samples, mean and a positive standard deviation, not '%s'", value);
    }
    self->bins[self->bin_count++] = (iw_overbound_bin){lround(values[0]), values[1], values[2]};
    return true;
}

static bool parse(iw_overbound *self, const char *path, const char *text, iw_error *error)
{
    long format = 0;
    long bin_count = 0;
    enum {
        FIXED_ROWS = 7
    };
    iw_setting table[FIXED_ROWS + IW_COUNT(LIMITS) + 1] = {
        {"overbound", "format", .integer = &format, .minimum = 1, .maximum = FORMAT_VERSION,
         .required = true},
        {"overbound", "method", .parse = parse_method, .context = &self->method, .required = true},
        {"overbound", "seed", .integer = &self->seed, .maximum = 1e15},
        {"overbound", "trials", .integer = &self->trials, .maximum = 1e15},
        {"overbound", "inflation", .number = &self->inflation, .minimum = 1, .maximum = 1e3,
         .required = true},
        {"bins", NULL, .parse = parse_bin, .context = self},
        {"end", "bins", .integer = &bin_count, .maximum = IW_OVERBOUND_BINS_MAX, .required = true},
    };
    for (size_t i = 0; i < IW_COUNT(LIMITS); i++) {
        void *field = (char *)&self->threat + LIMITS[i].offset;
        table[FIXED_ROWS + i] =
            (iw_setting){"threat", LIMITS[i].key, .number = field, .maximum = 1e6, .required = true};
    }
    return iw_settings_parse(table, path, text, error) &&
           ((size_t)bin_count == self->bin_count ||
            iw_fail_at(error, path, 0, "holds %zu of its %ld bins", self->bin_count, bin_count));
}

static bool check_fit(const iw_overbound *self, const char *path, const iw_threat_model *threat,
                      iw_method method, iw_error *error)
{
    for (size_t i = 0; i < IW_COUNT(LIMITS); i++) {
        if (LIMITS[i].side * (limit_of(threat, i) - limit_of(&self->threat, i)) > 0.0) {
            return iw_fail_at(error, path, 0, "was derived for %s = %g, which does not cover %g",
                              LIMITS[i].key, limit_of(&self->threat, i), limit_of(threat, i));
        }
    }
    return self->method == method ||
           iw_fail_at(error, path, 0, "was derived for the %s method", iw_method_name(self->method));
}

iw_overbound *iw_overbound_parse(const char *path, const char *text, const iw_threat_model *threat,
                                 iw_method method, iw_error *error)
{
    iw_overbound *self = iw_allocate(1, sizeof *self);
    if (!parse(self, path, text, error) || !check_fit(self, path, threat, method, error)) {
        free(self);
        return NULL;
    }
    return self;
}
