/* Thresholds as JSON. docs/stations.md describes the format. */
#include "station/threshold_table.h"

#include <errno.h>
#include <jansson.h>
#include <string.h>

#include "base/memory.h"
#include "base/output_file.h"

#define FORMAT_NAME "ionwatch-thresholds"
#define RATE_MAX_MM_S 1000.0

enum {
    FORMAT_VERSION = 1,
    FILE_BYTES_MAX = 32 << 20,
};

static const char *const SOURCE_NAMES[] = {
    [IW_BIN_DEFAULT] = "default",
    [IW_BIN_POOLED] = "pooled",
    [IW_BIN_OWN] = "own",
};

static json_t *bin_to_json(const iw_threshold_bin *bin, size_t index)
{
    return json_pack("{sf sf ss sI sI sf sf sf sf}", "from_deg", iw_elevation_bin_edge_deg(index), "to_deg",
                     iw_elevation_bin_edge_deg(index + 1), "source", SOURCE_NAMES[bin->source], "samples",
                     (json_int_t)bin->sample_count, "outliers", (json_int_t)bin->outlier_count, "mean_mm_s",
                     bin->threshold.mean_mm_s, "limit_mm_s", bin->threshold.limit_mm_s, "sigma_mm_s",
                     bin->threshold.sigma_mm_s, "inflation", bin->inflation);
}

static json_t *station_to_json(const iw_station_thresholds *station)
{
    json_t *bins = json_array();
    for (size_t i = 0; i < IW_ELEVATION_BINS; i++) {
        json_array_append_new(bins, bin_to_json(&station->bins[i], i));
    }
    char first[IW_TIME_TEXT_SIZE];
    char last[IW_TIME_TEXT_SIZE];
    return json_pack("{ss sf ss ss sf sf so}", "station", station->station, "interval_s", station->interval_s,
                     "first_time_gps", iw_time_format(station->first_time, first), "last_time_gps",
                     iw_time_format(station->last_time, last), "quiet_hours", station->quiet_hours,
                     "disturbed_hours", station->disturbed_hours, "bins", bins);
}

