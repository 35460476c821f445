/* A station's epochs are made twice: once to learn what the header must list, and once to write them. */
#include "base/log.h"
#include "base/memory.h"
#include "sim/inject.h"
#include "sim/receivers.h"
#include "simulate/run.h"

typedef struct {
    iw_rinex_layout layout;
    FILE *stream; /* NULL in the first pass */
    size_t left_out;
} pass;

static void take_epoch(pass *self, const iw_epoch *epoch)
{
    if (!epoch || epoch->count == 0) {
        return;
    }
    if (self->stream) {
        iw_rinex_write_epoch(self->stream, &self->layout, epoch);
    } else {
        iw_rinex_layout_include(&self->layout, epoch);
    }
}

static void simulate_epochs(pass *self, const iw_simulate_run *run, size_t station)
{
    const iw_simulate_request *request = run->request;
    iw_receivers *receivers = iw_receivers_new(&(iw_receivers_settings){
        .constellation = run->constellation,
        .background = run->background,
        .disturbances = &run->disturbances,
        .seed = (uint64_t)request->seed,
        .noise_scale = request->noise_scale,
        .scintillation = request->scintillation,
        .slips_per_hour = request->slips_per_hour,
        .outages_per_hour = request->outages_per_hour,
    });
    iw_time interval = iw_simulate_request_interval(request, run->stations.items[station].name);
    /* A station's noise follows from its index. */
    for (size_t index = 0; index <= station; index++) {
        iw_receivers_add(receivers, run->stations.items[index].position, interval);
    }
    for (iw_time time = iw_first_epoch_from(run->start, interval); time < run->end; time += interval) {
        take_epoch(self, iw_receivers_observe(receivers, station, time));
    }
    iw_receivers_destroy(receivers);
}

static bool inject_epochs(pass *self, const iw_simulate_run *run, size_t station, iw_error *error)
{
    iw_observer observer = iw_observer_at(run->stations.items[station].position);
    iw_epoch_reader *reader = iw_epoch_reader_new(run->recording, station);
    iw_epoch *injected = iw_allocate(1, sizeof *injected);
    const iw_epoch *real = NULL;
    iw_read_status status;
    self->left_out = 0;
    while ((status = iw_epoch_reader_next(reader, &real, error)) == IW_READ_OK && real->time < run->end) {
        if (real->time >= run->start) {
            self->left_out += iw_inject(&run->disturbances, &observer, &run->orbits, real, injected);
            take_epoch(self, injected);
        }
    }
    free(injected);
    iw_epoch_reader_destroy(reader);
    return status != IW_READ_FAILED;
}

static bool make_epochs(pass *self, const iw_simulate_run *run, size_t station, iw_error *error)
{
    if (run->recording) {
        return inject_epochs(self, run, station, error);
    }
    simulate_epochs(self, run, station);
    return true;
}

bool iw_simulate_write_station(const iw_simulate_run *self, size_t station, iw_error *error)
{
    const iw_place *place = &self->stations.items[station];
    pass epochs = {0};
    iw_output_file file;
    if (!make_epochs(&epochs, self, station, error)) {
        return false;
    }
    if (epochs.layout.epoch_count == 0) {
        return iw_fail(error, "%s has no epoch %sin the run: change --start or --hours", place->name,
                       self->recording ? "with orbits " : "");
    }
    if (epochs.left_out > 0) {
        iw_log(IW_LOG_NOTE, "%s: left out %zu satellite-epochs with no usable orbit or frequency",
               place->name, epochs.left_out);
    }
    if (!iw_simulate_open_output(self, place->name, IW_SIMULATED_SUFFIX, &file, error)) {
        return false;
    }
    epochs.stream = file.stream;
    iw_rinex_write_header(file.stream, &epochs.layout, place->name, place->position,
                          self->recording ? "SIMULATED disturbances added to a real recording"
                                          : "SIMULATED: no receiver measured this");
    if (!make_epochs(&epochs, self, station, error)) {
        iw_output_file_discard(&file);
        return false;
    }
    return iw_output_file_commit(&file, error);
}
