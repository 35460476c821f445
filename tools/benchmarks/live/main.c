/* Times the real estimator under a simulated continent at 1 Hz: from the moment when an epoch's last report
 * is sent to the moment when a subscriber has that epoch's last message. */
#include <limits.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "../processor.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/options.h"
#include "base/statistics.h"
#include "continent.h"
#include "links.h"

/* Of the timed part, which begins a minute before an update of the grid. */
static const iw_time START = 1780 * IW_WEEK + 20 * IW_HOUR - IW_MINUTE;
static const iw_time RUN_IN = 11 * IW_SECOND; /* the end of the warm-up, at 1 Hz */
static const iw_time PATIENCE = 2 * IW_MINUTE;
static const iw_time COLD_LEAD = 10 * IW_SECOND; /* for the estimator to start and the stations to connect */
static const iw_time PREPARATION = IW_SECOND / 4;
static const iw_time GLANCE = IW_SECOND / 200;
static const double TARGET_MS = 250.0;

typedef struct {
    const char *profile;
    long stations, sites, fronts, seconds, seed;
    double warm_up_h, spread_s;
    bool each;
} run_options;

/* By the steady clock. */
typedef struct {
    iw_time sent, published;
    bool has_grid;
} timing;

typedef struct {
    run_options options;
    continent *world;
    estimator server;
    links *links;
    iw_time first_tick; /* by the steady clock */
    iw_time epoch;      /* the latest in the feed */
    long verdict_count; /* of that epoch */
    timing *timings;
    uint64_t states[IW_STATE_COUNT];
    size_t reporting_count, grid_point_count, monitored_count, largest_fit;
} run;

static void take_record(void *context, const iw_feed_record *record)
{
    run *self = context;
    if (record->kind == IW_FEED_GRADIENT) {
        self->verdict_count = record->gradient->time == self->epoch ? self->verdict_count + 1 : 1;
        self->epoch = record->gradient->time;
        for (size_t i = 0; self->epoch >= START && i < record->gradient->satellite_count; i++) {
            self->states[record->gradient->satellites[i].state]++;
        }
    } else if (record->kind == IW_FEED_STATUS) {
        self->reporting_count = 0;
        for (size_t i = 0; i < record->status->station_count; i++) {
            self->reporting_count += record->status->stations[i].state == IW_STATION_REPORTING;
        }
    } else if (record->kind == IW_FEED_SBAS) {
        self->grid_point_count = record->sbas->count;
        self->monitored_count = 0;
        for (size_t i = 0; i < record->sbas->count; i++) {
            self->monitored_count += record->sbas->points[i].reason >= IW_GIVE_EXTREME_STORM;
            size_t delays = record->sbas->points[i].points;
            self->largest_fit = delays > self->largest_fit ? delays : self->largest_fit;
        }
    }
    if (self->epoch >= START && !(record->kind == IW_FEED_STATUS && record->status->heartbeat)) {
        timing *epoch = &self->timings[(self->epoch - START) / IW_SECOND];
        epoch->published = iw_clock_steady();
        epoch->has_grid |= record->kind == IW_FEED_SBAS;
    }
}

static bool await(run *self, iw_time epoch, iw_error *error)
{
    iw_time limit = iw_clock_steady() + PATIENCE;
    while (self->epoch < epoch || (self->epoch == epoch && self->verdict_count < self->options.sites)) {
        if (iw_clock_steady() > limit) {
            return iw_fail(error, "the estimator is two minutes behind");
        }
        links_listen(self->links, iw_clock_steady() + GLANCE);
    }
    return true;
}

static void prepare(run *self, iw_time time)
{
    for (size_t i = 0; i < (size_t)self->options.stations; i++) {
        links_prepare(self->links, i, continent_report(self->world, i, time));
    }
}

static void send_all(run *self, iw_time from, double spread_s)
{
    for (long i = 0; i < self->options.stations; i++) {
        links_listen(self->links,
                     from + iw_time_from_seconds(spread_s * (double)i / (double)self->options.stations));
        links_send(self->links, (size_t)i);
    }
}

static iw_time warm_up_span(const run *self)
{
    return iw_time_from_seconds(3600.0 * self->options.warm_up_h) / WARM_UP_INTERVAL * WARM_UP_INTERVAL;
}

