#include "analysis/analysis.h"
#include "analysis/replay_run.h"
#include "command.h"
#include "net/service.h"

static void forward_site(iw_words *command, const iw_place *site)
{
    /* Seventeen digits carry a double exactly. */
    char text[160];
    snprintf(text, sizeof text, "%s=%.17g,%.17g,%.17g", site->name, site->position.lat_deg,
             site->position.lon_deg, site->position.height_m);
    iw_words_add(command, "--site", text);
}

static int replay(iw_engine_settings *settings, iw_replay_plan *plan)
{
    iw_error error;
    iw_analysis_input input;
    bool done = iw_analysis_input_open(&input, settings, plan->paths, &error) &&
                iw_printer_open_files(plan->printer, &error);
    if (done) {
        if (input.added_centre) {
            forward_site(plan->estimator, &settings->sites.items[0]);
        }
        plan->stations = &input.stations;
        plan->date = settings->date;
        plan->profile_name = settings->profile_name;
        done = iw_replay_run(plan, &error);
        plan->stations = NULL;
    }
    iw_analysis_input_close(&input);
    done = iw_printer_finish(plan->printer, done, &error);
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    iw_engine_settings settings;
    iw_engine_settings_init(&settings);
    iw_printer printer = {.narrates = true, .ticker = {.only_changes = true}};
    iw_words estimator = {0};
    iw_replay_plan plan = {.estimator = &estimator, .printer = &printer};
    double speed = 0.0;
    bool insecure = false;
    const iw_option forwarded[] = {
        {"insecure", NULL, "allow --publish beyond loopback, without keys", .flag = &insecure},
        {"speed", "N|max", "N times as fast as real time (default: max)", .parse = iw_speed_parse,
         .context = &speed},
        {0},
    };
    const iw_option options[] = {
        {"publish", "ENDPOINT", "where others can subscribe, such as tcp://127.0.0.1:7462",
         .text = &plan.publish},
        {"subscribers", "N", "wait for so many others before the first epoch",
         .integer = &plan.other_subscribers, .maximum = 1000},
        iw_printer_json_option(&printer),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch replay PATH... [OPTION]...",
        .description =
            "Does what analyze does through the real services: starts an agent for each station and an\n"
            "estimator on free loopback ports, subscribes, and prints what arrives.",
        .tables = {settings.options, forwarded, options, iw_printer_file_options(&printer)},
        .operand_name = "PATH",
        .operands_min = 1};
    iw_words_add(&estimator, "ionwatch-estimator", NULL);
    iw_words_forward(&estimator, settings.options, argc, argv);
    iw_words_forward(&estimator, forwarded, argc, argv);
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &plan.paths, &status)) {
        status = plan.other_subscribers > 0 && plan.publish == NULL
                     ? iw_exit_usage(&usage, "--subscribers needs --publish")
                     : replay(&settings, &plan);
    }
    iw_words_clear(&estimator);
    iw_engine_settings_clear(&settings);
    return status;
}

const iw_command iw_command_replay = {"replay", "the same as analyze, through real agents and an estimator",
                                      run};
