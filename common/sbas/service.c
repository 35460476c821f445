#include "sbas/service.h"

#include "base/memory.h"

struct iw_sbas {
    const iw_sbas_settings *settings;
    iw_calibrator *calibrator;
    iw_grid *grid;
    iw_places stations; /* whose sky the mask covers */
};

bool iw_sbas_settings_add_bias_path(void *settings, const char *path, iw_error *error)
{
    iw_sbas_settings *self = settings;
    if (self->bias_path_count == IW_BIAS_FILES_MAX) {
        return iw_fail(error, "takes at most %d files; join them in a zip or tar archive", IW_BIAS_FILES_MAX);
    }
    self->bias_paths[self->bias_path_count++] = path;
    return true;
}

bool iw_sbas_settings_load(iw_sbas_settings *self, iw_error *error)
{
    bool loaded = iw_preset_load(&self->preset, self->preset_name, error) &&
                  (self->igps_path == NULL || iw_igps_load(&self->igps, self->igps_path, error));
    for (size_t i = 0; loaded && i < self->bias_path_count; i++) {
        loaded = iw_biases_load(&self->biases, self->bias_paths[i], error);
    }
    if (loaded && self->threat_path != NULL) {
        self->threat = iw_undersampled_load(self->threat_path, &self->preset, error);
        loaded = self->threat != NULL;
    }
    if (self->period_s > 0) {
        self->preset.period_s = (double)self->period_s;
    }
    return loaded;
}

void iw_sbas_settings_clear(iw_sbas_settings *self)
{
    iw_igps_clear(&self->igps);
    iw_biases_clear(&self->biases);
    iw_undersampled_destroy(self->threat);
    self->threat = NULL;
}

iw_grid *iw_sbas_settings_make_grid(const iw_sbas_settings *self)
{
    iw_grid *grid = iw_grid_new(&self->preset, self->threat);
    iw_grid_extend(grid, &self->igps);
    return grid;
}

iw_sbas *iw_sbas_new(const iw_sbas_settings *settings)
{
    iw_sbas *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    self->calibrator = iw_calibrator_new(settings->preset.systems, &settings->biases);
    self->grid = iw_sbas_settings_make_grid(settings);
    return self;
}

void iw_sbas_destroy(iw_sbas *self)
{
    if (self != NULL) {
        iw_calibrator_destroy(self->calibrator);
        iw_grid_destroy(self->grid);
        iw_places_clear(&self->stations);
        free(self);
    }
}

static void cover_station(iw_sbas *self, const iw_report *report)
{
    iw_error unused;
    if (report->has_position && iw_places_find(&self->stations, report->station) == NULL &&
        iw_places_add(&self->stations, report->station, report->position, &unused)) {
        iw_igps visible = {0};
        iw_igps_add_visible(&visible, report->position);
        iw_grid_extend(self->grid, &visible);
        iw_igps_clear(&visible);
    }
}

const iw_grid_update *iw_sbas_process(iw_sbas *self, iw_time time, const iw_report *const *reports,
                                      size_t count)
{
    iw_time period = iw_time_from_seconds(self->settings->preset.period_s);
    if (time / period == iw_grid_memory_of(self->grid)->last_time / period) {
        return NULL;
    }
    for (size_t i = 0; i < count && self->settings->igps.count == 0; i++) {
        cover_station(self, reports[i]);
    }
    iw_ipp_epoch delays = iw_calibrator_process(self->calibrator, time, reports, count);
    return iw_grid_process(self->grid, &delays);
}

iw_calibrator *iw_sbas_calibrator(iw_sbas *self)
{
    return self->calibrator;
}

iw_grid *iw_sbas_grid(iw_sbas *self)
{
    return self->grid;
}
