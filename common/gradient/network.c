#include "gradient/network.h"

#include <string.h>

#include "base/memory.h"

/* A station that moves by more than this starts afresh. */
static const double MOVE_MAX_KM = 1.0;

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

static size_t admit(iw_network *self, const iw_report *report)
{
    size_t index = find_or_add(self, report->station);
    iw_network_station *station = &self->stations[index];
    iw_vector point = iw_point_at(report->position.lat_deg, report->position.lon_deg);
    if (iw_chord_km(point, station->label.point) > MOVE_MAX_KM) {
        forget_tracks(self, index);
        station->label.point = point;
    }
    station->last_report = report->time;
    return index;
}

static void take_report(iw_network *self, const iw_report *report, const iw_thresholds *thresholds,
                        iw_track_context *context)
{
    size_t station = admit(self, report);
    iw_network_station *known = &self->stations[station];
    if (known->interval_s != report->interval_s) {
        known->interval_s = report->interval_s;
        known->thresholds = iw_thresholds_find(thresholds, report->station, report->interval_s);
    }
    context->interval_s = known->interval_s;
    context->thresholds = known->thresholds;
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        if (sample->orbit == IW_ORBIT_OK) {
            iw_sky *sky = &self->skies[sample->sat];
            iw_track *track = iw_sky_need_track(sky, station, &known->label);
            if (iw_track_add(track, sample, context)) {
                sky->revision++;
                sky->unexplained = IW_REASON_TOO_FEW_STATIONS;
            }
            if (sky->located != self->time) {
                iw_sky_locate(sky, self->time, sample->satellite_m);
            }
        }
    }
}

static int compare_names(const void *a, const void *b)
{
    return strcmp((*(const iw_report *const *)a)->station, (*(const iw_report *const *)b)->station);
}

void iw_network_update(iw_network *self, iw_time time, const iw_report *const *reports, size_t report_count,
                       const iw_thresholds *thresholds, iw_track_context context)
{
    self->time = context.time = time;
    const iw_report **sorted =
        iw_allocate(report_count, sizeof(iw_report *)); /* so that their order changes nothing */
    for (size_t i = 0; i < report_count; i++) {
        sorted[i] = reports[i];
    }
    qsort(sorted, report_count, sizeof(iw_report *), compare_names);
    for (size_t i = 0; i < report_count; i++) {
        if (sorted[i]->has_position) {
            take_report(self, sorted[i], thresholds, &context);
        }
    }
    free(sorted);
    for (iw_sky *sky = self->skies; sky < self->skies + IW_SAT_COUNT; sky++) {
        if (sky->tracks != NULL && !iw_sky_notice_time(sky, time, context.settings->memory_s)) {
            iw_sky_clear(sky);
        }
    }
}

iw_nearest iw_network_neighbours(const iw_network *self, iw_vector point, const iw_monitor_settings *settings)
{
    iw_nearest nearest = {.point = point, .reach_km = settings->reach_km};
    for (size_t i = 0; i < self->station_count; i++) {
        const iw_network_station *station = &self->stations[self->by_name[i]];
        if (iw_time_to_seconds(self->time - station->last_report) <= settings->memory_s) {
            iw_nearest_offer(&nearest, self->by_name[i], station->label.point);
        }
    }
    return nearest;
}

void iw_network_clear(iw_network *self)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        iw_sky_clear(&self->skies[sat]);
    }
    free(self->stations);
    free(self->by_name);
}
