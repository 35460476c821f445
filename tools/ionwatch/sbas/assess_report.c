#include "sbas/assess_report.h"

#include "base/memory.h"
#include "sbas/chart.h"
#include "sbas/document.h"

static const iw_column FACTS[] = {
    {"bounded", "Every error within 5.33 sigma", 0, false},
    {"users", "Users", 0, false},
    {"undersampled_term", "Undersampled term", 0, false},
    {"chosen_days", "Days that count", 0, false},
    {"delays", "Users' delays", 0, false},
    {"corrected_delays", "Of those, with a correction", 0, false},
    {"usable_delays", "Of those, with a UIVE of 15 m or less", 0, false},
    {"unbounded_delays", "Errors beyond 5.33 sigma", 0, false},
    {"doubtful_delays", "Delays left out as too low or too unsure", 0, false},
    {"error_max_sigmas", "Largest error, in sigmas of the UIVE", 2, false},
    {"error_max_m", "Largest vertical error, m", 2, false},
    {"error_rms_m", "RMS vertical error, m", 2, false},
    {"median_give_m", "Median GIVE, m", 1, false},
    {"usable_share", "Grid points with a GIVE under 45 m", 1, true},
    {"operation", "Operation", 0, false},
    {"availability", "Its availability to these users", 1, true},
    {"safety_index_max", "Largest safety index (position error / alert limit)", 1, true},
    {"error_to_protection_level_max", "Largest position error / protection level", 1, true},
    {0},
};

static const iw_column DAYS[] = {{"day", "day", 0, false},
                                 {"chosen", "counts", 0, false},
                                 {"aatr_max_tecu_min", "AATR", 2, false},
                                 {"roti_max_tecu_min", "ROTI", 2, false},
                                 {"idi_s", "IDI, s", 0, false},
                                 {"corrected_delays", "corrected", 0, false},
                                 {"unbounded_delays", "unbounded", 0, false},
                                 {"error_max_sigmas", "max sigmas", 2, false},
                                 {"error_max_m", "max, m", 2, false},
                                 {"error_rms_m", "RMS, m", 2, false},
                                 {"median_give_m", "GIVE, m", 1, false},
                                 {"availability", "available", 1, true},
                                 {"safety_index_max", "safety index", 1, true},
                                 {0}};

static const iw_column WORST[] = {{"time_gps", "time", 0, false},
                                  {"station", "station", 0, false},
                                  {"sat", "sat", 0, false},
                                  {"ipp_lat_deg", "IPP lat", 1, false},
                                  {"ipp_lon_deg", "lon", 1, false},
                                  {"elevation_deg", "elevation", 0, false},
                                  {"error_m", "error, m", 2, false},
                                  {"uive_sigma_m", "sigma, m", 2, false},
                                  {"error_sigmas", "sigmas", 2, false},
                                  {0}};

static const iw_column DEPLETIONS[] = {{"time_gps", "deepest at", 0, false},
                                       {"station", "station", 0, false},
                                       {"sat", "sat", 0, false},
                                       {"ipp_lat_deg", "IPP lat", 1, false},
                                       {"ipp_lon_deg", "lon", 1, false},
                                       {"depth_m", "depth, m", 1, false},
                                       {"duration_s", "lasting, s", 0, false},
                                       {"error_max_sigmas", "max sigmas", 2, false},
                                       {"bounded", "bounded", 0, false},
                                       {0}};

static json_t *verdict_json(double sigmas_max)
{
    return isnan(sigmas_max) ? json_null() : json_boolean(sigmas_max <= IW_SIGMAS_BOUNDED);
}

static json_t *card_to_json(const iw_scorecard *card)
{
    double availability =
        card->positions > 0 ? (double)card->available_positions / (double)card->positions : NAN;
    return json_pack(
        "{so sI sI sI sI so so so so so so so so sI so so so}", "bounded",
        verdict_json(iw_scorecard_sigmas_max(card)), "delays", (json_int_t)card->delays, "corrected_delays",
        (json_int_t)card->corrected, "usable_delays", (json_int_t)card->usable, "unbounded_delays",
        (json_int_t)card->unbounded, "error_max_sigmas", iw_stored_number(iw_scorecard_sigmas_max(card)),
        "error_max_m", iw_stored_number(card->error_max_m), "error_rms_m",
        iw_stored_number(iw_scorecard_rms_m(card)), "median_give_m",
        iw_stored_number(iw_scorecard_median_give_m(card)), "usable_share",
        iw_stored_number(iw_scorecard_usable_share(card)), "availability", iw_stored_number(availability),
        "safety_index_max", iw_stored_number(card->safety_index_max), "error_to_protection_level_max",
        iw_stored_number(card->error_to_level_max), "unbounded_positions",
        (json_int_t)card->unbounded_positions, "aatr_max_tecu_min", iw_stored_number(card->aatr_max_tecu_min),
        "roti_max_tecu_min", iw_stored_number(card->roti_max_tecu_min), "idi_s",
        iw_stored_number(card->idi_s));
}

