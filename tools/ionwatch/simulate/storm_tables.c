/* The tables that `ionwatch grid` reads, for the continental scenarios. */
#include "base/memory.h"
#include "ipp_row.h"
#include "sbas/igp.h"
#include "simulate/run.h"

#define USER_REACH_MAX_KM 500.0
#define TABLE_INTERVAL (5 * IW_MINUTE)

enum {
    STREAM_TABLE_NOISE = 0x5BA5,
    STREAM_USERS,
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
        iw_ipp_row_end(&row, ipp, stream);
    }
}

static void write_places(const iw_simulate_run *self, FILE *stream, const iw_place *places, size_t count,
                         iw_random *random)
{
    fputs(IW_IPP_ROW_HEADER ",true_vertical_delay_m" IW_IPP_ROW_ORIGIN_HEADER "\n", stream);
    for (iw_time time = iw_first_epoch_from(self->start, TABLE_INTERVAL); time < self->end;
         time += TABLE_INTERVAL) {
        for (size_t i = 0; i < count; i++) {
            write_delays(self, stream, time, &places[i], random);
        }
    }
}

static void write_ipps(const iw_simulate_run *self, FILE *stream)
{
    iw_random random = iw_random_start((uint64_t)self->request->seed, STREAM_TABLE_NOISE);
    write_places(self, stream, self->stations.items, self->stations.count, &random);
}

/* Anywhere around a station, out to its nearest neighbour. */
static iw_geodetic draw_user(const iw_places *stations, iw_random *random)
{
    const iw_place *near = &stations->items[iw_random_bits(random) % stations->count];
    iw_vector point = iw_point_at(near->position.lat_deg, near->position.lon_deg);
    double reach_km = USER_REACH_MAX_KM;
    for (const iw_place *other = stations->items; other < stations->items + stations->count; other++) {
        double distance_km =
            iw_ground_distance_km(point, iw_point_at(other->position.lat_deg, other->position.lon_deg));
        reach_km = other != near ? fmin(reach_km, distance_km) : reach_km;
    }
    iw_vector heading = iw_heading_at(point, iw_random_uniform(random, 0.0, 360.0));
    point = iw_unit(iw_add_scaled(
        point, reach_km * sqrt(iw_random_uniform(random, 0.0, 1.0)) / IW_EARTH_RADIUS_KM, heading));
    return (iw_geodetic){iw_point_lat_deg(point), iw_point_lon_deg(point), 0.0};
}

static void write_users(const iw_simulate_run *self, FILE *stream)
{
    iw_random random = iw_random_start((uint64_t)self->request->seed, STREAM_USERS);
    size_t count = (size_t)self->request->user_count;
    iw_place *users = iw_allocate(count, sizeof *users);
    for (size_t i = 0; i < count; i++) {
        snprintf(users[i].name, sizeof users[i].name, "U%03zu", i);
        users[i].position = draw_user(&self->stations, &random);
    }
    write_places(self, stream, users, count, &random);
    free(users);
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
    return write_table(self, "ipps", write_ipps, error) && write_table(self, "igps", write_igps, error) &&
           (self->request->user_count == 0 || write_table(self, "users", write_users, error));
}
