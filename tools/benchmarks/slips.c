/* Adds slips and walls to real observations, and counts how many of each are called slips. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/options.h"
#include "formats/dataset.h"
#include "gnss/signal.h"
#include "station/station.h"

typedef struct {
    double high_cycles, low_cycles, wall_mm_s;
} fault;

/* The first leaves the data as they are. */
static const fault FAULTS[] = {{0, 0, 0},   {1, 0, 0},   {0, 1, 0},   {2, 0, 0}, {0, 3, 0},
                               {10, 0, 0},  {1, 1, 0},   {3, 3, 0},   {4, 5, 0}, {0, 0, 10},
                               {0, 0, -30}, {0, 0, 100}, {0, 0, -500}};

enum {
    FAULT_COUNT = IW_COUNT(FAULTS),
    PERIOD_EPOCHS = 60,
    WALL_EPOCHS = 4,
    ZONES = 3,
};

typedef struct {
    long from_hour, hours;
    iw_epoch altered;
    long epoch_count;
    double wall_s[IW_SAT_COUNT];
    bool is_clean[IW_SAT_COUNT];
    double trials[FAULT_COUNT][ZONES], slips[FAULT_COUNT][ZONES];
} trial;

/* Satellites take their turns at different epochs. */
static long epochs_of(const trial *self, iw_sat sat)
{
    return self->epoch_count + 7L * sat;
}

static void alter(trial *self, const iw_epoch *epoch, fault added)
{
    self->altered.time = epoch->time;
    self->altered.count = epoch->count;
    memcpy(self->altered.observations, epoch->observations, epoch->count * sizeof(iw_observation));
    for (size_t i = 0; i < epoch->count; i++) {
        iw_observation *observation = &self->altered.observations[i];
        long slips = epochs_of(self, observation->sat) / PERIOD_EPOCHS;
        for (size_t j = 0; j < observation->signal_count; j++) {
            iw_signal *signal = &observation->signals[j];
            double ratio = IW_L1_HZ / signal->frequency_hz;
            double delay_m = self->wall_s[observation->sat] * added.wall_mm_s / 1000.0 * ratio * ratio;
            signal->code_m += delay_m;
            signal->phase_cycles += (double)slips * (ratio < 1.1 ? added.high_cycles : added.low_cycles) -
                                    delay_m * signal->frequency_hz / IW_LIGHT_SPEED_M_S;
        }
    }
}

static void advance_walls(trial *self, double interval_s)
{
    self->epoch_count++;
    for (int sat = 0; sat < IW_SAT_COUNT; sat++) {
        long epochs = epochs_of(self, (iw_sat)sat);
        if (epochs % PERIOD_EPOCHS < WALL_EPOCHS) {
            self->wall_s[sat] += epochs / PERIOD_EPOCHS % 2 == 0 ? interval_s : -interval_s;
        }
    }
}

static void tally(trial *self, const iw_report *report, size_t kind)
{
    bool in_hours = (report->time / IW_HOUR - self->from_hour) % 24 < self->hours;
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        double elevation_deg = sample->sight.elevation_deg;
        if (kind == 0) {
            self->is_clean[sample->sat] = sample->flag == IW_RATE_OK;
        }
        bool counts = kind == 0
                          ? sample->flag >= IW_RATE_SLIP
                          : self->is_clean[sample->sat] && epochs_of(self, sample->sat) % PERIOD_EPOCHS == 0;
        if (counts && in_hours && sample->orbit == IW_ORBIT_OK && elevation_deg >= 5.0) {
            int zone = (elevation_deg > 10.0) + (elevation_deg > 30.0);
            self->trials[kind][zone]++;
            self->slips[kind][zone] += sample->flag == IW_RATE_SLIP;
        }
    }
}

static bool try_station(trial *self, iw_dataset *dataset, size_t index, iw_error *error)
{
    const iw_dataset_station *place = iw_dataset_station_at(dataset, index);
    iw_orbit_source orbits = iw_dataset_orbits(dataset);
    iw_station *stations[FAULT_COUNT];
    for (size_t kind = 0; kind < FAULT_COUNT; kind++) {
        stations[kind] = iw_station_new(place->name, &place->position, &orbits);
    }
    iw_epoch_reader *reader = iw_epoch_reader_new(dataset, index);
    const iw_epoch *epoch = NULL;
    iw_time previous = place->first_time;
    iw_read_status status = iw_epoch_reader_next(reader, &epoch, error);
    for (; status == IW_READ_OK; status = iw_epoch_reader_next(reader, &epoch, error)) {
        advance_walls(self, iw_time_to_seconds(epoch->time - previous));
        previous = epoch->time;
        for (size_t kind = 0; kind < FAULT_COUNT; kind++) {
            alter(self, epoch, FAULTS[kind]);
            const iw_report *report = iw_station_process(stations[kind], &self->altered);
            if (report != NULL) {
                tally(self, report, kind);
            }
        }
    }
    iw_epoch_reader_destroy(reader);
    for (size_t kind = 0; kind < FAULT_COUNT; kind++) {
        iw_station_destroy(stations[kind]);
    }
    return status == IW_READ_END;
}

static void print_table(const trial *self)
{
    puts("added: cycles, cycles, mm/s; share called a slip (trials) at 5-10, 10-30 and 30-90 degrees");
    for (size_t kind = 0; kind < FAULT_COUNT; kind++) {
        printf("%3g %3g %5g", FAULTS[kind].high_cycles, FAULTS[kind].low_cycles, FAULTS[kind].wall_mm_s);
        for (int zone = 0; zone < ZONES; zone++) {
            double trials = self->trials[kind][zone];
            printf("  %7.2f%% (%6.0f)", 100.0 * self->slips[kind][zone] / fmax(trials, 1.0), trials);
        }
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    static trial self = {.hours = 24};
    const iw_option options[] = {
        {"from", "HOUR", "count from this hour of the day", .integer = &self.from_hour, .maximum = 23},
        {"hours", "N", "for this many hours", .integer = &self.hours, .minimum = 1, .maximum = 24},
        {0},
    };
    const iw_usage usage = {"benchmark_slips PATH...",
                            "Tries slip detection on observations with orbits.",
                            {options},
                            "PATH",
                            1,
                            0};
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    iw_error error;
    iw_dataset *dataset = iw_dataset_open(paths.values, paths.count, NULL, &error);
    bool done = dataset != NULL;
    for (size_t i = 0; done && i < iw_dataset_station_count(dataset); i++) {
        done = try_station(&self, dataset, i, &error);
    }
    iw_dataset_destroy(dataset);
    if (done) {
        print_table(&self);
    }
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}
