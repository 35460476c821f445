#include "base/output_file.h"
#include "campaign/request.h"
#include "command.h"
#include "coverage/pictures.h"

static const char DESCRIPTION[] = "Maps the slope bound that a network of stations can offer on simulated "
                                  "quiet nights, and finds where one more\n"
                                  "station would lower the sites' bounds most.";

typedef void writer(const iw_coverage *coverage, const iw_campaign *campaign, FILE *stream);

typedef struct {
    iw_campaign_request request;
    const char *map_path, *geojson_path;
    double step_km;
    long nights;
} order;

static bool write_file(const char *path, writer *write, const iw_coverage *coverage,
                       const iw_campaign *campaign, iw_error *error)
{
    iw_output_file file;
    if (path == NULL) {
        return true;
    }
    if (!iw_output_file_open(&file, path, error)) {
        return false;
    }
    write(coverage, campaign, file.stream);
    return iw_output_file_commit(&file, error);
}

static void print_offer(const char *label, const iw_offer *offer)
{
    printf("%-32s %10.0f %11.0f%%\n", label, iw_offer_mean_mm_km(offer),
           100.0 * iw_offer_share_under_model(offer));
}

static void print_summary(const iw_coverage *coverage, const iw_campaign *campaign)
{
    printf("SIMULATED quiet nights: profile %s, %zu stations. Satellites above 10 degrees, after the first "
           "hour.\n\n%-32s %10s %12s\n",
           campaign->scene.profile->name, campaign->scene.stations->count, "Site", "Mean mm/km",
           "Under model");
    for (size_t i = 0; i < campaign->sites->count; i++) {
        print_offer(campaign->sites->items[i].name, &coverage->sites[i]);
    }
    iw_offer all = iw_offer_sum(coverage->sites, campaign->sites->count);
    print_offer("all", &all);
    if (coverage->best == NULL) {
        puts("\nNo single station near the sites lowers their bounds.");
        return;
    }
    const iw_geodetic *best = &coverage->best->centre.position;
    print_offer("all, with one more station", &coverage->best->sites_with_station);
    printf("\nThat station is at %.3f,%.3f.\n", best->lat_deg, remainder(best->lon_deg, 360.0));
}

static bool survey(order *self, iw_error *error)
{
    iw_campaign_request *request = &self->request;
    iw_campaign *campaign = &request->campaign;
    campaign->quiet_nights = (uint64_t)self->nights;
    request->profile = iw_profile_load(request->profile_name, error);
    iw_coverage coverage = {0};
    bool done = request->profile != NULL && iw_campaign_request_prepare(request, (iw_operands){0}, error) &&
                iw_coverage_survey(&coverage, campaign, self->step_km, error);
    if (done) {
        print_summary(&coverage, campaign);
        done = write_file(self->map_path, iw_coverage_write_svg, &coverage, campaign, error) &&
               write_file(self->geojson_path, iw_coverage_write_geojson, &coverage, campaign, error);
    }
    iw_coverage_clear(&coverage);
    return done;
}

static int run(int argc, char **argv)
{
    order self = {.step_km = 35.0, .nights = 2};
    iw_campaign_request_init(&self.request, 0, argc, argv);
    self.request.campaign.scene.hours = 6.0;
    const iw_option options[] = {
        iw_campaign_site_option(&self.request),
        {"map", "FILE", "write the map as SVG", .text = &self.map_path},
        {"geojson", "FILE", "write the cells, stations, sites and candidates", .text = &self.geojson_path},
        {"step", "KM", "between cells, and between the places tried (35)", .number = &self.step_km,
         .minimum = 5, .maximum = 1000},
        {"nights", "N", "of six hours each (2)", .integer = &self.nights, .minimum = 1, .maximum = 1000},
        {0},
    };
    const iw_usage usage = {"ionwatch coverage [OPTION]...", DESCRIPTION,
                            .tables = {self.request.options, options}};
    iw_operands operands;
    iw_error error;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &operands, &status) && !survey(&self, &error)) {
        status = iw_exit_failure(&error);
    }
    iw_campaign_request_clear(&self.request, false);
    return status;
}

const iw_command iw_command_coverage = {
    "coverage", "map the bound that a network offers, and find its best next station", run};
