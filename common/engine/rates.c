#include "engine/rates.h"

#include <string.h>

#include "base/memory.h"
#include "engine/json.h"

static void add_report(iw_rates *self, const iw_report *report, const iw_station_thresholds *thresholds)
{
    self->rates =
        iw_reserve(self->rates, &self->capacity, self->count + report->sample_count, sizeof(iw_rate));
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        if (sample->orbit != IW_ORBIT_OK || sample->flag == IW_RATE_UNTRACKED) {
            continue;
        }
        iw_threshold threshold = iw_threshold_at(thresholds, sample->sight.elevation_deg, report->interval_s);
        iw_rate *rate = &self->rates[self->count++];
        *rate = (iw_rate){.sat = sample->sat,
                          .rate_mm_s = sample->rate_mm_s,
                          .mean_mm_s = threshold.mean_mm_s,
                          .limit_mm_s = threshold.limit_mm_s,
                          .elevation_deg = sample->sight.elevation_deg,
                          .ipp_lat_deg = iw_point_lat_deg(sample->sight.pierce),
                          .ipp_lon_deg = iw_point_lon_deg(sample->sight.pierce)};
        memcpy(rate->station, report->station, sizeof rate->station);
    }
}

void iw_rates_fill(iw_rates *self, const iw_aligned_epoch *epoch, const iw_thresholds *thresholds)
{
    self->time = epoch->time;
    self->count = 0;
    for (size_t i = 0; i < epoch->report_count; i++) {
        const iw_report *report = epoch->reports[i];
        if (report->interval_s > 0.0) {
            add_report(self, report, iw_thresholds_find(thresholds, report->station, report->interval_s));
        }
    }
}

void iw_rates_write_json(FILE *stream, const iw_rates *self)
{
    iw_json json = iw_json_start_line(stream, "rates");
    iw_json_time(&json, "time_gps", self->time);
    iw_json_open(&json, "rates", '[');
    for (size_t i = 0; i < self->count; i++) {
        const iw_rate *rate = &self->rates[i];
        char name[IW_SAT_TEXT_SIZE];
        iw_json_open(&json, NULL, '{');
        iw_json_text(&json, "station", rate->station);
        iw_json_text(&json, "sat", iw_sat_format(rate->sat, name));
        iw_json_number(&json, "rate_mm_s", rate->rate_mm_s, 3);
        iw_json_number(&json, "mean_mm_s", rate->mean_mm_s, 3);
        iw_json_number(&json, "limit_mm_s", rate->limit_mm_s, 3);
        iw_json_number(&json, "elevation_deg", rate->elevation_deg, 1);
        iw_json_number(&json, "ipp_lat_deg", rate->ipp_lat_deg, 3);
        iw_json_number(&json, "ipp_lon_deg", rate->ipp_lon_deg, 3);
        iw_json_close(&json, '}');
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}
