/* The tables that `ionwatch grid` reads, for the continental scenarios. */
#include "ipp_row.h"
#include "sbas/igp.h"
#include "simulate/run.h"

#define TABLE_INTERVAL (5 * IW_MINUTE)

enum {
    STREAM_TABLE_NOISE = 0x5BA5
};

static void write_delays(const iw_simulate_run *self, FILE *stream, iw_time time, const iw_place *station,
                         iw_random *random)
{
    iw_ipp ipps[IW_SATS_IN_VIEW_MAX];
    iw_background truth = iw_storm_ionosphere_background(&self->storm);
    size_t count = iw_storm_ionosphere_sample(&self->storm, self->constellation, station, time, random, ipps);
    char text[IW_TIME_TEXT_SIZE];
    iw_time_format(time, text);
    for (const iw_ipp *ipp = ipps; ipp < ipps + count; ipp++) {
        iw_csv_row row = {0};
        iw_ipp_row_start(&row, text, ipp);
        iw_csv_number(&row, truth.vertical_delay_m(truth.context, ipp->pierce, time), 4);
        iw_csv_write(&row, stream);
    }
}

static void write_ipps(const iw_simulate_run *self, FILE *stream)
{
    iw_random random = iw_random_start((uint64_t)self->request->seed, STREAM_TABLE_NOISE);
    fputs(IW_IPP_ROW_HEADER ",true_vertical_delay_m\n", stream);
    for (iw_time time = iw_first_epoch_from(self->start, TABLE_INTERVAL); time < self->end;
         time += TABLE_INTERVAL) {
        for (size_t i = 0; i < self->stations.count; i++) {
            write_delays(self, stream, time, &self->stations.items[i], &random);
        }
    }
}

static void write_igps(const iw_simulate_run *self, FILE *stream)
{
    iw_igps igps = {0};
    for (size_t i = 0; i < self->stations.count; i++) {
        iw_igps_add_visible(&igps, self->stations.items[i].position);
    }
    fputs("lat_deg,lon_deg\n", stream);
    for (size_t i = 0; i < igps.count; i++) {
        fprintf(stream, "%g,%g\n", igps.items[i].lat_deg, igps.items[i].lon_deg);
    }
    iw_igps_clear(&igps);
}

static bool write_table(const iw_simulate_run *self, const char *name,
                        void (*fill)(const iw_simulate_run *, FILE *), iw_error *error)
{
    iw_output_file file;
    if (!iw_simulate_open_output(self, name, ".csv", &file, error)) {
        return false;
    }
    fill(self, file.stream);
    return iw_output_file_commit(&file, error);
}

bool iw_simulate_write_tables(const iw_simulate_run *self, iw_error *error)
{
    return write_table(self, "ipps", write_ipps, error) && write_table(self, "igps", write_igps, error);
}
