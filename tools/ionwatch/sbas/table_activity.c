#include "sbas/table_activity.h"

#include <string.h>

#include "base/memory.h"

#define STEP_MAX (10 * IW_MINUTE)

typedef struct {
    iw_indices *indices;
    iw_time last_time;
    iw_time seen[IW_SAT_COUNT];
    double slant_m[IW_SAT_COUNT];
} station;

static bool add_station(station *self, const iw_ipp_epoch *delays, iw_index_window *window)
{
    iw_sample samples[IW_SATS_IN_VIEW_MAX];
    iw_report report = {.time = delays->time,
                        .interval_s = iw_time_to_seconds(delays->time - self->last_time),
                        .samples = samples};
    for (size_t i = 0; i < delays->count && report.sample_count < IW_SATS_IN_VIEW_MAX; i++) {
        const iw_ipp *ipp = &delays->ipps[i];
        iw_sample sample = {
            .orbit = IW_ORBIT_OK,
            .sight = {.elevation_deg = ipp->elevation_deg, .obliquity = iw_obliquity(ipp->elevation_deg)}};
        if (!isnan(ipp->elevation_deg) && iw_sat_parse(ipp->sat, &sample.sat)) {
            double slant_m = ipp->vertical_delay_m * sample.sight.obliquity;
            bool follows =
                self->seen[sample.sat] == self->last_time && delays->time - self->last_time <= STEP_MAX;
            sample.flag = follows ? IW_RATE_OK : IW_RATE_GAP;
            sample.rate_mm_s = 1000.0 * (slant_m - self->slant_m[sample.sat]) / report.interval_s;
            self->seen[sample.sat] = delays->time;
            self->slant_m[sample.sat] = slant_m;
            samples[report.sample_count++] = sample;
        }
    }
    self->last_time = delays->time;
    self->indices =
        self->indices != NULL ? self->indices : iw_indices_new(IW_INDICES_WINDOW_S, IW_INDICES_MASK_DEG);
    return iw_indices_add(self->indices, &report, window);
}

const iw_indices_update *iw_table_activity_add(iw_table_activity *self, const iw_ipp_epoch *epoch)
{
    iw_indices_update *update = &self->update;
    update->count = 0;
    for (size_t first = 0, count = 0; first < epoch->count; first += count) {
        count = iw_ipps_of_first_station(epoch->ipps + first, epoch->count - first);
        update->stations =
            iw_reserve(update->stations, &self->capacity, update->count + 1, sizeof *update->stations);
        update->count +=
            add_station(iw_name_table_get(&self->stations, epoch->ipps[first].station, sizeof(station)),
                        &(iw_ipp_epoch){epoch->time, epoch->ipps + first, count},
                        &update->stations[update->count].window);
    }
    return update;
}

void iw_table_activity_clear(iw_table_activity *self)
{
    for (size_t i = 0; i < self->stations.count; i++) {
        iw_indices_destroy(((station *)self->stations.entries[i].item)->indices);
    }
    iw_name_table_clear(&self->stations);
    free(self->update.stations);
}
