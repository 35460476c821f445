#include "sbas/undersampled.h"

#include <string.h>

#include "base/memory.h"
#include "base/settings.h"
#include "sbas/stored.h"

static const iw_stored_format FORMAT = {"ionwatch-sbas-threat-model", 1};
static const double REGION_MARGIN_KM = 1500.0;
static const double VALUE_MAX = 1e6;

size_t iw_threat_row(double radius_km)
{
    return (size_t)fmax(0.0, fmin(ceil(radius_km / IW_THREAT_RADIUS_STEP_KM) - 1.0, IW_THREAT_ROWS_MAX - 1));
}

size_t iw_threat_column(double metric)
{
    return (size_t)fmax(0.0, fmin(ceil(metric * IW_THREAT_COLUMNS) - 1.0, IW_THREAT_COLUMNS - 1));
}

const char *iw_branch_name(iw_branch branch)
{
    return branch == IW_BRANCH_QUIET ? "quiet" : "disturbed";
}

double iw_rule_bound_m(const iw_fit_rule *rule, double metric)
{
    const double *t = rule->thresholds;
    double share = metric <= t[0] ? 0.0 : metric < t[1] ? (metric - t[0]) / (t[1] - t[0]) : 1.0;
    return rule->bounds_m[0] + share * (rule->bounds_m[1] - rule->bounds_m[0]);
}

double iw_undersampled_bound_m2(const iw_undersampled_model *self, const iw_fit *fit, double inflated_m2,
                                bool disturbed)
{
    if (self->has_rules) {
        const iw_fit_rule *rule = &self->rules[fit->rule];
        return fmax(inflated_m2,
                    pow(iw_rule_bound_m(rule, iw_fit_metric(fit, rule->metric)) / IW_SIGMAS_BOUNDED, 2));
    }
    size_t row = iw_threat_row(fit->radius_km);
    const double *sigmas_m = self->sigma_m[disturbed ? IW_BRANCH_DISTURBED : IW_BRANCH_QUIET]
                                          [row < self->row_count ? row : self->row_count - 1];
    return inflated_m2 + pow(sigmas_m[iw_threat_column(iw_fit_metric(fit, self->metric))], 2);
}

bool iw_undersampled_covers(const iw_undersampled_model *self, iw_igp igp)
{
    iw_vector point = iw_point_at(igp.lat_deg, igp.lon_deg);
    for (const iw_igp *own = self->region.items; own < self->region.items + self->region.count; own++) {
        if (iw_shell_distance_km(point, iw_point_at(own->lat_deg, own->lon_deg)) <= REGION_MARGIN_KM) {
            return true;
        }
    }
    return false;
}

void iw_undersampled_destroy(iw_undersampled_model *self)
{
    if (self != NULL) {
        iw_igps_clear(&self->region);
        free(self);
    }
}

/* What decides the residuals, and which of them the detectors keep out of the model. */
static json_t *parameters_of(const iw_preset *preset)
{
    const iw_fit_settings *fit = &preset->fit;
    const struct {
        const char *key;
        double value;
    } numbers[] = {
        {"sigma_nominal_m", fit->sigma_nominal_m},
        {"sigma_total_m", fit->sigma_total_m},
        {"decorrelation_km", fit->decorrelation_km},
        {"radius_min_km", fit->radius_min_km},
        {"radius_max_km", fit->radius_max_km},
        {"points_target", (double)fit->points_target},
        {"points_min", (double)fit->points_min},
        {"radius_to_farthest", fit->radius_to_farthest},
        {"deweighting_km", fit->deweighting_km},
        {"lower_shell_km", fit->shell_heights_km[0]},
        {"upper_shell_km", fit->shell_heights_km[1]},
        {"false_alarm_probability", fit->false_alarm_probability},
        {"missed_detection_probability", fit->missed_detection_probability},
        {"noise_inflation", fit->noise_inflation},
        {"dynamic_inflation", fit->dynamic_inflation},
        {"uninflated", fit->uninflated},
        {"threshold", preset->irregularity.threshold},
        {"extreme_storm.onset_threshold", preset->extreme.onset_threshold},
        {"extreme_storm.onset_s", preset->extreme.onset_s},
        {"extreme_storm.recovery_threshold", preset->extreme.recovery_threshold},
        {"extreme_storm.recovery_s", preset->extreme.recovery_s},
        {"moderate_storm.onset_threshold", preset->moderate.onset_threshold},
        {"moderate_storm.onset_s", preset->moderate.onset_s},
        {"moderate_storm.recovery_threshold", preset->moderate.recovery_threshold},
        {"moderate_storm.recovery_s", preset->moderate.recovery_s},
    };
    json_t *object = json_object();
    for (size_t i = 0; i < IW_COUNT(numbers); i++) {
        json_object_set_new(object, numbers[i].key, json_real(numbers[i].value));
    }
    return object;
}

