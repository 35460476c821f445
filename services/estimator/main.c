#include "engine/feed.h"
#include "net/service.h"
#include "net/socket.h"
#include "server.h"

static const double DEFAULT_DEADLINE_S = 3.0;

static bool add_station(void *context, const char *text, iw_error *error)
{
    iw_name_table *stations = context;
    char name[IW_STATION_NAME_SIZE];
    if (!iw_station_name_parse(name, text, error)) {
        return false;
    }
    iw_name_table_get(stations, name, 1);
    return stations->count <= IW_STATIONS_MAX || iw_fail(error, "more than %d stations", IW_STATIONS_MAX);
}

/* NULL where the options agree with each other. */
static const char *find_conflict(const iw_server_options *options)
{
    if (options->replay) {
        return options->stations.count == 0 ? "--replay needs a --station for each agent to wait for" : NULL;
    }
    if (options->speed != 0.0 || options->subscribers_awaited != 0) {
        return "--speed and --subscribers need --replay";
    }
    return options->deadline_s >= (double)options->engine.valid_for_s
               ? "--deadline must be less than --valid-for, or bounds could expire before they are sent"
               : NULL;
}

static int serve(iw_server_options *options, bool supervised)
{
    iw_error error;
    if (supervised) {
        iw_follow_parent();
    }
    iw_loop *loop = iw_engine_settings_load(&options->engine, &error) ? iw_loop_new(&error) : NULL;
    iw_server *server = loop != NULL ? iw_server_new(loop, options, &error) : NULL;
    int status = IW_EXIT_OK;
    if (server == NULL) {
        status = iw_exit_failure(&error);
    } else if (!iw_loop_run(loop) && supervised) {
        status = IW_EXIT_FAILURE;
    }
    iw_server_destroy(server);
    iw_loop_destroy(loop);
    return status;
}

int main(int argc, char **argv)
{
    iw_server_options server = {.station_endpoint = IW_DEFAULT_STATION_ENDPOINT,
                                .feed_endpoint = IW_DEFAULT_FEED_ENDPOINT,
                                .deadline_s = DEFAULT_DEADLINE_S};
    iw_engine_settings_init(&server.engine);
    bool supervised = false;
    const iw_option options[] = {
        {"listen", "ENDPOINT", "for agents (default: " IW_DEFAULT_STATION_ENDPOINT ")",
         .text = &server.station_endpoint},
        {"publish", "ENDPOINT", "for subscribers (default: " IW_DEFAULT_FEED_ENDPOINT ")",
         .text = &server.feed_endpoint},
        {"station", "NAME", "expect this station and refuse any not named; repeat it", .parse = add_station,
         .context = &server.stations},
        {"deadline", "SECONDS", "how long after an epoch its reports may arrive (default: 3)",
         .number = &server.deadline_s, .minimum = 0.05, .maximum = 300.0},
        {"replay", NULL, "recorded data: wait for every station, lose nothing, exit at the end",
         .flag = &server.replay},
        {"speed", "N|max", "replay N times as fast as real time (default: max)", .parse = iw_speed_parse,
         .context = &server.speed},
        {"subscribers", "N", "start the replay once so many have subscribed",
         .integer = &server.subscribers_awaited, .maximum = 10000},
        iw_supervised_option(&supervised),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch-estimator [OPTION]...",
        .description =
            "Takes the agents' reports, and publishes a slope bound for each site, satellite and epoch.\n"
            "It prints the endpoints on which it listens as one line of JSON; port * picks a free one.",
        .tables = {server.engine.options, options}};
    iw_operands none;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &none, &status)) {
        const char *conflict = find_conflict(&server);
        status = conflict != NULL ? iw_exit_usage(&usage, conflict) : serve(&server, supervised);
    }
    iw_name_table_clear(&server.stations);
    iw_engine_settings_clear(&server.engine);
    return status;
}