static json_t *worst_to_json(const iw_scorecard *card)
{
    json_t *cases = json_array();
    for (const iw_user_case *one = card->worst; one < card->worst + card->worst_count; one++) {
        json_array_append_new(
            cases, json_pack("{so so so sf sf so sf sf sf}", "time_gps", iw_stored_time(one->time), "station",
                             iw_stored_text(one->station), "sat", iw_stored_text(one->sat), "ipp_lat_deg",
                             one->lat_deg, "ipp_lon_deg", one->lon_deg, "elevation_deg",
                             iw_stored_number(one->elevation_deg), "error_m", one->error_m, "uive_sigma_m",
                             one->sigma_m, "error_sigmas", one->sigmas));
    }
    return cases;
}

static json_t *depletions_to_json(const iw_depletions *depletions)
{
    json_t *list = json_array();
    for (size_t i = 0; i < depletions->count; i++) {
        const iw_depletion *one = &depletions->items[i];
        json_array_append_new(
            list, json_pack("{so so so sf sf sf so sf so so}", "time_gps", iw_stored_time(one->deepest),
                            "station", iw_stored_text(one->station), "sat", iw_stored_text(one->sat),
                            "ipp_lat_deg", one->lat_deg, "ipp_lon_deg", one->lon_deg, "depth_m", one->depth_m,
                            "start_gps", iw_stored_time(one->start), "duration_s",
                            iw_time_to_seconds(one->end - one->start), "error_max_sigmas",
                            iw_stored_number(one->sigmas_max), "bounded", verdict_json(one->sigmas_max)));
    }
    return list;
}

static bool is_chosen(const iw_scorecard *day, iw_day_choice choice)
{
    return (isnan(choice.aatr_tecu_min) && isnan(choice.roti_tecu_min) && isnan(choice.idi_s)) ||
           day->aatr_max_tecu_min >= choice.aatr_tecu_min || day->roti_max_tecu_min >= choice.roti_tecu_min ||
           day->idi_s >= choice.idi_s;
}

static json_t *term_to_json(const iw_assessment_options *options)
{
    if (options->kind == IW_ASSESS_BROADCAST) {
        return json_null();
    }
    return options->threat != NULL ? json_string("threat model")
                                   : json_sprintf("constant %g m", options->preset->undersampled_sigma_m);
}

void iw_assess_report_make(iw_assess_report *self, const iw_assessment *assessment,
                           const iw_assessment_options *options, iw_day_choice choice)
{
    static const char *const KINDS[] = {"each station left out in turn", "independent stations",
                                        "of a logged broadcast"};
    json_t *days = json_array();
    json_int_t chosen_count = 0;
    iw_scorecard_empty(&self->total, 0);
    for (size_t i = 0; i < assessment->day_count; i++) {
        const iw_scorecard *day = &assessment->days[i];
        char time[IW_TIME_TEXT_SIZE];
        json_t *row = json_pack("{ss# sb}", "day", iw_time_format(day->day, time), 10, "chosen",
                                is_chosen(day, choice));
        json_object_update_new(row, card_to_json(day));
        json_array_append_new(days, row);
        if (is_chosen(day, choice)) {
            iw_scorecard_merge(&self->total, day);
            chosen_count++;
        }
    }
    self->json =
        json_pack("{ss ss so ss sI sI}", "type", "sbas-assessment", "users", KINDS[options->kind],
                  "undersampled_term", term_to_json(options), "operation", options->operation.title,
                  "chosen_days", chosen_count, "doubtful_delays", (json_int_t)assessment->doubtful_delays);
    json_object_update_new(self->json, card_to_json(&self->total));
    json_object_update_new(self->json,
                           json_pack("{so so so}", "days", days, "worst_cases", worst_to_json(&self->total),
                                     "depletions", depletions_to_json(&assessment->depletions)));
}