bool iw_thresholds_save(const iw_thresholds *self, const char *path, iw_error *error)
{
    iw_output_file file;
    if (!iw_output_file_open(&file, path, error)) {
        return false;
    }
    json_t *stations = json_array();
    for (size_t i = 0; i < self->count; i++) {
        json_array_append_new(stations, station_to_json(&self->stations[i]));
    }
    json_t *root = json_pack("{ss si sf sf so}", "format", FORMAT_NAME, "version", FORMAT_VERSION,
                             "false_alert_probability", self->false_alert_probability, "aatr_limit_tecu_min",
                             self->aatr_limit_tecu_min, "stations", stations);
    if (self->quiet_sky.gradient_mm_km > 0.0) {
        json_object_set_new(root, "quiet_sky",
                            json_pack("{sf sf sI}", "gradient_mm_km", self->quiet_sky.gradient_mm_km,
                                      "roughness_m", self->quiet_sky.roughness_m, "samples",
                                      (json_int_t)self->quiet_sky_samples));
    }
    json_dumpf(root, file.stream, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
    fputc('\n', file.stream);
    json_decref(root);
    return iw_output_file_commit(&file, error);
}

static bool source_from_name(const char *name, iw_bin_source *source)
{
    for (size_t i = 0; i < IW_COUNT(SOURCE_NAMES); i++) {
        if (strcmp(name, SOURCE_NAMES[i]) == 0) {
            *source = (iw_bin_source)i;
            return true;
        }
    }
    return false;
}

static bool bin_from_json(json_t *json, size_t index, iw_threshold_bin *bin, iw_error *cause)
{
    iw_threshold *threshold = &bin->threshold;
    double from_deg = 0.0;
    double to_deg = 0.0;
    const char *source = "";
    json_int_t samples = 0;
    json_int_t outliers = 0;
    json_error_t fault;
    if (json_unpack_ex(json, &fault, 0, "{sF sF ss sI sI sF sF sF sF}", "from_deg", &from_deg, "to_deg",
                       &to_deg, "source", &source, "samples", &samples, "outliers", &outliers, "mean_mm_s",
                       &threshold->mean_mm_s, "limit_mm_s", &threshold->limit_mm_s, "sigma_mm_s",
                       &threshold->sigma_mm_s, "inflation", &bin->inflation) != 0) {
        return iw_fail(cause, "%s", fault.text);
    }
    if (from_deg != iw_elevation_bin_edge_deg(index) || to_deg != iw_elevation_bin_edge_deg(index + 1)) {
        return iw_fail(cause, "it must run from %g to %g degrees", iw_elevation_bin_edge_deg(index),
                       iw_elevation_bin_edge_deg(index + 1));
    }
    if (!source_from_name(source, &bin->source) || samples < 0 || outliers < 0) {
        return iw_fail(cause, "source must be own, pooled or default, and counts not negative");
    }
    bin->sample_count = (uint64_t)samples;
    bin->outlier_count = (uint64_t)outliers;
    if (threshold->sigma_mm_s <= 0.0 || threshold->limit_mm_s < threshold->sigma_mm_s ||
        fabs(threshold->mean_mm_s) + threshold->limit_mm_s > RATE_MAX_MM_S) {
        return iw_fail(cause, "it needs 0 < sigma_mm_s <= limit_mm_s, and a threshold under %g mm/s",
                       RATE_MAX_MM_S);
    }
    return true;
}

static bool bins_from_json(const json_t *bins, iw_station_thresholds *station, iw_error *cause)
{
    if (json_array_size(bins) != IW_ELEVATION_BINS) {
        return iw_fail(cause, "bins must list %d elevation bins", IW_ELEVATION_BINS);
    }
    for (size_t i = 0; i < IW_ELEVATION_BINS; i++) {
        iw_error inner;
        if (!bin_from_json(json_array_get(bins, i), i, &station->bins[i], &inner)) {
            return iw_fail(cause, "bin %zu: %s", i + 1, inner.message);
        }
    }
    return true;
}

static bool station_from_json(json_t *json, iw_station_thresholds *station, iw_error *cause)
{
    const char *name = "";
    const char *first = "";
    const char *last = "";
    json_t *bins = NULL;
    json_error_t fault;
    if (json_unpack_ex(json, &fault, 0, "{ss sF ss ss sF sF so}", "station", &name, "interval_s",
                       &station->interval_s, "first_time_gps", &first, "last_time_gps", &last, "quiet_hours",
                       &station->quiet_hours, "disturbed_hours", &station->disturbed_hours, "bins",
                       &bins) != 0) {
        return iw_fail(cause, "%s", fault.text);
    }
    if (!iw_station_name_is_valid(name)) {
        return iw_fail(cause, "a station's name is four capitals or digits, not '%s'", name);
    }
    memcpy(station->station, name, IW_STATION_NAME_SIZE);
    if (station->interval_s <= 0.0) {
        return iw_fail(cause, "interval_s must be above 0");
    }
    if (!iw_time_parse(first, &station->first_time) || !iw_time_parse(last, &station->last_time)) {
        return iw_fail(cause, "first_time_gps and last_time_gps must be like 2014-03-10T00:54:15");
    }
    return bins_from_json(bins, station, cause);
}

static bool check_format(const json_t *root, iw_error *cause)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    double version = json_number_value(json_object_get(root, "version"));
    if (format == NULL || strcmp(format, FORMAT_NAME) != 0 || version < 1) {
        return iw_fail(
            cause,
            "not a file from `ionwatch calibrate thresholds`: its format or version is missing or malformed");
    }
    if (version > FORMAT_VERSION) {
        return iw_fail(cause, "format version %g is newer than this ionwatch reads (%d)", version,
                       FORMAT_VERSION);
    }
    return true;
}