static bool warm_up(run *self, iw_error *error)
{
    iw_time sent = -1;
    for (iw_time time = START - RUN_IN - warm_up_span(self); time < START;
         time += time < START - RUN_IN ? WARM_UP_INTERVAL : IW_SECOND) {
        iw_log_progress("warming up", 1.0 - (double)(START - time) / (double)warm_up_span(self));
        prepare(self, time);
        if (!await(self, sent, error)) {
            return false;
        }
        send_all(self, 0, 0.0);
        sent = time;
    }
    iw_log_progress("", 1.0);
    bool warm = await(self, sent, error);
    self->first_tick = iw_clock_steady() + IW_SECOND;
    return warm;
}

static bool keep_time(run *self, iw_error *error)
{
    iw_log(IW_LOG_NOTE, "timing %ld s", self->options.seconds);
    for (long second = 0; second < self->options.seconds; second++) {
        iw_time tick = self->first_tick + second * IW_SECOND;
        links_listen(self->links, tick - PREPARATION);
        prepare(self, START + second * IW_SECOND);
        send_all(self, tick, self->options.spread_s);
        self->timings[second].sent = iw_clock_steady();
        if (second >= IW_ALIGNER_QUEUE_SIZE &&
            self->timings[second - IW_ALIGNER_QUEUE_SIZE + 2].published == 0) {
            return iw_fail(error, "the estimator does not keep up: after %ld s its queues are full", second);
        }
    }
    bool finished = await(self, START + (self->options.seconds - 1) * IW_SECOND, error);
    links_listen(self->links, self->first_tick + self->options.seconds * IW_SECOND);
    return finished;
}

static void print_timings(const run *self, double processor_s)
{
    size_t count = (size_t)self->options.seconds;
    double *waits_ms = iw_allocate(count, sizeof *waits_ms);
    double timely = 0.0;
    double grid_ms = NAN;
    for (size_t i = 0; i < count; i++) {
        const timing *epoch = &self->timings[i];
        waits_ms[i] =
            epoch->published != 0 ? 1e3 * iw_time_to_seconds(epoch->published - epoch->sent) : INFINITY;
        timely += waits_ms[i] <= TARGET_MS;
        grid_ms = epoch->has_grid ? fmax(grid_ms, waits_ms[i]) : grid_ms;
        if (self->options.each) {
            printf("%.0f%c", waits_ms[i], i % 15 == 14 || i + 1 == count ? '\n' : ' ');
        }
    }
    iw_sort(waits_ms, count);
    const uint64_t *states = self->states;
    double bounds = (double)(states[IW_STATE_MDG] + states[IW_STATE_ESTIMATE] + states[IW_STATE_WARNING]);
    printf("%zu stations reporting, %ld sites with %.0f satellites: %.0f%% MDG, %.0f%% ESTIMATE, %.0f%% "
           "WARNING\n",
           self->reporting_count, self->options.sites, bounds / (double)count / (double)self->options.sites,
           100.0 * (double)states[IW_STATE_MDG] / bounds, 100.0 * (double)states[IW_STATE_ESTIMATE] / bounds,
           100.0 * (double)states[IW_STATE_WARNING] / bounds);
    printf("%zu epochs: %.1f%% within %.0f ms; median %.0f ms, 99%% %.0f ms, longest %.0f ms\n", count,
           100.0 * timely / (double)count, TARGET_MS, waits_ms[count / 2],
           waits_ms[(count * 99 + 99) / 100 - 1], waits_ms[count - 1]);
    printf("with the grid, %zu of %zu points monitored, fits of up to %zu delays: %.0f ms\n",
           self->monitored_count, self->grid_point_count, self->largest_fit, grid_ms);
    printf("processor: %.2f cores\n", processor_s / (double)count);
    free(waits_ms);
}

