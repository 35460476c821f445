#include "sbas/availability_report.h"

#include "base/memory.h"
#include "sbas/chart.h"
#include "sbas/document.h"

static const iw_column FACTS[] = {
    {"scenario", "SIMULATED ionosphere", 0, false},
    {"stations", "Stations", 0, false},
    {"gps_satellites", "GPS satellites, on nominal orbits", 0, false},
    {"epochs", "Epochs", 0, false},
    {"places", "Places in the area", 0, false},
    {"undersampled_term", "Undersampled term", 0, false},
    {"median_give_m", "Median GIVE, m", 1, false},
    {"usable_share", "Grid points with a GIVE under 45 m", 1, true},
    {0},
};

static const iw_column OPERATIONS[] = {
    {"operation", "operation", 0, false},    {"hal_m", "HAL, m", 0, false},
    {"val_m", "VAL, m", 0, false},           {"availability", "mean availability", 2, true},
    {"coverage_95", "area at 95%", 2, true}, {"coverage_99", "at 99%", 2, true},
    {"coverage_99_9", "at 99.9%", 2, true},  {0}};

static const iw_column SITES[] = {{"site", "site", 0, false},
                                  {"apv_1", "APV-I", 2, true},
                                  {"lpv", "LPV", 2, true},
                                  {"lpv_200", "LPV-200", 2, true},
                                  {"vpl_max_m", "largest VPL, m", 1, false},
                                  {0}};

static double share_of(const iw_sbas_availability *study, const iw_area_user *user, size_t operation)
{
    return (double)user->available[operation] / (double)study->epoch_count;
}

/* Each place counts by the area that it stands for. */
static json_t *operation_to_json(const iw_sbas_availability *study, size_t index)
{
    static const double LEVELS[] = {0.95, 0.99, 0.999};
    double covered[IW_COUNT(LEVELS)] = {0};
    double total = 0.0;
    double available = 0.0;
    for (const iw_area_user *user = study->area.users; user < study->area.users + study->area.count; user++) {
        double weight = cos(user->position.lat_deg * IW_RAD_PER_DEG);
        total += weight;
        available += weight * share_of(study, user, index);
        for (size_t i = 0; i < IW_COUNT(LEVELS); i++) {
            covered[i] += share_of(study, user, index) >= LEVELS[i] ? weight : 0.0;
        }
    }
    const iw_sbas_operation *operation = &study->operations[index];
    return json_pack("{ss sf sf sf sf sf sf}", "operation", operation->title, "hal_m", operation->hal_m,
                     "val_m", operation->val_m, "availability", available / total, "coverage_95",
                     covered[0] / total, "coverage_99", covered[1] / total, "coverage_99_9",
                     covered[2] / total);
}

json_t *iw_availability_report_json(const iw_sbas_availability *study)
{
    json_t *operations = json_array();
    json_t *sites = json_array();
    for (size_t i = 0; i < IW_OPERATION_COUNT; i++) {
        json_array_append_new(operations, operation_to_json(study, i));
    }
    for (size_t i = 0; i < study->sites.count; i++) {
        json_t *site = json_pack("{ss}", "site", study->sites.items[i].name);
        for (size_t k = 0; k < IW_OPERATION_COUNT; k++) {
            json_object_set_new(site, study->operations[k].key,
                                json_real(share_of(study, &study->site_counts[i], k)));
        }
        json_object_set_new(site, "vpl_max_m", iw_stored_number(study->site_counts[i].vpl_max_m));
        json_array_append_new(sites, site);
    }
    const iw_sbas_settings *sbas = &study->sbas;
    return json_pack(
        "{ss sb sI sI sI sI so so so so so}", "type", "sbas-availability", "simulated", true, "stations",
        (json_int_t)study->stations.count, "gps_satellites", (json_int_t)study->gps_count, "epochs",
        (json_int_t)study->epoch_count, "places", (json_int_t)study->area.count, "undersampled_term",
        sbas->threat != NULL ? json_string("threat model")
                             : json_sprintf("constant %g m", sbas->preset.undersampled_sigma_m),
        "median_give_m", iw_stored_number(iw_scorecard_median_give_m(study->gives)), "usable_share",
        iw_stored_number(iw_scorecard_usable_share(study->gives)), "operations", operations, "sites", sites);
}

