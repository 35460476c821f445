#include "sbas/threat_report.h"

#include "sbas/chart.h"
#include "sbas/document.h"

static const iw_column FACTS[] = {
    {"method", "Fit", 0, false},
    {"metric", "Geometry metric", 0, false},
    {"evidence.first_time_gps", "From", 0, false},
    {"evidence.last_time_gps", "To", 0, false},
    {"evidence.updates", "Grid updates", 0, false},
    {"evidence.moderate_storm_updates", "Of those, in a moderate storm (disturbed branch)", 0, false},
    {"evidence.extreme_storm_updates", "Of those, in an extreme storm (left out)", 0, false},
    {"evidence.fits", "Fits", 0, false},
    {"evidence.tripped_fits", "Of those, tripped (left out)", 0, false},
    {"evidence.residuals", "Residuals", 0, false},
    {"evidence.margin", "Margin on each residual", 2, false},
    {"temporal.lifetime_s", "Life of a message, s", 0, false},
    {"temporal.fresh_residual_max_m", "Largest undeprived residual when fresh, m", 2, false},
    {"temporal.aged_residual_max_m", "Largest undeprived residual later in that life, m", 2, false},
    {"temporal.rate_max_mm_s", "Fastest change of a grid delay, mm/s", 1, false},
    {0},
};

static const iw_column RULES[] = {{"fit", "fit", 0, false},    {"metric", "metric", 0, false},
                                  {"t1", "t1", 2, false},      {"t2", "t2", 2, false},
                                  {"t3", "t3", 2, false},      {"b1_m", "b1, m", 2, false},
                                  {"b2_m", "b2, m", 2, false}, {0}};

static const iw_column CRITICAL[] = {{"part", "part", 0, false},
                                     {"sigma_m", "sigma, m", 2, false},
                                     {"fit_radius_km", "radius, km", 0, false},
                                     {"metric", "metric", 2, false},
                                     {"time_gps", "update", 0, false},
                                     {"age_s", "age, s", 0, false},
                                     {"igp_lat_deg", "IGP lat", 0, false},
                                     {"igp_lon_deg", "lon", 0, false},
                                     {"station", "station", 0, false},
                                     {"sat", "sat", 0, false},
                                     {"ipp_lat_deg", "IPP lat", 1, false},
                                     {"ipp_lon_deg", "lon", 1, false},
                                     {"residual_m", "residual, m", 2, false},
                                     {"deprivation", "deprivation", 0, false},
                                     {0}};

static json_t *critical_to_json(const iw_threat_result *result)
{
    json_t *cells = json_array();
    for (size_t i = 0; i < result->critical_count; i++) {
        const iw_threat_witness *seen = result->critical[i].witness;
        size_t group = result->critical[i].group;
        bool by_rule = result->model.has_rules;
        json_array_append_new(
            cells, json_pack("{so sf sf sf so sf sf sf so so sf sf sf sf ss}", "part",
                             by_rule ? json_sprintf("rule %zu", group + 1)
                                     : json_string(iw_branch_name((iw_branch)group)),
                             "sigma_m", by_rule ? seen->need / IW_SIGMAS_BOUNDED : sqrt(seen->need),
                             "fit_radius_km", seen->radius_km, "metric", seen->metric, "time_gps",
                             iw_stored_time(seen->time), "age_s", seen->age_s, "igp_lat_deg",
                             seen->igp_lat_deg, "igp_lon_deg", seen->igp_lon_deg, "station",
                             iw_stored_text(seen->station), "sat", iw_stored_text(seen->sat), "ipp_lat_deg",
                             seen->lat_deg, "ipp_lon_deg", seen->lon_deg, "residual_m", seen->residual_m,
                             "fit_sigma_m", seen->fit_sigma_m, "deprivation", iw_scheme_name(seen->scheme)));
    }
    return cells;
}

