#include "station/calibration.h"

#include <string.h>

#include "base/memory.h"
#include "station/indices.h"
#include "station/quiet_sky.h"
#include "station/rate_histogram.h"

#define MASK_DEG 5.0

/* An hour's AATR hides a short event on a few satellites. One is there if some satellite above this mask has
 * a ROTI of this many times the AATR limit in two windows in a row, which one spike cannot give. */
#define EVENT_MASK_DEG 10.0
#define EVENT_LIMITS 4.0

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

    iw_indices *windows;
    iw_time rough_until; /* the end of the last window with a high ROTI */
    bool has_event;      /* in the running hour */

    /* Of fast data, which the monitor averages. */
    struct {
        iw_time end;
        double sum_mm, span_s;
    } steps[IW_SAT_COUNT];
    iw_rate_histogram *step_hour, *step_quiet;
} series;

typedef struct {
    series *series;
} entry;

struct iw_calibration {
    iw_calibration_settings settings;
    entry *entries;
    size_t count, capacity;
    double least_aatr_tecu_min;
    iw_level_survey *levels;
};

iw_calibration *iw_calibration_new(iw_calibration_settings settings)
{
    iw_calibration *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    self->least_aatr_tecu_min = NAN;
    self->levels = iw_level_survey_new();
    return self;
}

void iw_calibration_destroy(iw_calibration *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < self->count; i++) {
            iw_indices_destroy(self->entries[i].series->indices);
            iw_indices_destroy(self->entries[i].series->windows);
            free(self->entries[i].series->step_hour);
            free(self->entries[i].series->step_quiet);
            free(self->entries[i].series);
        }
        iw_level_survey_destroy(self->levels);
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
    added->windows = iw_indices_new(IW_INDICES_WINDOW_S, EVENT_MASK_DEG);
    if (!iw_intervals_agree(report->interval_s, iw_step_interval_s(report->interval_s))) {
        added->step_hour = iw_allocate(1, sizeof *added->step_hour);
        added->step_quiet = iw_allocate(1, sizeof *added->step_quiet);
    }
    self->entries = iw_reserve(self->entries, &self->capacity, self->count + 1, sizeof *self->entries);
    self->entries[self->count++].series = added;
    return added;
}

static void close_hour(iw_calibration *self, series *station, double aatr_tecu_min)
{
    iw_station_thresholds *result = &station->result;
    self->least_aatr_tecu_min = fmin(self->least_aatr_tecu_min, aatr_tecu_min);
    if (aatr_tecu_min <= self->settings.aatr_limit_tecu_min && !station->has_event) {
        iw_rate_histogram_merge(&station->quiet, &station->hour);
        if (station->step_hour != NULL) {
            iw_rate_histogram_merge(station->step_quiet, station->step_hour);
        }
        result->first_time = result->quiet_hours > 0.0 ? result->first_time : station->hour_first;
        result->last_time = station->hour_last;
        result->quiet_hours += station->hour_s / 3600.0;
    } else if (!isnan(aatr_tecu_min)) {
        result->disturbed_hours += station->hour_s / 3600.0;
        iw_level_survey_drop_since(self->levels, result->station, station->hour_first);
    }
    if (station->step_hour != NULL) {
        memset(station->step_hour, 0, sizeof *station->step_hour);
    }
    station->has_event = false;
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

static void watch_for_event(const iw_calibration *self, series *station, const iw_report *report)
{
    iw_index_window window;
    if (iw_indices_add(station->windows, report, &window) &&
        window.roti_max_tecu_min > EVENT_LIMITS * self->settings.aatr_limit_tecu_min) {
        station->has_event |= window.end - station->rough_until == iw_time_from_seconds(IW_INDICES_WINDOW_S);
        station->rough_until = window.end;
    }
}

static void add_to_step(series *station, const iw_report *report, const iw_sample *sample)
{
    double step_s = iw_step_interval_s(station->result.interval_s);
    iw_time *end = &station->steps[sample->sat].end;
    double *sum_mm = &station->steps[sample->sat].sum_mm;
    double *span_s = &station->steps[sample->sat].span_s;
    if (iw_time_to_seconds(report->time - *end) > 1.5 * report->interval_s ||
        iw_intervals_agree(step_s, *span_s)) {
        *sum_mm = *span_s = 0.0;
    }
    *end = report->time;
    *sum_mm += sample->rate_mm_s * report->interval_s;
    *span_s += report->interval_s;
    if (iw_intervals_agree(step_s, *span_s)) {
        iw_rate_histogram_add(station->step_hour, sample->sight.elevation_deg, *sum_mm / *span_s);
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
            if (station->step_hour != NULL) {
                add_to_step(station, report, sample);
            }
        }
    }
    iw_level_survey_add(self->levels, report);
    watch_for_event(self, station, report);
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
            "no thresholds: every hour is disturbed; the least AATR is %.2f TECU/min, and the limit %g. "
            "Give quieter days, or hours of daylight. If this is the network's usual sky, or its stations "
            "are "
            "noisy, pass --aatr-limit %.2f or more, which gives higher thresholds and so higher bounds",
            self->least_aatr_tecu_min, limit, ceil(150.0 * self->least_aatr_tecu_min) / 100.0);
    } else {
        iw_error_set(error,
                     "no thresholds: no station has enough quiet rates. It takes an hour or two with "
                     "AATR under %g TECU/min, and a day or more is better",
                     limit);
    }
}

