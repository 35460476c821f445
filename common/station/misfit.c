#include "station/misfit.h"

#include <math.h>

#include "station/slip.h"

/* Faster data is averaged, or its phase noise under scintillation would pass for a wrong position. */
static const double SPAN_MIN_S = 9.95;

/* A jump of the clock scatters the rates for one span, so the lesser of two counts. The first counts alone
 * only where that can cost no more than one report. */
static void end_span(iw_misfit *self, const iw_report *report)
{
    double means_m_s[IW_SATS_IN_VIEW_MAX];
    size_t count = 0;
    for (size_t i = 0; i < report->sample_count; i++) {
        iw_sat sat = report->samples[i].sat;
        if (self->rate_counts[sat] == self->step_count) {
            means_m_s[count++] = self->rate_sums_m_s[sat] / self->step_count;
        }
    }
    iw_clock_step clock = iw_clock_step_from(means_m_s, count);
    double before_m_s = self->has_spread ? self->spread_m_s : self->step_count == 1 ? INFINITY : 0.0;
    *self = (iw_misfit){.has_spread = !isnan(clock.offset_m),
                        .spread_m_s = clock.spread_m,
                        .misfit_m_s = fmin(clock.spread_m, before_m_s)};
}

double iw_misfit_add(iw_misfit *self, const iw_report *report, const double *rates_m_s)
{
    bool has_rates = false;
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        if (sample->flag == IW_RATE_OK && isfinite(rates_m_s[i])) {
            self->rate_sums_m_s[sample->sat] += rates_m_s[i];
            self->rate_counts[sample->sat]++;
            has_rates = true;
        }
    }
    if (!has_rates) {
        return 0.0;
    }
    self->step_count++;
    self->span_s += report->interval_s;
    if (self->span_s >= SPAN_MIN_S) {
        end_span(self, report);
    }
    return self->misfit_m_s;
}