static json_t *rules_to_json(const iw_undersampled_model *self)
{
    json_t *rules = json_array();
    for (const iw_fit_rule *rule = self->rules; rule < self->rules + IW_RULE_COUNT; rule++) {
        json_array_append_new(rules, json_pack("{ss ss so so so sf sf}", "fit", rule->method->name, "metric",
                                               iw_metric_name(rule->metric), "t1",
                                               iw_stored_number(rule->thresholds[0]), "t2",
                                               iw_stored_number(rule->thresholds[1]), "t3",
                                               iw_stored_number(rule->thresholds[2]), "b1_m",
                                               rule->bounds_m[0], "b2_m", rule->bounds_m[1]));
    }
    return rules;
}

static json_t *table_to_json(const iw_undersampled_model *self)
{
    json_t *rows = json_array();
    for (size_t row = 0; row < self->row_count; row++) {
        json_array_append_new(
            rows,
            json_pack("{sf so so}", "fit_radius_km", (double)(row + 1) * IW_THREAT_RADIUS_STEP_KM, "quiet",
                      iw_stored_numbers(self->sigma_m[IW_BRANCH_QUIET][row], IW_THREAT_COLUMNS), "disturbed",
                      iw_stored_numbers(self->sigma_m[IW_BRANCH_DISTURBED][row], IW_THREAT_COLUMNS)));
    }
    return rows;
}

json_t *iw_undersampled_to_json(const iw_undersampled_model *self, const iw_preset *preset)
{
    json_t *root = json_pack("{ss si ss so}", "format", FORMAT.name, "version", FORMAT.version, "method",
                             preset->fit.method->name, "parameters", parameters_of(preset));
    if (self->has_rules) {
        json_object_set_new(root, "rules", rules_to_json(self));
    } else {
        json_object_set_new(root, "metric", json_string(iw_metric_name(self->metric)));
        json_object_set_new(root, "sigma_m", table_to_json(self));
    }
    /* Points on the standard lattice stand for the rest, which keeps the file small under any mask. */
    iw_igps coarse = {0};
    json_t *region = json_array();
    for (const iw_igp *igp = self->region.items; igp < self->region.items + self->region.count; igp++) {
        iw_igp rounded = {5.0 * round(igp->lat_deg / 5.0), 5.0 * round(igp->lon_deg / 5.0), NAN};
        if (iw_igps_add(&coarse, rounded)) {
            json_array_append_new(region, json_pack("{si si}", "lat_deg", (int)rounded.lat_deg, "lon_deg",
                                                    (int)rounded.lon_deg));
        }
    }
    iw_igps_clear(&coarse);
    json_object_set_new(root, "region", region);
    return root;
}

static bool check_parameters(const json_t *root, const iw_preset *preset, iw_error *cause)
{
    static const char ADVICE[] = "give the --preset that it was built with, or build it anew";
    char method[32];
    if (!iw_stored_read_text(root, "method", method, sizeof method, cause)) {
        return false;
    }
    if (strcmp(method, preset->fit.method->name) != 0) {
        return iw_fail(cause, "it is for the %s fit, not the %s one; %s", method, preset->fit.method->name,
                       ADVICE);
    }
    json_t *own = parameters_of(preset);
    bool same = true;
    for (void *item = json_object_iter(own); same && item != NULL; item = json_object_iter_next(own, item)) {
        const char *key = json_object_iter_key(item);
        double wanted = json_real_value(json_object_iter_value(item));
        double stored = 0.0;
        same = iw_stored_read_number(json_object_get(root, "parameters"), key, 0, INFINITY, &stored, cause) &&
               (fabs(stored - wanted) <= 1e-8 * wanted ||
                iw_fail(cause, "it was built with %s = %g, but the preset has %g; %s", key, stored, wanted,
                        ADVICE));
    }
    json_decref(own);
    return same;
}

static bool read_metric(const json_t *object, iw_metric *metric, iw_error *cause)
{
    const char *name = json_string_value(json_object_get(object, "metric"));
    return (name != NULL && iw_metric_find(name, metric)) ||
           iw_fail(cause, "its metric is missing or unknown");
}

static bool read_rule(const json_t *object, iw_fit_rule *rule, iw_error *cause)
{
    char fit[32];
    double *t = rule->thresholds;
    t[2] = INFINITY;
    return iw_stored_read_text(object, "fit", fit, sizeof fit, cause) &&
           (strcmp(fit, rule->method->name) == 0 ||
            iw_fail(cause, "its fit must be %s", rule->method->name)) &&
           read_metric(object, &rule->metric, cause) &&
           (rule->metric != IW_METRIC_RBN || iw_fail(cause, "its metric cannot be rbn")) &&
           iw_stored_read_number(object, "t1", 0, VALUE_MAX, &t[0], cause) &&
           iw_stored_read_number(object, "t2", t[0], VALUE_MAX, &t[1], cause) &&
           (json_is_null(json_object_get(object, "t3")) ||
            iw_stored_read_number(object, "t3", t[1], VALUE_MAX, &t[2], cause)) &&
           iw_stored_read_number(object, "b1_m", 0, VALUE_MAX, &rule->bounds_m[0], cause) &&
           iw_stored_read_number(object, "b2_m", rule->bounds_m[0], VALUE_MAX, &rule->bounds_m[1], cause);
}

