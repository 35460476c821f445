#include "gradient/monitor.h"

#include "base/memory.h"

struct iw_monitor {
    iw_monitor_options options;
    bool located[IW_SAT_COUNT];
    iw_vector satellite_m[IW_SAT_COUNT];
    iw_sat_verdict satellites[IW_SAT_COUNT];
    iw_verdict verdict;
};

iw_monitor *iw_monitor_new(const iw_monitor_options *options)
{
    iw_monitor *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    return self;
}

void iw_monitor_destroy(iw_monitor *self)
{
    free(self);
}

void iw_monitor_update(iw_monitor *self, iw_time time, const iw_report *const *reports, size_t report_count)
{
    self->verdict.time = time;
    for (size_t i = 0; i < report_count; i++) {
        for (size_t j = 0; j < reports[i]->sample_count; j++) {
            const iw_sample *sample = &reports[i]->samples[j];
            self->located[sample->sat] = sample->orbit == IW_ORBIT_OK;
            self->satellite_m[sample->sat] = sample->satellite_m;
        }
    }
}

const iw_verdict *iw_monitor_judge(iw_monitor *self, const iw_place *site)
{
    iw_verdict *verdict = &self->verdict;
    double slope_max_mm_km = self->options.profile->threat.slope_max_mm_km;
    *verdict =
        (iw_verdict){verdict->time, *site, self->options.valid_for_s, slope_max_mm_km, 0, self->satellites};
    iw_observer observer = iw_observer_at(site->position);
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        if (self->located[sat]) {
            iw_sight sight = iw_sight_to(&observer, self->satellite_m[sat]);
            self->satellites[verdict->satellite_count] =
                (iw_sat_verdict){.sat = (iw_sat)sat,
                                 .slope_bound_mm_km = slope_max_mm_km,
                                 .elevation_deg = sight.elevation_deg,
                                 .azimuth_deg = sight.azimuth_deg};
            verdict->satellite_count += sight.elevation_deg >= 5.0;
        }
    }
    return verdict;
}
