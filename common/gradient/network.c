#include "gradient/network.h"

#include <string.h>

#include "base/jobs.h"
#include "base/memory.h"

/* A station that moves by more than this starts afresh. */
static const double MOVE_MAX_KM = 1.0;

/* Fewer do not repay the start of a thread. */
static const size_t REPORTS_A_THREAD = 100;

typedef struct {
    const iw_report *report;
    size_t station;
} arrival;

/* Skies share nothing, so each of `share_count` jobs takes every so-manyth. */
typedef struct {
    iw_network *network;
    iw_track_context context;
    arrival *arrivals;
    size_t count, share_count;
} update;

static void forget_tracks(iw_network *self, size_t station)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        if (iw_sky_track(&self->skies[sat], station) != NULL) {
            iw_track_destroy(self->skies[sat].tracks[station]);
            self->skies[sat].tracks[station] = NULL;
        }
    }
}

static size_t find_or_add(iw_network *self, const char *name)
{
    size_t low = 0;
    for (size_t high = self->station_count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = strcmp(self->stations[self->by_name[middle]].label.name, name);
        if (order == 0) {
            return self->by_name[middle];
        }
        *(order < 0 ? &low : &high) = middle + (order < 0);
    }
    size_t index = self->station_count++;
    self->stations = iw_reserve(self->stations, &self->station_capacity, index + 1, sizeof *self->stations);
    self->by_name = iw_reserve(self->by_name, &self->by_name_capacity, index + 1, sizeof *self->by_name);
    memmove(self->by_name + low + 1, self->by_name + low, (index - low) * sizeof *self->by_name);
    self->by_name[low] = index;
    memcpy(self->stations[index].label.name, name, IW_STATION_NAME_SIZE);
    return index;
}

static size_t admit(iw_network *self, const iw_report *report, const iw_thresholds *thresholds)
{
    size_t index = find_or_add(self, report->station);
    iw_network_station *station = &self->stations[index];
    iw_vector point = iw_point_at(report->position.lat_deg, report->position.lon_deg);
    if (iw_chord_km(point, station->label.point) > MOVE_MAX_KM) {
        forget_tracks(self, index);
        station->label.point = point;
    }
    if (station->interval_s != report->interval_s) {
        station->interval_s = report->interval_s;
        station->thresholds = iw_thresholds_find(thresholds, report->station, report->interval_s);
        station->step_thresholds =
            iw_thresholds_find(thresholds, report->station, iw_step_interval_s(report->interval_s));
    }
    station->last_report = report->time;
    return index;
}

static void take_report(const update *self, const arrival *taken, size_t share)
{
    iw_network *network = self->network;
    const iw_network_station *station = &network->stations[taken->station];
    iw_track_context context = self->context;
    context.interval_s = station->interval_s;
    context.thresholds = station->thresholds;
    context.step_thresholds = station->step_thresholds;
    const iw_sample *samples[IW_SAT_COUNT];
    iw_track *tracks[IW_SAT_COUNT];
    size_t count = 0;
    for (size_t i = 0; i < taken->report->sample_count; i++) {
        const iw_sample *sample = &taken->report->samples[i];
        if (sample->sat % self->share_count == share && sample->orbit == IW_ORBIT_OK) {
            samples[count] = sample;
            tracks[count] = iw_sky_need_track(&network->skies[sample->sat], taken->station, &station->label);
            iw_track_prefetch(tracks[count++]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        iw_sky *sky = &network->skies[samples[i]->sat];
        context.sightings = &sky->sightings;
        if (iw_track_add(tracks[i], samples[i], &context)) {
            sky->unexplained = IW_REASON_TOO_FEW_STATIONS;
        }
        if (sky->located != context.time) {
            iw_sky_locate(sky, context.time, samples[i]->satellite_m);
        }
    }
}

static void update_skies(void *context, uint64_t share, size_t thread)
{
    (void)thread;
    const update *self = context;
    for (size_t i = 0; i < self->count; i++) {
        take_report(self, &self->arrivals[i], share);
    }
    for (size_t sat = share; sat < IW_SAT_COUNT; sat += self->share_count) {
        iw_sky *sky = &self->network->skies[sat];
        if (sky->tracks != NULL &&
            !iw_sky_notice_time(sky, self->context.time, self->context.settings->memory_s)) {
            iw_sky_clear(sky);
        }
    }
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const arrival *)a)->report->station, ((const arrival *)b)->report->station);
}

void iw_network_update(iw_network *self, iw_time time, const iw_report *const *reports, size_t report_count,
                       const iw_thresholds *thresholds, iw_track_context context)
{
    self->time = context.time = time;
    update work = {self, context, iw_allocate(report_count, sizeof(arrival)), 0, 0};
    for (size_t i = 0; i < report_count; i++) {
        if (reports[i]->has_position) {
            work.arrivals[work.count++].report = reports[i];
        }
    }
    qsort(work.arrivals, work.count, sizeof(arrival),
          compare_names); /* so that their order changes nothing */
    for (size_t i = 0; i < work.count; i++) {
        work.arrivals[i].station = admit(self, work.arrivals[i].report, thresholds);
    }
    work.share_count = iw_jobs_threads_for(work.count / REPORTS_A_THREAD, self->threads_max);
    iw_jobs_run(&(iw_jobs){
        .count = work.share_count, .threads = work.share_count, .run = update_skies, .context = &work});
    free(work.arrivals);
}

iw_neighbours iw_network_neighbours(const iw_network *self, iw_vector point,
                                    const iw_monitor_settings *settings)
{
    iw_neighbour_candidate *candidates = iw_allocate(self->station_count, sizeof *candidates);
    size_t count = 0;
    for (size_t i = 0; i < self->station_count; i++) {
        const iw_network_station *station = &self->stations[self->by_name[i]];
        if (iw_time_to_seconds(self->time - station->last_report) <= settings->memory_s &&
            iw_chord_km(point, station->label.point) <= settings->reach_km) {
            candidates[count++] = (iw_neighbour_candidate){self->by_name[i], station->label.point};
        }
    }
    iw_neighbours chosen = iw_neighbours_choose(point, settings->reach_km, candidates, count);
    free(candidates);
    return chosen;
}

void iw_network_clear(iw_network *self)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        iw_sky_clear(&self->skies[sat]);
    }
    free(self->stations);
    free(self->by_name);
}
