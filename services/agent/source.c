#include "source.h"

#include "base/memory.h"
#include "station/station.h"
#include "station/yield.h"

struct iw_source {
    iw_dataset *dataset;
    const iw_dataset_station *about;
    iw_epoch_reader *reader;
    iw_station *station;
    iw_yield yield;
};

static bool check_dataset(const iw_dataset *dataset, bool is_placed, iw_error *error)
{
    const iw_dataset_station *first = iw_dataset_station_at(dataset, 0);
    if (iw_dataset_station_count(dataset) > 1) {
        return iw_fail(error, "the files hold %zu stations, %s among them: choose one with --station",
                       iw_dataset_station_count(dataset), first->name);
    }
    if (!iw_dataset_has_orbits(dataset)) {
        return iw_fail_at(error, first->first_path, 0, "%s has no orbits: add a navigation or SP3 file",
                          first->name);
    }
    return is_placed || first->has_position ||
           iw_fail_at(error, first->first_path, 0,
                      "%s has no position: give --position, or a --profile that lists it", first->name);
}

iw_source *iw_source_open(const iw_agent_settings *settings, iw_error *error)
{
    iw_dataset_options options = {.only_station = settings->station[0] != '\0' ? settings->station : NULL,
                                  .known_positions = &settings->profile->stations,
                                  .quiet = settings->supervised,
                                  .date = settings->date,
                                  .interval_s = settings->interval_s};
    iw_dataset *dataset = iw_dataset_open(settings->paths, settings->path_count, &options, error);
    if (dataset == NULL || !check_dataset(dataset, settings->has_position, error)) {
        iw_dataset_destroy(dataset);
        return NULL;
    }
    iw_source *self = iw_allocate(1, sizeof *self);
    iw_orbit_source orbits = iw_dataset_orbits(dataset);
    self->dataset = dataset;
    self->about = iw_dataset_station_at(dataset, 0);
    self->reader = iw_epoch_reader_new(dataset, 0);
    self->station = iw_station_new(
        self->about->name, settings->has_position ? &settings->position : &self->about->position, &orbits);
    return self;
}

void iw_source_destroy(iw_source *self)
{
    if (self != NULL) {
        iw_station_destroy(self->station);
        iw_epoch_reader_destroy(self->reader);
        iw_dataset_destroy(self->dataset);
        free(self);
    }
}

const char *iw_source_station(const iw_source *self)
{
    return self->about->name;
}

iw_read_status iw_source_next(iw_source *self, const iw_report **report, iw_error *error)
{
    for (*report = NULL; *report == NULL;) {
        const iw_epoch *epoch = NULL;
        iw_read_status status = iw_epoch_reader_next(self->reader, &epoch, error);
        if (status != IW_READ_OK) {
            return status;
        }
        *report = iw_station_process(self->station, epoch);
        iw_yield_add(&self->yield, epoch, *report);
    }
    return IW_READ_OK;
}

bool iw_source_was_usable(const iw_source *self, iw_error *error)
{
    const char *reason = iw_yield_why_no_rate(&self->yield);
    reason = reason != NULL ? reason : iw_yield_why_no_geometry(&self->yield, true);
    return reason == NULL || iw_fail_at(error, self->about->first_path, 0, "%s has no usable rate: %s",
                                        self->about->name, reason);
}
