/* truth.jsonl, as docs/simulation.md describes it. Names hold no character that JSON must escape. */
#include "sim/truth.h"
#include "simulate/run.h"

#define TRUTH_FORMAT 1
#define MASK_DEG 5.0

static void write_places(FILE *stream, const char *key, const iw_places *places)
{
    fprintf(stream, ", \"%s\": [", key);
    for (size_t index = 0; index < places->count; index++) {
        const iw_place *place = &places->items[index];
        fprintf(stream, "%s{\"name\": \"%s\", \"lat_deg\": %.8f, \"lon_deg\": %.8f, \"height_m\": %.3f}",
                index ? ", " : "", place->name, place->position.lat_deg, place->position.lon_deg,
                place->position.height_m);
    }
    fputc(']', stream);
}

static void write_opening(const iw_simulate_run *run, FILE *stream)
{
    char start[IW_TIME_TEXT_SIZE];
    fprintf(
        stream,
        "{\"type\": \"simulation\", \"format\": %d, \"scenario\": \"%s\", \"seed\": %ld, \"injected\": %s, "
        "\"start_gps\": \"%s\", \"span_s\": %.0f",
        TRUTH_FORMAT, iw_scenario_name(run->request->scenario), run->request->seed,
        run->recording ? "true" : "false", iw_time_format(run->start, start),
        iw_time_to_seconds(run->end - run->start));
    write_places(stream, "stations", &run->stations);
    write_places(stream, "sites", run->sites);
    fputs("}\n", stream);
}

static void write_disturbance(FILE *stream, const iw_disturbance *item, size_t index)
{
    static const char *const KINDS[] = {"wedge", "bubble", "recorded"};
    fprintf(stream,
            "{\"type\": \"disturbance\", \"disturbance\": %zu, \"kind\": \"%s\", \"speed_m_s\": %.3f, "
            "\"direction_deg\": %.3f, "
            "\"lat_deg\": %.5f, \"lon_deg\": %.5f, \"vertical_step_m\": %.4f, \"extent_km\": %.3f}\n",
            index + 1, KINDS[item->kind], item->speed_m_s, iw_direction_at_deg(item->origin, item->normal),
            iw_point_lat_deg(item->origin), iw_point_lon_deg(item->origin),
            item->shape ? -item->shape->depth_m : item->step_m, iw_disturbance_extent_km(item));
}

static void write_wall(FILE *stream, const iw_wall_truth *truth)
{
    fprintf(
        stream,
        "{\"id\": %d, \"disturbance\": %zu, \"slope_mm_km\": %.2f, \"mean_slope_mm_km\": %.2f, "
        "\"speed_m_s\": %.2f, "
        "\"direction_deg\": %.2f, \"width_km\": %.2f, \"depth_m\": %.3f, \"position\": %.4f, \"outside\": [",
        truth->wall_id, truth->disturbance + 1, truth->slope_mm_km, truth->mean_slope_mm_km, truth->speed_m_s,
        truth->direction_deg, truth->width_km, truth->depth_m, truth->position);
    const char *separator = "";
    for (int bit = 0; bit < IW_OUTSIDE_REASON_COUNT; bit++) {
        if (truth->outside & (1U << bit)) {
            fprintf(stream, "%s\"%s\"", separator, iw_outside_reason_name(bit));
            separator = ", ";
        }
    }
    fputs("]}", stream);
}

typedef struct {
    const iw_simulate_run *run;
    FILE *stream;
    iw_truth_summary *summary;
    const char *key; /* "station" or "site" */
    const char *name;
} row_writer;

static void write_row(const row_writer *self, iw_sat sat, iw_vector station, const iw_sight *sight,
                      iw_time time)
{
    iw_wall_truth truth =
        iw_wall_truth_at(&self->run->disturbances, &self->run->threat, station, sight, time);
    if (!truth.is_inside) {
        return;
    }
    char time_text[IW_TIME_TEXT_SIZE];
    char sat_text[IW_SAT_TEXT_SIZE];
    fprintf(self->stream,
            "{\"type\": \"truth\", \"time_gps\": \"%s\", \"%s\": \"%s\", \"sat\": \"%s\", \"elevation_deg\": "
            "%.2f, "
            "\"delay_m\": %.4f, \"local_slope_mm_km\": %.2f, \"wall\": ",
            iw_time_format(time, time_text), self->key, self->name, iw_sat_format(sat, sat_text),
            sight->elevation_deg, truth.delay_m, truth.local_slope_mm_km);
    if (truth.wall_id == 0) {
        fputs("null}\n", self->stream);
        return;
    }
    write_wall(self->stream, &truth);
    fputs("}\n", self->stream);
    self->summary->wall_rows++;
    self->summary->outside_rows += truth.outside != 0;
    if (truth.outside == 0) {
        self->summary->steepest_mm_km = fmax(self->summary->steepest_mm_km, fabs(truth.slope_mm_km));
    }
}

static void write_rows(const row_writer *self, iw_geodetic position, iw_time interval)
{
    const iw_simulate_run *run = self->run;
    iw_observer observer = iw_observer_at(position);
    for (iw_time time = iw_first_epoch_from(run->start, interval); time < run->end; time += interval) {
        for (int sat = 0; sat < IW_SAT_COUNT; sat++) {
            iw_vector satellite_m;
            if (run->orbits.locate(run->orbits.context, (iw_sat)sat, time, &satellite_m) != IW_ORBIT_OK) {
                continue;
            }
            iw_sight sight = iw_sight_to(&observer, satellite_m);
            if (sight.elevation_deg >= MASK_DEG) {
                write_row(self, (iw_sat)sat, observer.axes.up, &sight, time);
            }
        }
    }
}

void iw_simulate_write_truth(const iw_simulate_run *self, FILE *stream, iw_truth_summary *summary)
{
    *summary = (iw_truth_summary){0};
    write_opening(self, stream);
    if (self->disturbances.count == 0) {
        return;
    }
    for (size_t index = 0; index < self->disturbances.count; index++) {
        write_disturbance(stream, &self->disturbances.items[index], index);
    }
    iw_time shortest = INT64_MAX;
    for (size_t index = 0; index < self->stations.count; index++) {
        const iw_place *place = &self->stations.items[index];
        iw_time interval = self->recording ? self->recording_interval
                                           : iw_simulate_request_interval(self->request, place->name);
        shortest = interval < shortest ? interval : shortest;
        write_rows(&(row_writer){self, stream, summary, "station", place->name}, place->position, interval);
    }
    for (size_t index = 0; index < self->sites->count; index++) {
        const iw_place *place = &self->sites->items[index];
        write_rows(&(row_writer){self, stream, summary, "site", place->name}, place->position, shortest);
    }
}
