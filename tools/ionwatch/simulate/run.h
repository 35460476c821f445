/* One run of `ionwatch simulate`: a request worked out into places, times and disturbances. */
#ifndef IW_TOOLS_SIMULATE_RUN_H
#define IW_TOOLS_SIMULATE_RUN_H

#include "base/output_file.h"
#include "formats/dataset.h"
#include "gradient/profile.h"
#include "sim/background.h"
#include "sim/recording.h"
#include "sim/rinex_writer.h"
#include "sim/storm.h"
#include "simulate/request.h"

typedef struct {
    const iw_simulate_request *request;
    iw_profile *profile;
    iw_places stations;
    const iw_places *sites;
    iw_time start, end; /* the end is just past the last epoch */
    iw_orbit_source orbits;
    iw_shapes shapes;
    iw_threat_model threat; /* the profile's, at the network's centre */
    iw_disturbances disturbances;

    iw_constellation *constellation; /* NULL when injecting */
    iw_quiet_ionosphere quiet;
    iw_storm_ionosphere storm;
    iw_background background;   /* one of those two */
    iw_dataset *recording;      /* only when injecting */
    iw_time recording_interval; /* its shortest, in whole seconds */
} iw_simulate_run;

/* Clear the run afterwards, whether or not this succeeds. */
bool iw_simulate_run_plan(iw_simulate_run *self, const iw_simulate_request *request, iw_error *error);
void iw_simulate_run_clear(iw_simulate_run *self);

/* Opens NAME + SUFFIX in the run's folder. */
bool iw_simulate_open_output(const iw_simulate_run *self, const char *name, const char *suffix,
                             iw_output_file *file, iw_error *error);

/* Epochs fall on whole multiples of their interval. */
static inline iw_time iw_first_epoch_from(iw_time start, iw_time interval)
{
    return (start + interval - 1) / interval * interval;
}

#define IW_SIMULATED_SUFFIX "_simulated.rnx"

/* ipps.csv and igps.csv, in the continental scenarios. */
bool iw_simulate_write_tables(const iw_simulate_run *self, iw_error *error);

bool iw_simulate_write_station(const iw_simulate_run *self, size_t station, iw_error *error);

typedef struct {
    size_t wall_rows, outside_rows;
    double steepest_mm_km; /* within the threat model */
} iw_truth_summary;

void iw_simulate_write_truth(const iw_simulate_run *self, FILE *stream, iw_truth_summary *summary);

#endif
