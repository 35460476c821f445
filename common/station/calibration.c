#include "station/calibration.h"

#include <string.h>

#include "base/memory.h"
#include "station/indices.h"
#include "station/rate_histogram.h"

#define MASK_DEG 5.0

enum {
    /* More intervals than this at one station come from stray epochs. */
    INTERVALS_MAX = 8
};

/* One station at one interval. The running hour is kept apart until its AATR is known. */
typedef struct {
    iw_station_thresholds result;
    iw_indices *indices;
    iw_time hour_end, hour_first, hour_last;
    double hour_s;
    iw_rate_histogram hour, quiet;
} series;

typedef struct {
    series *series;
} entry;

struct iw_calibration {
    iw_calibration_settings settings;
    entry *entries;
    size_t count, capacity;
    double least_aatr_tecu_min;
};

iw_calibration *iw_calibration_new(iw_calibration_settings settings)
{
    iw_calibration *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    self->least_aatr_tecu_min = NAN;
    return self;
}

void iw_calibration_destroy(iw_calibration *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < self->count; i++) {
            iw_indices_destroy(self->entries[i].series->indices);
            free(self->entries[i].series);
        }
        free(self->entries);
        free(self);
    }
}

static series *series_for(iw_calibration *self, const iw_report *report)
{
    size_t intervals = 0;
    for (size_t i = 0; i < self->count; i++) {
        series *known = self->entries[i].series;
        if (strcmp(known->result.station, report->station) == 0) {
            if (iw_intervals_agree(known->result.interval_s, report->interval_s)) {
                return known;
            }
            intervals++;
        }
    }
    if (intervals == INTERVALS_MAX) {
        return NULL;
    }
    series *added = iw_allocate(1, sizeof *added);
    memcpy(added->result.station, report->station, IW_STATION_NAME_SIZE);
    added->result.interval_s = report->interval_s;
    added->indices = iw_indices_new(iw_time_to_seconds(IW_HOUR), MASK_DEG);
    self->entries = iw_reserve(self->entries, &self->capacity, self->count + 1, sizeof *self->entries);
    self->entries[self->count++].series = added;
    return added;
}

static void close_hour(iw_calibration *self, series *station, double aatr_tecu_min)
{
    iw_station_thresholds *result = &station->result;
    self->least_aatr_tecu_min = fmin(self->least_aatr_tecu_min, aatr_tecu_min);
    if (aatr_tecu_min <= self->settings.aatr_limit_tecu_min) {
        iw_rate_histogram_merge(&station->quiet, &station->hour);
        result->first_time = result->quiet_hours > 0.0 ? result->first_time : station->hour_first;
        result->last_time = station->hour_last;
        result->quiet_hours += station->hour_s / 3600.0;
    } else if (!isnan(aatr_tecu_min)) {
        result->disturbed_hours += station->hour_s / 3600.0;
    }
    memset(&station->hour, 0, sizeof station->hour);
    station->hour_s = 0.0;
}

static void close_open_hour(iw_calibration *self, series *station)
{
    iw_index_window hour;
    if (iw_indices_finish(station->indices, &hour)) {
        close_hour(self, station, hour.aatr_tecu_min);
    }
}

void iw_calibration_add(iw_calibration *self, const iw_report *report)
{
    series *station = report->interval_s > 0.0 ? series_for(self, report) : NULL;
    if (station == NULL) {
        return;
    }
    iw_time hour_end = iw_indices_window_end(station->indices, report->time);
    if (hour_end != station->hour_end) {
        close_open_hour(self, station);
        station->hour_end = hour_end;
        station->hour_first = report->time;
    }
    station->hour_last = report->time;
    station->hour_s += report->interval_s;
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        if (sample->flag == IW_RATE_OK && sample->orbit == IW_ORBIT_OK &&
            sample->sight.elevation_deg >= MASK_DEG) {
            iw_rate_histogram_add(&station->hour, sample->sight.elevation_deg, sample->rate_mm_s);
        }
    }
    iw_index_window hour;
    if (iw_indices_add(station->indices, report, &hour)) {
        close_hour(self, station, hour.aatr_tecu_min);
    }
}

static void explain_failure(const iw_calibration *self, iw_error *error)
{
    double limit = self->settings.aatr_limit_tecu_min;
    if (isnan(self->least_aatr_tecu_min)) {
        iw_error_set(error,
                     "no thresholds: the data hold no half minute of rates from a satellite that the orbits "
                     "place above %g degrees",
                     MASK_DEG);
    } else if (self->least_aatr_tecu_min > limit) {
        iw_error_set(
            error,
            "no thresholds: every hour is disturbed; the least AATR is %.2f TECU/min, and the limit %g",
            self->least_aatr_tecu_min, limit);
    } else {
        iw_error_set(error,
                     "no thresholds: no station has enough quiet rates. It takes an hour or two with "
                     "AATR under %g TECU/min, and a day or more is better",
                     limit);
    }
}

iw_thresholds *iw_calibration_finish(iw_calibration *self, iw_error *error)
{
    iw_thresholds *thresholds = iw_allocate(1, sizeof *thresholds);
    thresholds->false_alert_probability = self->settings.false_alert_probability;
    thresholds->aatr_limit_tecu_min = self->settings.aatr_limit_tecu_min;
    thresholds->stations = iw_allocate(self->count + 1, sizeof *thresholds->stations);
    bool any_calibrated = false;
    for (size_t i = 0; i < self->count; i++) {
        series *station = self->entries[i].series;
        iw_station_thresholds *result = &station->result;
        close_open_hour(self, station);
        for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
            result->bins[bin] = iw_rate_histogram_threshold(&station->quiet, bin, result->interval_s,
                                                            self->settings.false_alert_probability);
        }
        any_calibrated = any_calibrated || iw_count_bins(result, IW_BIN_DEFAULT) < IW_ELEVATION_BINS;
        if (result->quiet_hours + result->disturbed_hours > 0.0) {
            thresholds->stations[thresholds->count++] = *result;
        }
    }
    if (!any_calibrated) {
        explain_failure(self, error);
        iw_thresholds_destroy(thresholds);
        return NULL;
    }
    return thresholds;
}