/* A live estimator goes by its clock, so only a replay can be warmed up faster than real time. */
static bool start_server(run *self, const char *thresholds_path, const iw_operands *more, iw_error *error)
{
    estimator *server = &self->server;
    estimator_add_option(server, "--profile=%s", self->options.profile);
    estimator_add_option(server, "--thresholds=%s", thresholds_path);
    for (long i = 0; i < self->options.stations; i++) {
        estimator_add_option(server, "--station=%s", continent_stations(self->world)->items[i].name);
    }
    for (long i = 0; i < self->options.sites; i++) {
        const iw_place *site = &continent_sites(self->world)->items[i];
        estimator_add_option(server, "--site=%s=%f,%f,%f", site->name, site->position.lat_deg,
                             site->position.lon_deg, site->position.height_m);
    }
    for (size_t i = 0; i < more->count; i++) {
        estimator_add_option(server, "%s", more->values[i]);
    }
    if (warm_up_span(self) > 0) {
        estimator_add_option(server, "--replay");
        estimator_add_option(server, "--subscribers=1");
    } else {
        char text[IW_TIME_TEXT_SIZE];
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        self->first_tick = iw_clock_steady() + COLD_LEAD;
        estimator_add_option(server, "--clock=%s,%f,1", iw_time_format(START - COLD_LEAD, text),
                             (double)now.tv_sec + 1e-9 * (double)now.tv_nsec);
    }
    return estimator_start(server, error);
}

static bool measure(run *self, const iw_operands *more, iw_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, P_tmpdir "/ionwatch-live-XXXXXX");
    close(mkstemp(path));
    bool started = continent_calibrate(self->world, path, error) && start_server(self, path, more, error);
    unlink(path);
    self->links =
        started ? links_new(&self->server, (size_t)self->options.stations, take_record, self, error) : NULL;
    if (self->links == NULL || (warm_up_span(self) > 0 && !warm_up(self, error))) {
        return false;
    }
    double before_s = 1e-3 * processor_ms(self->server.pid);
    if (!keep_time(self, error)) {
        return false;
    }
    print_timings(self, 1e-3 * processor_ms(self->server.pid) - before_s);
    return true;
}

static bool parse(run_options *self, int argc, char **argv, iw_operands *more, int *exit_status)
{
    *self = (run_options){"conus", 1000, 50, 3, 300, 1, .warm_up_h = 3.25};
    const iw_option options[] = {
        {"profile", "NAME|FILE", "the threat model (conus)", .text = &self->profile},
        {"stations", "N", "(1000)", .integer = &self->stations, .minimum = 1, .maximum = IW_STATIONS_MAX},
        {"sites", "N", "(50)", .integer = &self->sites, .minimum = 1, .maximum = IW_SITES_MAX},
        {"fronts", "N", "that span the continent (3)", .integer = &self->fronts, .maximum = 100},
        {"warm-up", "HOURS", "replayed first at 10 s (3.25); with 0 the estimator runs in live mode",
         .number = &self->warm_up_h, .maximum = 24},
        {"seconds", "N", "that are timed (300)", .integer = &self->seconds, .minimum = 1, .maximum = 3600},
        {"spread", "SECONDS", "over which an epoch's reports are sent (0: all at once)",
         .number = &self->spread_s, .maximum = 0.5},
        {"seed", "N", "of everything random (1)", .integer = &self->seed, .maximum = 1e9},
        {"each", NULL, "print each epoch's milliseconds", .flag = &self->each},
        {0},
    };
    const iw_usage usage = {.synopsis = "benchmark_live [OPTION]... [-- ESTIMATOR'S OPTION...]",
                            .description = "Times ionwatch-estimator under a simulated continent at 1 Hz.",
                            .tables = {options},
                            .operand_name = "OPTION"};
    return iw_options_parse(&usage, argc, argv, more, exit_status);
}

int main(int argc, char **argv)
{
    run self = {.epoch = 0};
    iw_operands more;
    int exit_status = IW_EXIT_OK;
    if (!parse(&self.options, argc, argv, &more, &exit_status)) {
        return exit_status;
    }
    iw_error error;
    iw_profile *profile = iw_profile_load(self.options.profile, &error);
    if (profile == NULL) {
        return iw_exit_failure(&error);
    }
    iw_time span = self.options.seconds * IW_SECOND;
    self.world = continent_new(&(continent_settings){
        profile, (size_t)self.options.stations, (size_t)self.options.sites, (size_t)self.options.fronts,
        (uint64_t)self.options.seed, START - RUN_IN - warm_up_span(&self), START + IW_MINUTE,
        START + span + IW_MINUTE});
    self.timings = iw_allocate((size_t)self.options.seconds, sizeof *self.timings);
    bool measured = measure(&self, &more, &error);
    printf("peak memory: %.0f MB\n", estimator_stop(&self.server));
    links_destroy(self.links);
    free(self.timings);
    continent_destroy(self.world);
    iw_profile_destroy(profile);
    return measured ? IW_EXIT_OK : iw_exit_failure(&error);
}
