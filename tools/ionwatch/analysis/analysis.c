#include "analysis/analysis.h"

#include "base/log.h"

static bool list_stations(iw_analysis_input *self, iw_error *error)
{
    const iw_dataset *dataset = iw_reports_dataset(self->reports);
    size_t count = iw_dataset_station_count(dataset);
    if (count > IW_STATIONS_MAX) {
        return iw_fail(error, "the files hold %zu stations; the most is %d", count, IW_STATIONS_MAX);
    }
    for (size_t i = 0; i < count; i++) {
        const iw_dataset_station *station = iw_dataset_station_at(dataset, i);
        if (station->has_position) {
            iw_places_add(&self->stations, station->name, station->position, error);
            continue;
        }
        iw_error_set_at(error, station->first_path, 0,
                        "%s has no position: its header gives none, and the profile does not list it",
                        station->name);
        if (count > 1) {
            iw_log(IW_LOG_WARNING, "%s", error->message);
        }
    }
    return self->stations.count > 0;
}

bool iw_analysis_input_open(iw_analysis_input *self, iw_engine_settings *settings, iw_operands paths,
                            iw_error *error)
{
    *self = (iw_analysis_input){0};
    if (!iw_engine_settings_load(settings, error)) {
        return false;
    }
    iw_reports_options options = {
        .dataset = {.known_positions = &settings->profile->stations, .date = settings->date},
        .needs_geometry = true,
        .task = "analysing"};
    self->reports = iw_reports_open(paths, &options, error);
    if (self->reports == NULL || !list_stations(self, error)) {
        return false;
    }
    self->added_centre = settings->sites.count == 0 && settings->profile->sites.count == 0;
    return !self->added_centre ||
           iw_places_add(&settings->sites, IW_CENTRE_SITE_NAME, iw_places_centre(&self->stations), error);
}

void iw_analysis_input_close(iw_analysis_input *self)
{
    iw_reports_destroy(self->reports);
    iw_places_clear(&self->stations);
    self->reports = NULL;
}

/* The stream is in time order, so an epoch is whole once a later report appears. */
static bool run_epochs(iw_engine *engine, iw_reports *reports, iw_error *error)
{
    for (;;) {
        const iw_report *report = NULL;
        iw_read_status status = iw_reports_next(reports, &report, error);
        iw_time waiting = 0;
        iw_engine_ready(engine, 0, &waiting);
        if (waiting != IW_NO_EPOCH && (status != IW_READ_OK || report->time > waiting)) {
            iw_engine_step(engine);
        }
        if (status != IW_READ_OK) {
            return status == IW_READ_END;
        }
        if (report->has_position) {
            iw_engine_offer(engine, report, 0);
        }
    }
}

static bool run_engine(const iw_engine_options *options, const iw_analysis_input *input, iw_error *error)
{
    iw_engine *engine = iw_engine_new(options);
    for (size_t i = 0; i < input->stations.count; i++) {
        iw_engine_expect(engine, input->stations.items[i].name);
    }
    bool done = run_epochs(engine, input->reports, error);
    for (size_t i = 0; done && i < input->stations.count; i++) {
        iw_engine_end_station(engine, input->stations.items[i].name);
    }
    done = done && iw_engine_try_finish(engine);
    iw_engine_destroy(engine);
    return done;
}

bool iw_analyze(iw_engine_settings *settings, iw_operands paths, iw_feed_handler handler, void *context,
                iw_error *error)
{
    iw_analysis_input input;
    iw_engine_options options = {.settings = settings, .handler = handler, .context = context};
    bool done = iw_analysis_input_open(&input, settings, paths, error) && run_engine(&options, &input, error);
    iw_analysis_input_close(&input);
    return done;
}
