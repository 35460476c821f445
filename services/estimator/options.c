#include "options.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/feed.h"
#include "net/http.h"

static const iw_server_options DEFAULTS = {.station_endpoint = IW_DEFAULT_STATION_ENDPOINT,
                                           .feed_endpoint = IW_DEFAULT_FEED_ENDPOINT,
                                           .deadline_s = 3.0,
                                           .retention_days = 14.0,
                                           .orbit_witnesses = 2};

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

static const char *find_exposure(const iw_server_options *self)
{
    const char *const *folders = self->keys.folders;
    if ((self->keys.key_path != NULL) !=
        (folders[IW_LINK_STATIONS] != NULL || folders[IW_LINK_FEED] != NULL)) {
        return "--key goes with --station-keys, --subscriber-keys or both";
    }
    if (!self->insecure && folders[IW_LINK_STATIONS] == NULL &&
        !iw_endpoint_is_local(self->station_endpoint)) {
        return "--listen is beyond loopback, where anyone could pose as a station: give --key and "
               "--station-keys, or accept that with --insecure";
    }
    if (!self->insecure && folders[IW_LINK_FEED] == NULL && !iw_endpoint_is_local(self->feed_endpoint)) {
        return "--publish is beyond loopback, where a bound could be forged on its way: give --key and "
               "--subscriber-keys, or accept that with --insecure";
    }
    return self->metrics_address != NULL && !self->public_metrics &&
                   !iw_http_address_is_local(self->metrics_address)
               ? "--metrics is beyond loopback, and has no keys: accept that with --public-metrics"
               : NULL;
}

/* NULL where the options agree with each other. */
static const char *find_conflict(const iw_server_options *self)
{
    if (self->replay && self->stations.count == 0) {
        return "--replay needs a --station for each agent to wait for";
    }
    if (!self->replay && (self->speed != 0.0 || self->subscribers_awaited != 0)) {
        return "--speed and --subscribers need --replay";
    }
    if (!self->replay && self->deadline_s >= (double)self->engine.valid_for_s) {
        return "--deadline must be less than --valid-for, or bounds could expire before they are sent";
    }
    return find_exposure(self);
}

static bool parse(iw_server_options *self, int argc, char **argv, int *exit_status)
{
    const iw_option options[] = {
        {"listen", "ENDPOINT", "for agents (default: " IW_DEFAULT_STATION_ENDPOINT ")",
         .parse = iw_endpoint_parse, .context = &self->station_endpoint},
        {"publish", "ENDPOINT", "for subscribers (default: " IW_DEFAULT_FEED_ENDPOINT ")",
         .parse = iw_endpoint_parse, .context = &self->feed_endpoint},
        {"key", "FILE", "this estimator's NAME.key_secret, from 'ionwatch keygen'",
         .text = &self->keys.key_path},
        {"station-keys", "FOLDER", "admit only agents whose STATION.key is here",
         .text = &self->keys.folders[IW_LINK_STATIONS]},
        {"subscriber-keys", "FOLDER", "admit only subscribers whose NAME.key is here",
         .text = &self->keys.folders[IW_LINK_FEED]},
        {"insecure", NULL, "allow a link without keys beyond loopback", .flag = &self->insecure},
        {"station", "NAME", "expect this station and refuse any not named; repeat it", .parse = add_station,
         .context = &self->stations},
        {"deadline", "SECONDS", "how long after an epoch its reports may arrive (default: 3)",
         .number = &self->deadline_s, .minimum = 0.05, .maximum = 300.0},
        {"record", "FILE", "keep the reports and the feed in this SQLite file, and restart from it",
         .text = &self->record_path},
        {"retention", "DAYS", "how long the record keeps them (default: 14)", .number = &self->retention_days,
         .minimum = 0.25, .maximum = 36500.0},
        {"orbits", "PATH", "navigation files to relay to agents; read again when they change",
         .text = &self->orbits_path},
        {"orbit-witnesses", "N", "relay an agent's ephemeris once so many have sent it (default: 2)",
         .integer = &self->orbit_witnesses, .minimum = 1, .maximum = IW_STATIONS_MAX},
        {"metrics", "ADDRESS:PORT", "serve /metrics and /health over HTTP, as on 127.0.0.1:7464",
         .parse = iw_http_address_parse, .context = &self->metrics_address},
        {"public-metrics", NULL, "allow that beyond loopback", .flag = &self->public_metrics},
        {"replay", NULL, "recorded data: wait for every station, lose nothing, exit at the end",
         .flag = &self->replay},
        {"speed", "N|max", "replay N times as fast as real time (default: max)", .parse = iw_speed_parse,
         .context = &self->speed},
        {"subscribers", "N", "start the replay once so many have subscribed",
         .integer = &self->subscribers_awaited, .maximum = 10000},
        iw_supervised_option(&self->supervised),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch-estimator [OPTION]...",
        .description =
            "Takes the agents' reports, and publishes a slope bound for each site, satellite and epoch.\n"
            "It prints the endpoints on which it listens as one line of JSON; port * picks a free one.\n"
            "SIGHUP reads the options and their files again.",
        .tables = {self->service.options, self->engine.options, options}};
    iw_operands none;
    if (!iw_service_parse(&self->service, &usage, argc, argv, &none, exit_status)) {
        return false;
    }
    const char *conflict = find_conflict(self);
    if (conflict != NULL && self->service.config_path != NULL) {
        iw_error error;
        iw_error_set_at(&error, self->service.config_path, 0, "%s", conflict);
        *exit_status = iw_exit_failure(&error);
    } else if (conflict != NULL) {
        *exit_status = iw_exit_usage(&usage, conflict);
    }
    return conflict == NULL;
}

iw_server_options *iw_server_options_read(int argc, char **argv, int *exit_status)
{
    iw_server_options *self = iw_allocate(1, sizeof *self);
    *self = DEFAULTS;
    iw_service_init(&self->service);
    iw_engine_settings_init(&self->engine);
    if (parse(self, argc, argv, exit_status)) {
        iw_error error;
        if (iw_engine_settings_load(&self->engine, &error)) {
            return self;
        }
        *exit_status = iw_exit_failure(&error);
    }
    iw_server_options_destroy(self);
    return NULL;
}

void iw_server_options_destroy(iw_server_options *self)
{
    if (self != NULL) {
        iw_name_table_clear(&self->stations);
        iw_engine_settings_clear(&self->engine);
        iw_service_clear(&self->service);
        free(self);
    }
}

static void compare(const char *name, const char *running, const char *wanted)
{
    if (running == NULL || wanted == NULL ? running != wanted : strcmp(running, wanted) != 0) {
        iw_log_event(IW_LOG_WARNING, "restart-needed", NULL, "'%s' has changed, which takes a restart", name);
    }
}

void iw_server_options_compare(const iw_server_options *running, const iw_server_options *wanted)
{
    compare("listen", running->station_endpoint, wanted->station_endpoint);
    compare("publish", running->feed_endpoint, wanted->feed_endpoint);
    compare("metrics", running->metrics_address, wanted->metrics_address);
    compare("record", running->record_path, wanted->record_path);
    compare("key", running->keys.key_path, wanted->keys.key_path);
    compare("station-keys", running->keys.folders[IW_LINK_STATIONS], wanted->keys.folders[IW_LINK_STATIONS]);
    compare("subscriber-keys", running->keys.folders[IW_LINK_FEED], wanted->keys.folders[IW_LINK_FEED]);
}