void iw_assess_report_write_text(FILE *stream, const void *report)
{
    const json_t *json = ((const iw_assess_report *)report)->json;
    iw_print_facts(stream, json, FACTS);
    iw_print_table(stream, "Days", json_object_get(json, "days"), 31, DAYS);
    iw_print_table(stream, "Worst cases", json_object_get(json, "worst_cases"), 5, WORST);
    iw_print_table(stream, "Depletions", json_object_get(json, "depletions"), 5, DEPLETIONS);
}

void iw_assess_report_write_csv(FILE *stream, const void *report)
{
    iw_print_csv(stream, json_object_get(((const iw_assess_report *)report)->json, "days"), DAYS);
}

static double triangle_edge_m(size_t bin)
{
    return 0.1 * pow(10.0, (double)bin * IW_TRIANGLE_DECADES / IW_TRIANGLE_BINS);
}

static void draw_triangle(FILE *stream, const iw_scorecard *card)
{
    double top_m = triangle_edge_m(IW_TRIANGLE_BINS);
    iw_chart chart = {stream,
                      "Triangle chart",
                      {"vertical error, m", 0.1, top_m, .is_logarithmic = true},
                      {"5.33 sigma of the UIVE, m", 0.1, top_m, .is_logarithmic = true},
                      1.0,
                      "delays",
                      {1, 3, 10, 30, 100, 1000, 1e4, 1e5}};
    iw_chart_begin(&chart);
    for (size_t row = 0; row < IW_TRIANGLE_BINS; row++) {
        for (size_t column = 0; column < IW_TRIANGLE_BINS; column++) {
            if (card->triangle[row][column] > 0) {
                iw_chart_cell(&chart, (iw_chart_point){triangle_edge_m(column), triangle_edge_m(row)},
                              (iw_chart_point){triangle_edge_m(column + 1), triangle_edge_m(row + 1)},
                              (double)card->triangle[row][column], false);
            }
        }
    }
    iw_chart_line(&chart, (iw_chart_point[]){{0.1, 0.1}, {top_m, top_m}}, 2);
    for (size_t i = 0; i < card->worst_count; i++) {
        iw_chart_mark(
            &chart,
            (iw_chart_point){fabs(card->worst[i].error_m), IW_SIGMAS_BOUNDED * card->worst[i].sigma_m}, NULL);
    }
    iw_chart_end(&chart);
}

/* The guidance (4.3.3) asks for the safety index against activity, and suggests 50% as the alarm. */
static void draw_days(FILE *stream, const json_t *result)
{
    const json_t *days = json_object_get(result, "days");
    iw_chart chart = {stream,
                      "Safety index of each day",
                      {"highest AATR, TECU/min", .high = 1},
                      {"largest safety index, %", .high = 60},
                      .height_share = 1.0};
    iw_chart_point *points = iw_allocate(json_array_size(days) + 1, sizeof *points);
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(days); i++) {
        if (json_unpack(json_array_get(days, i), "{sF sF}", "aatr_max_tecu_min", &points[count].x,
                        "safety_index_max", &points[count].y) == 0) {
            points[count].y *= 100.0;
            chart.x.high = fmax(chart.x.high, 1.1 * points[count].x);
            chart.y.high = fmax(chart.y.high, 1.1 * points[count++].y);
        }
    }
    if (count > 1) {
        iw_chart_begin(&chart);
        iw_chart_line(&chart, (iw_chart_point[]){{0, 50}, {chart.x.high, 50}}, 2);
        for (size_t i = 0; i < count; i++) {
            iw_chart_mark(&chart, points[i], NULL);
        }
        iw_chart_end(&chart);
    }
    free(points);
}

void iw_assess_report_write_html(FILE *stream, const void *report)
{
    const iw_assess_report *self = report;
    iw_html_begin(stream, "SBAS ionospheric assessment", self->json);
    iw_html_facts(stream, self->json, FACTS);
    iw_html_element(stream, "h2", "Errors against their bounds");
    iw_html_element(stream, "p",
                    "An error below the red diagonal is misleading information. Dots are the worst cases, "
                    "and errors under 0.1 m lie in the first column. "
                    "Position errors are those that the ionosphere alone causes.");
    draw_triangle(stream, &self->total);
    draw_days(stream, self->json);
    iw_html_element(stream, "h2", "Worst cases");
    iw_html_table(stream, json_object_get(self->json, "worst_cases"), IW_WORST_CASES, WORST);
    iw_html_element(stream, "h2", "Depletions");
    iw_html_table(stream, json_object_get(self->json, "depletions"), 50, DEPLETIONS);
    iw_html_element(stream, "h2", "Days");
    iw_html_table(stream, json_object_get(self->json, "days"), 5000, DAYS);
    iw_html_end(stream, self->json);
}
