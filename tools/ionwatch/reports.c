#include "reports.h"

#include "base/log.h"
#include "base/memory.h"
#include "station/station.h"
#include "station/yield.h"

typedef struct {
    iw_epoch_reader *reader;
    iw_station *station;
    const iw_report *waiting; /* NULL before the first report and after the last */
    iw_yield yield;
} source;

struct iw_reports {
    iw_reports_options options;
    iw_dataset *dataset;
    source *sources;
    size_t count;
    size_t started; /* sources before this one have been opened */
    size_t current; /* gave the last report */
    size_t usable_count;
    iw_error first_reason; /* why the first unusable station was so */
};

iw_reports *iw_reports_open(iw_operands paths, const iw_reports_options *options, iw_error *error)
{
    iw_dataset *dataset = iw_dataset_open(paths.values, paths.count, &options->dataset, error);
    if (dataset == NULL) {
        return NULL;
    }
    if (options->needs_geometry && !iw_dataset_has_orbits(dataset)) {
        iw_error_set_at(error, iw_dataset_station_at(dataset, 0)->first_path, 0,
                        "no orbits to go with it: add the same day's navigation or SP3 file");
        iw_dataset_destroy(dataset);
        return NULL;
    }
    iw_reports *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->dataset = dataset;
    self->count = iw_dataset_station_count(dataset);
    self->sources = iw_allocate(self->count, sizeof *self->sources);
    return self;
}

static void close_source(source *from)
{
    if (from->reader != NULL) {
        iw_epoch_reader_destroy(from->reader);
        iw_station_destroy(from->station);
    }
    *from = (source){0};
}

void iw_reports_destroy(iw_reports *self)
{
    if (self != NULL) {
        iw_log_progress(self->options.task, 1.0);
        for (size_t i = 0; i < self->count; i++) {
            close_source(&self->sources[i]);
        }
        iw_dataset_destroy(self->dataset);
        free(self->sources);
        free(self);
    }
}

iw_dataset *iw_reports_dataset(const iw_reports *self)
{
    return self->dataset;
}

static void judge_station(iw_reports *self, size_t index)
{
    const iw_dataset_station *station = iw_dataset_station_at(self->dataset, index);
    const char *no_rate = iw_yield_why_no_rate(&self->sources[index].yield);
    const char *no_geometry = iw_yield_why_no_geometry(&self->sources[index].yield, station->has_position);
    bool usable = no_rate == NULL && (no_geometry == NULL || !self->options.needs_geometry);
    self->usable_count += usable;
    if (no_rate == NULL && (no_geometry == NULL || !iw_dataset_has_orbits(self->dataset))) {
        return;
    }
    iw_error reason;
    iw_error_set_at(&reason, station->first_path, 0, "%s has no %s: %s", station->name,
                    no_rate != NULL ? "rate" : "geometry", no_rate != NULL ? no_rate : no_geometry);
    if (!usable && self->first_reason.message[0] == '\0') {
        self->first_reason = reason;
    }
    if (usable || self->count > 1) {
        iw_log(IW_LOG_WARNING, "%s", reason.message);
    }
}

static bool refill(iw_reports *self, size_t index, iw_error *error)
{
    source *from = &self->sources[index];
    from->waiting = NULL;
    while (from->reader != NULL && from->waiting == NULL) {
        const iw_epoch *epoch = NULL;
        iw_read_status status = iw_epoch_reader_next(from->reader, &epoch, error);
        if (status == IW_READ_FAILED) {
            return false;
        }
        if (status == IW_READ_END) {
            judge_station(self, index);
            close_source(from);
        } else {
            from->waiting = iw_station_process(from->station, epoch);
            iw_yield_add(&from->yield, epoch, from->waiting);
        }
    }
    return true;
}

static bool start_next_source(iw_reports *self, iw_error *error)
{
    size_t index = self->started++;
    const iw_dataset_station *station = iw_dataset_station_at(self->dataset, index);
    iw_orbit_source orbits = iw_dataset_orbits(self->dataset);
    self->sources[index].reader = iw_epoch_reader_new(self->dataset, index);
    self->sources[index].station =
        iw_station_new(station->name, station->has_position ? &station->position : NULL,
                       iw_dataset_has_orbits(self->dataset) ? &orbits : NULL);
    if (self->options.skips_levels) {
        iw_station_skip_levels(self->sources[index].station);
    }
    return refill(self, index, error);
}

/* Makes `current` the source with the earliest report, and returns that; NULL if none waits. */
static const iw_report *choose_earliest(iw_reports *self)
{
    const iw_report *earliest = NULL;
    for (size_t i = 0; i < self->started; i++) {
        const iw_report *waiting = self->sources[i].waiting;
        if (waiting != NULL && (earliest == NULL || waiting->time < earliest->time)) {
            earliest = waiting;
            self->current = i;
        }
    }
    return earliest;
}

static void show_progress(const iw_reports *self)
{
    double done = 0.0;
    for (size_t i = 0; i < self->started; i++) {
        done += self->sources[i].reader != NULL ? iw_epoch_reader_progress(self->sources[i].reader) : 1.0;
    }
    iw_log_progress(self->options.task, done / (double)self->count);
}

iw_read_status iw_reports_next(iw_reports *self, const iw_report **report, iw_error *error)
{
    if (!refill(self, self->current, error)) {
        return IW_READ_FAILED;
    }
    while (self->started < self->count && (!self->options.by_station || choose_earliest(self) == NULL)) {
        if (!start_next_source(self, error)) {
            return IW_READ_FAILED;
        }
    }
    *report = choose_earliest(self);
    if (*report == NULL || (*report)->time % IW_MINUTE == 0) {
        show_progress(self);
    }
    if (*report != NULL || self->usable_count > 0) {
        return *report != NULL ? IW_READ_OK : IW_READ_END;
    }
    iw_error_set(error, "%s%s", self->count > 1 ? "no station has usable data; " : "",
                 self->first_reason.message);
    return IW_READ_FAILED;
}

bool iw_reports_each(iw_operands paths, const iw_reports_options *options,
                     void (*take)(void *context, const iw_report *report), void *context, iw_error *error)
{
    iw_reports *self = iw_reports_open(paths, options, error);
    if (self == NULL) {
        return false;
    }
    const iw_report *report = NULL;
    iw_read_status status = iw_reports_next(self, &report, error);
    for (; status == IW_READ_OK; status = iw_reports_next(self, &report, error)) {
        take(context, report);
    }
    iw_reports_destroy(self);
    return status == IW_READ_END;
}