json_t *iw_threat_report_json(const iw_threat_report *self)
{
    const iw_threat_tally *tally = self->tally;
    json_t *schemes = json_array();
    for (iw_scheme scheme = IW_SCHEME_ANNULAR; scheme < IW_SCHEME_COUNT; scheme++) {
        if ((self->options->schemes >> scheme & 1U) != 0) {
            json_array_append_new(schemes, json_string(iw_scheme_name(scheme)));
        }
    }
    json_t *root = iw_undersampled_to_json(&self->result->model, self->preset);
    json_object_set_new(
        root, "evidence",
        json_pack("{so so sI sI sI sI sI sI sf sf so}", "first_time_gps", iw_stored_time(tally->first_time),
                  "last_time_gps", iw_stored_time(tally->last_time), "updates", (json_int_t)tally->updates,
                  "moderate_storm_updates", (json_int_t)tally->moderate_updates, "extreme_storm_updates",
                  (json_int_t)tally->extreme_updates, "fits", (json_int_t)tally->fits, "tripped_fits",
                  (json_int_t)tally->tripped_fits, "residuals", (json_int_t)self->result->residuals, "margin",
                  self->options->margin, "pooled_share", self->options->pooled_share, "deprivation",
                  schemes));
    bool aged = tally->aged_residuals > 0;
    json_object_set_new(root, "temporal",
                        json_pack("{sf sf so so}", "lifetime_s", self->options->lifetime_s,
                                  "fresh_residual_max_m", tally->fresh_residual_max_m, "aged_residual_max_m",
                                  iw_stored_number(aged ? tally->aged_residual_max_m : NAN), "rate_max_mm_s",
                                  iw_stored_number(aged ? tally->rate_max_mm_s : NAN)));
    json_object_set_new(root, "critical_cells", critical_to_json(self->result));
    return root;
}

void iw_threat_report_write_model(FILE *stream, const void *report)
{
    json_dumpf(((const iw_threat_report *)report)->json, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(10));
    fputc('\n', stream);
}

void iw_threat_report_write_text(FILE *stream, const void *report)
{
    const json_t *json = ((const iw_threat_report *)report)->json;
    iw_print_facts(stream, json, FACTS);
    iw_print_table(stream, "Rules", json_object_get(json, "rules"), IW_RULE_COUNT, RULES);
    iw_print_table(stream, "Critical cells", json_object_get(json, "critical_cells"), 5, CRITICAL);
}

void iw_threat_report_write_csv(FILE *stream, const void *report)
{
    static const char *const BASES[] = {"unknown", "borrowed", "measured"};
    const iw_threat_report *self = report;
    const iw_undersampled_model *model = &self->result->model;
    if (model->has_rules) {
        iw_print_csv(stream, json_object_get(self->json, "rules"), RULES);
        return;
    }
    fprintf(stream, "branch,fit_radius_km,%s,sigma_m,basis,raw_sigma_m,residuals\n",
            iw_metric_name(model->metric));
    for (iw_branch branch = 0; branch < IW_BRANCH_COUNT; branch++) {
        for (size_t row = 0; row < model->row_count; row++) {
            for (size_t column = 0; column < IW_THREAT_COLUMNS; column++) {
                const iw_threat_cell *cell = &self->tally->cells[iw_threat_table_cell(branch, row, column)];
                fprintf(stream, "%s,%g,%g,%.3f,%s,%.6f,%zu\n", iw_branch_name(branch),
                        (double)(row + 1) * IW_THREAT_RADIUS_STEP_KM,
                        (double)(column + 1) / IW_THREAT_COLUMNS, model->sigma_m[branch][row][column],
                        BASES[self->result->basis[branch][row][column]], sqrt(cell->worst.need),
                        (size_t)cell->residuals);
            }
        }
    }
}

