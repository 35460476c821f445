#include "analysis/analysis.h"
#include "command.h"
#include "gbas/site_availability.h"

static int measure(iw_engine_settings *settings, iw_gbas_options *station, iw_operands paths, bool table)
{
    iw_error error;
    iw_site_availability availability = {.station = station};
    bool done = iw_gbas_options_load(station, &error) &&
                iw_analyze(settings, paths, iw_site_availability_take, &availability, &error) &&
                (availability.sites.count > 0 || iw_fail(&error, "the files hold no epoch to screen"));
    if (done) {
        (table ? iw_site_availability_write_table : iw_site_availability_write_json)(&availability, stdout);
    }
    iw_site_availability_clear(&availability);
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    iw_engine_settings settings;
    iw_engine_settings_init(&settings);
    iw_gbas_options station;
    iw_gbas_options_init(&station);
    bool json = false;
    bool table = false;
    const iw_option options[] = {
        {"json", NULL, "print a line of JSON for each site (default)", .flag = &json},
        {"table", NULL, "print a table for a person", .flag = &table},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch availability gbas PATH... [OPTION]...",
        .description =
            "The share of epochs at which a CAT-I approach is available after geometry screening:\n"
            "under the fixed threat model and with the feed, by hour, for GPS alone and with Galileo.",
        .tables = {settings.options, station.options, options},
        .operand_name = "PATH",
        .operands_min = 1};
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &paths, &status)) {
        status = json && table ? iw_exit_usage(&usage, "give only one of --json and --table")
                               : measure(&settings, &station, paths, table);
    }
    iw_engine_settings_clear(&settings);
    return status;
}

const iw_command iw_command_availability_gbas = {
    "availability gbas", "CAT-I availability under the fixed threat model and with the feed", run};