static bool read_rules(iw_undersampled_model *self, const json_t *root, const iw_preset *preset,
                       iw_error *cause)
{
    for (size_t i = 0; i < IW_RULE_COUNT; i++) {
        iw_error inner;
        self->rules[i] = preset->fit.rules[i];
        if (!read_rule(json_array_get(json_object_get(root, "rules"), i), &self->rules[i], &inner)) {
            return iw_fail(cause, "rule %zu: %s", i + 1, inner.message);
        }
    }
    return true;
}

/* A model that is built never falls, so a fall is a slip of the hand, and may be a bound that is too low. */
static bool read_row(iw_undersampled_model *self, const json_t *object, size_t row, iw_error *cause)
{
    for (iw_branch branch = 0; branch < IW_BRANCH_COUNT; branch++) {
        double *sigmas_m = self->sigma_m[branch][row];
        if (!iw_stored_read_numbers(object, iw_branch_name(branch), sigmas_m, IW_THREAT_COLUMNS, cause)) {
            return false;
        }
        for (size_t column = 0; column < IW_THREAT_COLUMNS; column++) {
            double least_m = fmax(column > 0 ? sigmas_m[column - 1] : 0.0,
                                  row > 0 ? self->sigma_m[branch][row - 1][column] : 0.0);
            if (sigmas_m[column] < fmax(least_m, self->sigma_m[IW_BRANCH_QUIET][row][column])) {
                return iw_fail(
                    cause, "%s value %zu is below zero, or below that of a better geometry or of quiet times",
                    iw_branch_name(branch), column + 1);
            }
        }
    }
    return true;
}

static bool read_table(iw_undersampled_model *self, const json_t *root, const iw_preset *preset,
                       iw_error *cause)
{
    const json_t *rows = json_object_get(root, "sigma_m");
    self->row_count = iw_threat_row(preset->fit.radius_max_km) + 1;
    if (json_array_size(rows) != self->row_count) {
        return iw_fail(cause, "sigma_m must list %zu rows", self->row_count);
    }
    for (size_t row = 0; row < self->row_count; row++) {
        iw_error inner;
        if (!read_row(self, json_array_get(rows, row), row, &inner)) {
            return iw_fail(cause, "sigma_m, row %zu: %s", row + 1, inner.message);
        }
    }
    return read_metric(root, &self->metric, cause) &&
           (self->metric <= IW_METRIC_RBN || iw_fail(cause, "its metric must be rcm or rbn"));
}

static bool read_region(iw_undersampled_model *self, const json_t *region, iw_error *cause)
{
    for (size_t i = 0; i < json_array_size(region); i++) {
        iw_igp igp = {.give_floor_m = NAN};
        if (!iw_stored_read_number(json_array_get(region, i), "lat_deg", -90, 90, &igp.lat_deg, cause) ||
            !iw_stored_read_number(json_array_get(region, i), "lon_deg", -180, 180, &igp.lon_deg, cause)) {
            return false;
        }
        iw_igps_add(&self->region, igp);
    }
    return self->region.count > 0 || iw_fail(cause, "its region lists no point");
}

static json_t *parse_file(const char *path, iw_error *error)
{
    char *text = iw_settings_read_text(path, error);
    if (text == NULL) {
        return NULL;
    }
    json_error_t fault;
    json_t *root =
        json_loads(text + (strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0), JSON_REJECT_DUPLICATES, &fault);
    if (root == NULL) {
        iw_error_set_at(error, path, fault.line, "not a file from 'ionwatch threat-model': %s", fault.text);
    }
    free(text);
    return root;
}

iw_undersampled_model *iw_undersampled_load(const char *path, iw_preset *preset, iw_error *error)
{
    json_t *root = parse_file(path, error);
    if (root == NULL) {
        return NULL;
    }
    iw_undersampled_model *self = iw_allocate(1, sizeof *self);
    self->has_rules = preset->fit.method == &iw_adaptive_fit;
    iw_error cause;
    bool read = iw_stored_check_format(root, FORMAT, &cause) && check_parameters(root, preset, &cause) &&
                (self->has_rules ? read_rules : read_table)(self, root, preset, &cause) &&
                read_region(self, json_object_get(root, "region"), &cause);
    json_decref(root);
    if (!read) {
        iw_error_set_at(error, path, 0, "%s", cause.message);
        iw_undersampled_destroy(self);
        return NULL;
    }
    if (self->has_rules) {
        memcpy(preset->fit.rules, self->rules, sizeof self->rules);
    }
    preset->fit.counts_bins = self->metric == IW_METRIC_RBN;
    return self;
}
