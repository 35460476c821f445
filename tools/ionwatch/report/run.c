#include "report/run.h"

#include "base/statistics.h"
#include "engine/feed_json.h"
#include "station/threshold_table.h"

static void write_overbound(iw_json *json, const iw_engine_settings *settings)
{
    const iw_overbound *table = settings->profile->overbounds[settings->method];
    double sigmas = iw_normal_tail_quantile(settings->risk > 0.0 ? settings->risk : IW_RISK_DEFAULT);
    iw_json_open(json, "overbound", '[');
    for (size_t i = 0; table != NULL && i < table->bin_count; i++) {
        double estimate_mm_km = ((double)i + 0.5) * IW_OVERBOUND_BIN_MM_KM;
        iw_json_open(json, NULL, '{');
        iw_json_number(json, "estimate_mm_km", estimate_mm_km, 1);
        iw_json_number(json, "mean_mm_km", table->bins[i].mean_mm_km, 1);
        iw_json_number(json, "sigma_mm_km", table->bins[i].sigma_mm_km, 1);
        iw_json_bound(json, "overbound_mm_km",
                      iw_overbound_slope_mm_km(table, estimate_mm_km, sigmas,
                                               settings->profile->threat.slope_max_mm_km),
                      1);
        iw_json_close(json, '}');
    }
    iw_json_close(json, ']');
}

void iw_run_write_settings(FILE *stream, const iw_engine_settings *settings, iw_operands paths,
                           const iw_assets *assets)
{
    iw_json json = iw_json_start_line(stream, "run");
    iw_json_text(&json, "version", IW_VERSION);
    iw_json_open(&json, "paths", '[');
    for (size_t i = 0; i < paths.count; i++) {
        iw_json_text(&json, NULL, paths.values[i]);
    }
    iw_json_close(&json, ']');
    iw_json_text(&json, "profile", settings->profile->name);
    iw_json_text(&json, "method", iw_method_name(settings->method));
    iw_json_bound(&json, "slope_max_mm_km", settings->profile->threat.slope_max_mm_km, 1);
    iw_assets_write_words(assets, &json);
    write_overbound(&json, settings);
    iw_json_end_line(&json);
}

static void write_thresholds(FILE *stream, const iw_thresholds *all, const iw_station_status *station)
{
    const iw_station_thresholds *own = iw_thresholds_find(all, station->station, station->interval_s);
    iw_json json = iw_json_start_line(stream, "thresholds");
    iw_json_text(&json, "station", station->station);
    iw_json_open(&json, "limits", '[');
    for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
        double elevation_deg = (iw_elevation_bin_edge_deg(bin) + iw_elevation_bin_edge_deg(bin + 1)) / 2.0;
        iw_json_open(&json, NULL, '[');
        iw_json_number(&json, NULL, elevation_deg, 1);
        iw_json_number(&json, NULL, iw_threshold_at(own, elevation_deg, station->interval_s).limit_mm_s, 2);
        iw_json_close(&json, ']');
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}

void iw_run_write_stations(FILE *stream, const iw_engine_settings *settings, const iw_status *status)
{
    iw_feed_write_json(stream, &(iw_feed_record){.kind = IW_FEED_STATUS, .status = status});
    for (size_t i = 0; i < status->station_count; i++) {
        if (status->stations[i].interval_s > 0.0) {
            write_thresholds(stream, settings->thresholds, &status->stations[i]);
        }
    }
}
