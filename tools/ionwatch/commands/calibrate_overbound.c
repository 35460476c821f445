#include "base/memory.h"
#include "base/output_file.h"
#include "base/statistics.h"
#include "campaign/request.h"
#include "command.h"
#include "sim/draw.h"

static const char DESCRIPTION[] =
    "Derives the table that overbounds estimated slopes (Caamano et al. 2025, equations 5 to 7). It runs "
    "simulated\n"
    "fronts of the profile's threat model through the estimator, half of them with each hard feature and "
    "with\n"
    "receiver faults. One table serves both risks. Name the file under [overbound] in a profile.";

enum {
    DEFAULT_TRIALS = 1000
};
static const double TRIAL_HOURS = 2.5;

static void print_summary(const iw_overbound *table, size_t error_count)
{
    printf("%zu station estimates in %ld SIMULATED trials; inflation %.2f\n\n"
           "Estimate  Overbound at 1e-8  at 1e-5   (mm/km)\n",
           error_count, table->trials, table->inflation);
    for (size_t bin = 5; bin < table->bin_count; bin += 10) {
        double slope_mm_km = (double)bin * IW_OVERBOUND_BIN_MM_KM;
        double cap_mm_km = table->threat.slope_max_mm_km;
        printf("%8.0f %18.0f %8.0f\n", slope_mm_km,
               iw_overbound_slope_mm_km(table, slope_mm_km, iw_normal_tail_quantile(1e-8), cap_mm_km),
               iw_overbound_slope_mm_km(table, slope_mm_km, iw_normal_tail_quantile(1e-5), cap_mm_km));
    }
}

static bool derive(iw_campaign_request *request, FILE *stream, iw_error *error)
{
    iw_campaign *campaign = &request->campaign;
    const iw_places no_sites = {0};

    campaign->scene.hours = TRIAL_HOURS;
    campaign->scene.features = IW_HARD_ALL;
    campaign->scene.faults = campaign->scene.mixed = true;
    request->profile = iw_profile_load_untabled(request->profile_name, error);
    bool prepared = request->profile != NULL && iw_campaign_request_prepare(request, (iw_operands){0}, error);
    campaign->sites = &no_sites;
    iw_score *score = prepared ? iw_campaign_request_run(request, error) : NULL;
    campaign->sites = NULL;
    if (score == NULL) {
        return false;
    }
    iw_overbound table = {.method = campaign->monitor.method,
                          .threat = request->profile->threat,
                          .seed = request->seed,
                          .trials = request->trials};
    bool derived =
        iw_overbound_derive(&table, score->estimates.slope_errors, score->estimates.slope_error_count, error);
    if (derived) {
        iw_overbound_write(&table, stream);
        print_summary(&table, score->estimates.slope_error_count);
    }
    iw_score_destroy(score);
    return derived;
}

static bool write_table(iw_campaign_request *request, const char *path, iw_error *error)
{
    iw_output_file file;
    if (!iw_output_file_open(&file, path, error)) {
        return false;
    }
    if (!derive(request, file.stream, error)) {
        iw_output_file_discard(&file);
        return false;
    }
    return iw_output_file_commit(&file, error);
}

static int run(int argc, char **argv)
{
    iw_campaign_request request;
    iw_campaign_request_init(&request, DEFAULT_TRIALS);
    const char *path = NULL;
    const iw_option options[] = {{"output", "FILE", "the table to write", 'o', .text = &path}, {0}};
    const iw_usage usage = {"ionwatch calibrate overbound -o FILE [OPTION]...", DESCRIPTION,
                            .tables = {options, request.options, request.trial_options}};
    iw_operands operands;
    iw_error error;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &operands, &status)) {
        if (path == NULL) {
            status = iw_exit_usage(&usage, "-o FILE is missing");
        } else if (!write_table(&request, path, &error)) {
            status = iw_exit_failure(&error);
        }
    }
    iw_campaign_request_clear(&request);
    return status;
}

const iw_command iw_command_calibrate_overbound = {"calibrate overbound",
                                                   "derive the slope's overbound table by Monte Carlo", run};