static void draw_branch(FILE *stream, const iw_threat_report *self, iw_branch branch)
{
    const iw_threat_result *result = self->result;
    size_t first_row = iw_threat_row(self->preset->fit.radius_min_km);
    iw_chart chart = {
        stream,
        !self->preset->moderate.enabled ? "At all times"
        : branch == IW_BRANCH_QUIET     ? "Quiet branch"
                                        : "Disturbed branch",
        {"fit radius, km", .low = (double)first_row * IW_THREAT_RADIUS_STEP_KM,
         .high = (double)result->model.row_count * IW_THREAT_RADIUS_STEP_KM},
        {result->model.metric == IW_METRIC_RCM ? "relative centroid metric" : "relative bin number",
         .high = 1},
        .legend = "sigma, m",
        .edges = {0, 0.5, 0.75, 1, 1.25, 1.5, 2, 4}};
    iw_chart_begin(&chart);
    for (size_t row = first_row; row < result->model.row_count; row++) {
        for (size_t column = 0; column < IW_THREAT_COLUMNS; column++) {
            iw_chart_point from = {(double)row * IW_THREAT_RADIUS_STEP_KM,
                                   (double)column / IW_THREAT_COLUMNS};
            iw_chart_cell(
                &chart, from,
                (iw_chart_point){from.x + IW_THREAT_RADIUS_STEP_KM, from.y + 1.0 / IW_THREAT_COLUMNS},
                result->model.sigma_m[branch][row][column],
                result->basis[branch][row][column] != IW_CELL_MEASURED);
        }
    }
    for (size_t i = 0; i < result->critical_count; i++) {
        const iw_threat_witness *seen = result->critical[i].witness;
        if (result->critical[i].group == branch) {
            iw_chart_mark(&chart, (iw_chart_point){seen->radius_km, seen->metric}, NULL);
        }
    }
    iw_chart_end(&chart);
}

static void draw_rule(FILE *stream, const iw_threat_report *self, size_t index)
{
    const iw_fit_rule *rule = &self->result->model.rules[index];
    const double *t = rule->thresholds;
    char title[64];
    snprintf(title, sizeof title, "Rule %zu: %s fit", index + 1, rule->method->name);
    iw_chart chart = {stream,
                      title,
                      {iw_metric_name(rule->metric), .high = 1.25 * t[2]},
                      {"largest residual with its margin, m", .high = 1.0 + 1.25 * rule->bounds_m[1]},
                      .height_share = 0.6};
    iw_chart_begin(&chart);
    for (size_t bin = 0; bin < IW_RULE_BINS; bin++) {
        const iw_threat_witness *seen = &self->tally->cells[index * IW_RULE_BINS + bin].worst;
        if (seen->need > 0.0) {
            iw_chart_mark(&chart, (iw_chart_point){seen->metric, seen->need}, NULL);
        }
    }
    iw_chart_line(&chart,
                  (iw_chart_point[]){{0, rule->bounds_m[0]},
                                     {t[0], rule->bounds_m[0]},
                                     {t[1], rule->bounds_m[1]},
                                     {t[2], rule->bounds_m[1]}},
                  4);
    iw_chart_end(&chart);
}

void iw_threat_report_write_html(FILE *stream, const void *report)
{
    const iw_threat_report *self = report;
    const iw_undersampled_model *model = &self->result->model;
    iw_html_begin(stream, "SBAS undersampled threat model", self->json);
    iw_html_facts(stream, self->json, FACTS);
    iw_html_element(stream, "h2", "The model");
    if (model->has_rules) {
        iw_html_element(stream, "p",
                        "A grid point takes the first rule whose metric is under t3. The red line is its "
                        "bound at 5.33 sigma.");
        iw_html_table(stream, json_object_get(self->json, "rules"), IW_RULE_COUNT, RULES);
        for (size_t i = 0; i < IW_RULE_COUNT; i++) {
            if (model->rules[i].thresholds[2] > 0.0) {
                draw_rule(stream, self, i);
            }
        }
    } else {
        iw_html_element(stream, "p",
                        "The square of this sigma is added to a fit's variance. Dots are the critical cells. "
                        "A hatched cell has too few data of its own, "
                        "and takes the value of a worse geometry or else the preset's constant.");
        draw_branch(stream, self, IW_BRANCH_QUIET);
        if (self->preset->moderate.enabled) {
            draw_branch(stream, self, IW_BRANCH_DISTURBED);
        }
    }
    iw_html_element(stream, "h2", "Critical cells");
    iw_html_element(stream, "p",
                    "Each of these observations raised the model above every better geometry. Check the "
                    "first few for bad data.");
    iw_html_table(stream, json_object_get(self->json, "critical_cells"), 200, CRITICAL);
    iw_html_end(stream, self->json);
}
