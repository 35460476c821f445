#include "analysis/analysis.h"
#include "analysis/printer.h"
#include "command.h"

static int run(int argc, char **argv)
{
    iw_engine_settings settings;
    iw_engine_settings_init(&settings);
    iw_printer printer = {0};
    const iw_option options[] = {iw_printer_json_option(&printer), {0}};
    const iw_usage usage = {
        .synopsis = "ionwatch analyze PATH... [OPTION]...",
        .description =
            "Runs the agents' and the estimator's logic over a network's observation and orbit files,\n"
            "in one process and never looking ahead, and sums up what each site would have been told.",
        .tables = {settings.options, options, iw_printer_file_options(&printer)},
        .operand_name = "PATH",
        .operands_min = 1};
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &paths, &status)) {
        iw_error error;
        bool done = iw_printer_open_files(&printer, &error) &&
                    iw_analyze(&settings, paths, iw_printer_take, &printer, &error);
        done = iw_printer_finish(&printer, done, &error);
        status = done ? IW_EXIT_OK : iw_exit_failure(&error);
    }
    iw_engine_settings_clear(&settings);
    return status;
}

const iw_command iw_command_analyze = {"analyze", "slope bounds for each site, from a network's files", run};