/* A file may have none. */
static bool quiet_sky_from_json(json_t *json, iw_thresholds *self, iw_error *cause)
{
    iw_quiet_sky *sky = &self->quiet_sky;
    json_int_t samples = 0;
    if (json != NULL && (json_unpack(json, "{sF sF sI}", "gradient_mm_km", &sky->gradient_mm_km,
                                     "roughness_m", &sky->roughness_m, "samples", &samples) != 0 ||
                         sky->gradient_mm_km < 1.0 || sky->gradient_mm_km > 200.0 ||
                         sky->roughness_m < 0.01 || sky->roughness_m > 10.0 || samples < 0)) {
        return iw_fail(
            cause, "quiet_sky needs gradient_mm_km from 1 to 200, roughness_m from 0.01 to 10, and samples");
    }
    self->quiet_sky_samples = (uint64_t)samples;
    return true;
}

static bool thresholds_from_json(json_t *root, iw_thresholds *self, iw_error *cause)
{
    json_t *stations = NULL;
    json_error_t fault;
    if (json_unpack_ex(root, &fault, 0, "{sF sF so}", "false_alert_probability",
                       &self->false_alert_probability, "aatr_limit_tecu_min", &self->aatr_limit_tecu_min,
                       "stations", &stations) != 0) {
        return iw_fail(
            cause, "it needs stations, and numbers for false_alert_probability and aatr_limit_tecu_min: %s",
            fault.text);
    }
    size_t capacity = 0;
    for (size_t i = 0; i < json_array_size(stations); i++) {
        iw_station_thresholds station = {0};
        iw_error inner;
        if (!station_from_json(json_array_get(stations, i), &station, &inner)) {
            return iw_fail(cause, "station %zu (%s): %s", i + 1,
                           station.station[0] ? station.station : "unnamed", inner.message);
        }
        if (iw_thresholds_find(self, station.station, station.interval_s) != NULL) {
            return iw_fail(cause, "%s is listed twice at %g s", station.station, station.interval_s);
        }
        self->stations = iw_reserve(self->stations, &capacity, self->count + 1, sizeof station);
        self->stations[self->count++] = station;
    }
    return (self->count > 0 || iw_fail(cause, "it lists no station")) &&
           quiet_sky_from_json(json_object_get(root, "quiet_sky"), self, cause);
}

static json_t *parse_stream(FILE *stream, const char *path, iw_error *error)
{
    static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
    char *text = NULL;
    size_t capacity = 0;
    size_t size = 0;
    while (size == capacity && size <= FILE_BYTES_MAX) {
        text = iw_reserve(text, &capacity, size + BUFSIZ, 1);
        size += fread(text + size, 1, capacity - size, stream);
    }
    json_t *root = NULL;
    if (ferror(stream) || size > FILE_BYTES_MAX) {
        iw_error_set_at(error, path, 0, "%s",
                        ferror(stream) ? strerror(errno) : "is over the limit of 32 MiB");
    } else {
        size_t start = size >= 3 && memcmp(text, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0;
        json_error_t fault;
        root = json_loadb(text + start, size - start, JSON_REJECT_DUPLICATES, &fault);
        if (root == NULL) {
            iw_error_set_at(error, path, fault.line, "not a thresholds file (JSON in UTF-8): %s", fault.text);
        }
    }
    free(text);
    return root;
}

iw_thresholds *iw_thresholds_load(const char *path, iw_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (stream == NULL) {
        iw_error_set_at(error, path, 0, "%s", strerror(errno));
        return NULL;
    }
    json_t *root = parse_stream(stream, path, error);
    fclose(stream);
    if (root == NULL) {
        return NULL;
    }
    iw_thresholds *self = iw_allocate(1, sizeof *self);
    iw_error cause;
    if (!check_format(root, &cause) || !thresholds_from_json(root, self, &cause)) {
        iw_error_set_at(error, path, 0, "%s", cause.message);
        iw_thresholds_destroy(self);
        self = NULL;
    }
    json_decref(root);
    return self;
}