void iw_availability_report_write_text(FILE *stream, const void *report)
{
    const json_t *json = ((const iw_availability_report *)report)->json;
    iw_print_facts(stream, json, FACTS);
    iw_print_table(stream, "Over the area", json_object_get(json, "operations"), IW_OPERATION_COUNT,
                   OPERATIONS);
    iw_print_table(stream, "Sites", json_object_get(json, "sites"), SIZE_MAX, SITES);
}

void iw_availability_report_write_csv(FILE *stream, const void *report)
{
    const iw_sbas_availability *study = ((const iw_availability_report *)report)->study;
    fputs("lat_deg,lon_deg,apv_1,lpv,lpv_200,vpl_max_m\n", stream);
    for (const iw_area_user *user = study->area.users; user < study->area.users + study->area.count; user++) {
        fprintf(stream, "%g,%g,", user->position.lat_deg, remainder(user->position.lon_deg, 360.0));
        for (size_t i = 0; i < IW_OPERATION_COUNT; i++) {
            fprintf(stream, "%.6g,", share_of(study, user, i));
        }
        fprintf(stream, isfinite(user->vpl_max_m) ? "%.2f\n" : "\n", user->vpl_max_m);
    }
}

static void draw_outline(const iw_chart *chart, const iw_service_area *area)
{
    iw_chart_point *points = iw_allocate(area->corner_count + 1, sizeof *points);
    for (size_t i = 0; i <= area->corner_count; i++) {
        points[i] = (iw_chart_point){area->outline[i % area->corner_count].lon_deg,
                                     area->outline[i % area->corner_count].lat_deg};
    }
    iw_chart_line(chart, points, area->corner_count + 1);
    free(points);
}

static void draw_map(FILE *stream, const iw_sbas_availability *study, size_t operation)
{
    const iw_service_area *area = &study->area;
    double half_deg = area->step_deg / 2.0;
    iw_chart chart = {
        stream,
        study->operations[operation].title,
        {"longitude, degrees east", area->west_deg - half_deg, area->east_deg + half_deg,
         .is_longitude = true},
        {"latitude, degrees north", .low = area->south_deg - half_deg, .high = area->north_deg + half_deg},
        .legend = "available, %",
        .edges = {0, 50, 75, 90, 95, 99, 99.5, 99.9}};
    chart.height_share = (chart.y.high - chart.y.low) / (chart.x.high - chart.x.low) /
                         cos((chart.y.low + chart.y.high) / 2.0 * IW_RAD_PER_DEG);
    iw_chart_begin(&chart);
    for (const iw_area_user *user = area->users; user < area->users + area->count; user++) {
        iw_geodetic at = user->position;
        iw_chart_cell(&chart, (iw_chart_point){at.lon_deg - half_deg, at.lat_deg - half_deg},
                      (iw_chart_point){at.lon_deg + half_deg, at.lat_deg + half_deg},
                      100.0 * share_of(study, user, operation), false);
    }
    if (area->corner_count > 0) {
        draw_outline(&chart, area);
    }
    for (const iw_place *station = study->stations.items;
         station < study->stations.items + study->stations.count; station++) {
        iw_chart_mark(&chart,
                      (iw_chart_point){iw_service_area_lon_deg(area, station->position.lon_deg),
                                       station->position.lat_deg},
                      study->stations.count <= 12 ? station->name : NULL);
    }
    iw_chart_end(&chart);
}

void iw_availability_report_write_html(FILE *stream, const void *report)
{
    const iw_availability_report *self = report;
    iw_html_begin(stream, "SBAS availability (simulated)", self->json);
    iw_html_facts(stream, self->json, FACTS);
    iw_html_element(stream, "h2", "Coverage");
    iw_html_table(stream, json_object_get(self->json, "operations"), IW_OPERATION_COUNT, OPERATIONS);
    iw_html_element(stream, "h2", "Maps");
    iw_html_element(stream, "p",
                    "The share of epochs in which both protection levels are within the alert limits. Dots "
                    "are the stations.");
    for (size_t i = 0; i < IW_OPERATION_COUNT; i++) {
        draw_map(stream, self->study, i);
    }
    if (self->study->sites.count > 0) {
        iw_html_element(stream, "h2", "Sites");
        iw_html_table(stream, json_object_get(self->json, "sites"), self->study->sites.count, SITES);
    }
    iw_html_end(stream, self->json);
}
