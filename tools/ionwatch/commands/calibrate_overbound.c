#include "base/memory.h"
#include "base/statistics.h"
#include "campaign/request.h"
#include "command.h"
#include "sbas/result_files.h"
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

static void write_table(FILE *stream, const void *table)
{
    iw_overbound_write(table, stream);
}

static bool conclude(const iw_campaign_request *request, const iw_estimate_score *estimates,
                     const iw_result_file *files, iw_error *error)
{
    iw_overbound table = {.method = request->campaign.monitor.method,
                          .threat = request->profile->threat,
                          .seed = request->seed,
                          .trials = request->trials};
    bool done = iw_overbound_derive(&table, estimates->slope_errors, estimates->slope_error_count, error) &&
                iw_result_files_write(files, &table, error);
    if (done) {
        print_summary(&table, estimates->slope_error_count);
    }
    return done;
}

static bool derive(iw_campaign_request *request, const char *path, iw_error *error)
{
    static const iw_places NO_SITES = {0};
    const iw_result_file files[] = {{path, write_table}, {0}};
    if (iw_rank_leads() &&
        !iw_result_files_check(files, (iw_operands){0}, &request->checkpoint.path, 1, error)) {
        return false;
    }
    iw_campaign *campaign = &request->campaign;
    campaign->scene.hours = TRIAL_HOURS;
    campaign->scene.features = IW_HARD_ALL & ~(IW_HARD_FINITE | IW_HARD_CLOSE);
    campaign->scene.faults = campaign->scene.mixed = campaign->keeps_slope_errors = true;
    request->profile = iw_profile_load_untabled(request->profile_name, error);
    bool prepared = request->profile != NULL && iw_campaign_request_prepare(request, (iw_operands){0}, error);
    campaign->sites = &NO_SITES;
    iw_score *score = prepared ? iw_campaign_request_run(request, error) : NULL;
    bool done = score != NULL && (!iw_rank_leads() || conclude(request, &score->estimates, files, error));
    iw_score_destroy(score);
    return done;
}

static int run_rank(int argc, char **argv)
{
    iw_campaign_request request;
    iw_campaign_request_init(&request, DEFAULT_TRIALS, argc, argv);
    const char *path = NULL;
    const iw_option options[] = {{"output", "FILE", "the table to write", 'o', .text = &path}, {0}};
    const iw_usage usage = {
        "ionwatch calibrate overbound -o FILE [OPTION]...", DESCRIPTION,
        .tables = {options, request.options, request.trial_options, request.checkpoint.options}};
    iw_operands operands;
    iw_error error;
    int status = IW_EXIT_OK;
    bool done = false;
    if (iw_options_parse(&usage, argc, argv, &operands, &status)) {
        done = path != NULL && derive(&request, path, &error);
        if (!done) {
            status = path != NULL ? iw_exit_failure(&error) : iw_exit_usage(&usage, "-o FILE is missing");
        }
    }
    iw_campaign_request_clear(&request, done);
    return status;
}

static int run(int argc, char **argv)
{
    return iw_ranks_run(run_rank, argc, argv);
}

const iw_command iw_command_calibrate_overbound = {"calibrate overbound",
                                                   "derive the slope's overbound table by Monte Carlo", run};
