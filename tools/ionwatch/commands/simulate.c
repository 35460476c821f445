#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "base/memory.h"
#include "command.h"
#include "simulate/run.h"

#define ORBITS_NAME "orbits"

static bool make_folder(const char *folder, iw_error *error)
{
    char *path = iw_duplicate_text(folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777); /* a failure here shows in the last step */
        *slash = '/';
    }
    free(path);
    return mkdir(folder, 0777) == 0 || errno == EEXIST ||
           iw_fail_at(error, folder, 0, "cannot make the folder: %s", strerror(errno));
}

static bool is_left_over(const iw_simulate_run *run, const char *file_name)
{
    const char *suffix = strchr(file_name, '_');
    if (!suffix || strcmp(suffix, IW_SIMULATED_SUFFIX) != 0) {
        return false;
    }
    char name[IW_PLACE_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(suffix - file_name), file_name);
    return run->request->no_rinex ||
           (strcmp(name, ORBITS_NAME) == 0 ? !run->constellation : !iw_places_find(&run->stations, name));
}

/* A file of another run would be read along with this one's, under a truth that is not its own. */
static bool check_folder(const iw_simulate_run *run, iw_error *error)
{
    const char *path = run->request->folder;
    DIR *folder = opendir(path);
    if (!folder) {
        return iw_fail_at(error, path, 0, "cannot open the folder: %s", strerror(errno));
    }
    bool ok = true;
    for (const struct dirent *entry = readdir(folder); ok && entry; entry = readdir(folder)) {
        ok = !is_left_over(run, entry->d_name) ||
             iw_fail_at(error, path, 0, "%s is from another run: remove it, or choose another folder",
                        entry->d_name);
    }
    closedir(folder);
    return ok;
}

static bool write_files(const iw_simulate_run *run, iw_truth_summary *summary, iw_error *error)
{
    iw_output_file file;
    if (iw_scenario_is_continental(run->request->scenario) && !iw_simulate_write_tables(run, error)) {
        return false;
    }
    if (run->request->no_rinex) {
        return true;
    }
    for (size_t index = 0; index < run->stations.count; index++) {
        iw_log_progress("simulating", (double)index / (double)run->stations.count);
        if (!iw_simulate_write_station(run, index, error)) {
            return false;
        }
    }
    if (run->constellation) {
        if (!iw_simulate_open_output(run, ORBITS_NAME, IW_SIMULATED_SUFFIX, &file, error)) {
            return false;
        }
        iw_rinex_write_navigation(file.stream, run->constellation, run->start, run->end);
        if (!iw_output_file_commit(&file, error)) {
            return false;
        }
    }
    if (!iw_simulate_open_output(run, "truth", ".jsonl", &file, error)) {
        return false;
    }
    iw_simulate_write_truth(run, file.stream, summary);
    return iw_output_file_commit(&file, error);
}

static void print_summary(const iw_simulate_run *run, const iw_truth_summary *summary)
{
    char start[IW_TIME_TEXT_SIZE];
    printf("SIMULATED data in %s: %.3g h from %s GPS time\n", run->request->folder,
           iw_time_to_seconds(run->end - run->start) / 3600.0, iw_time_format(run->start, start));
    if (iw_scenario_is_continental(run->request->scenario)) {
        printf("stations: %zu, scenario: %s; ipps.csv and igps.csv are for 'ionwatch grid'\n",
               run->stations.count, iw_scenario_name(run->request->scenario));
        return;
    }
    printf("stations: %zu, disturbances: %zu\n", run->stations.count, run->disturbances.count);
    if (run->disturbances.count > 0) {
        printf("satellite-epochs on a wall: %zu, of which %zu are outside the threat model\n",
               summary->wall_rows, summary->outside_rows);
        printf("steepest slant slope within it: %.0f mm/km\n", summary->steepest_mm_km);
    }
    if (run->recording) {
        puts("The orbits are the recording's: pass its navigation or SP3 files along with this folder.");
    }
}

static int simulate(const iw_simulate_request *request)
{
    iw_simulate_run run;
    iw_truth_summary summary = {0};
    iw_error error;
    bool ok = iw_simulate_run_plan(&run, request, &error) && make_folder(request->folder, &error) &&
              check_folder(&run, &error) && write_files(&run, &summary, &error);
    iw_log_progress("simulating", 1.0);
    if (ok) {
        print_summary(&run, &summary);
    }
    iw_simulate_run_clear(&run);
    return ok ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run_command(int argc, char **argv)
{
    iw_simulate_request request;
    int status = IW_EXIT_OK;
    if (iw_simulate_request_parse(&request, argc, argv, &status)) {
        status = simulate(&request);
    }
    iw_simulate_request_clear(&request);
    return status;
}

const iw_command iw_command_simulate = {
    "simulate", "write RINEX for a network under simulated bubbles or fronts, with the truth", run_command};