/* Returns whether any bin has thresholds of the station's own. */
static bool add_result(const iw_calibration *self, iw_station_thresholds result,
                       const iw_rate_histogram *quiet, iw_thresholds *thresholds)
{
    for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
        result.bins[bin] = iw_rate_histogram_threshold(quiet, bin, result.interval_s,
                                                       self->settings.false_alert_probability);
    }
    if (result.quiet_hours + result.disturbed_hours > 0.0) {
        thresholds->stations[thresholds->count++] = result;
    }
    return iw_count_bins(&result, IW_BIN_DEFAULT) < IW_ELEVATION_BINS;
}

static bool has_entry(const iw_thresholds *thresholds, const iw_station_thresholds *wanted)
{
    bool found = false;
    for (const iw_station_thresholds *one = thresholds->stations;
         one < thresholds->stations + thresholds->count; one++) {
        found |= strcmp(one->station, wanted->station) == 0 &&
                 iw_intervals_agree(one->interval_s, wanted->interval_s);
    }
    return found;
}

void iw_calibration_join(iw_calibration *self, iw_calibration *other)
{
    self->entries =
        iw_reserve(self->entries, &self->capacity, self->count + other->count + 1, sizeof *self->entries);
    for (size_t i = 0; i < other->count; i++) {
        self->entries[self->count++] = other->entries[i];
    }
    self->least_aatr_tecu_min = fmin(self->least_aatr_tecu_min, other->least_aatr_tecu_min);
    iw_level_survey_join(self->levels, other->levels);
    free(other->entries);
    free(other);
}

iw_thresholds *iw_calibration_finish(iw_calibration *self, iw_error *error)
{
    iw_thresholds *thresholds = iw_allocate(1, sizeof *thresholds);
    thresholds->false_alert_probability = self->settings.false_alert_probability;
    thresholds->aatr_limit_tecu_min = self->settings.aatr_limit_tecu_min;
    thresholds->stations = iw_allocate(2 * self->count + 1, sizeof *thresholds->stations);
    bool any_calibrated = false;
    for (size_t i = 0; i < self->count; i++) {
        series *station = self->entries[i].series;
        close_open_hour(self, station);
        any_calibrated |= add_result(self, station->result, &station->quiet, thresholds);
    }
    for (size_t i = 0; i < self->count; i++) {
        const series *station = self->entries[i].series;
        iw_station_thresholds averaged = station->result;
        averaged.interval_s = iw_step_interval_s(averaged.interval_s);
        if (station->step_quiet != NULL && !has_entry(thresholds, &averaged)) {
            add_result(self, averaged, station->step_quiet, thresholds);
        }
    }
    if (!any_calibrated) {
        explain_failure(self, error);
        iw_thresholds_destroy(thresholds);
        return NULL;
    }
    thresholds->quiet_sky = iw_level_survey_fit(self->levels, &thresholds->quiet_sky_samples);
    return thresholds;
}
