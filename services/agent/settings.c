#include "settings.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "engine/settings.h"
#include "formats/dataset.h"

static const double DEFAULT_TIMEOUT_S = 45.0; /* a stream may send an epoch only every 30 s */

static const char DESCRIPTION[] =
    "Turns one station's observations and the orbits into rates of ionospheric delay, and sends\n"
    "them to the estimators. INPUT is files and folders, or one stream and perhaps files of orbits:\n"
    "\n"
    "  ntrip://HOST[:PORT]/MOUNTPOINT     from a caster; ntrips:// for TLS\n"
    "  tcp://HOST:PORT\n"
    "  serial:///dev/ttyACM0?baud=115200\n"
    "  -                                  standard input\n"
    "\n"
    "A stream holds RTCM 3, UBX or SBF. With files or standard input, the agent exits once all is\n"
    "acknowledged. SIGHUP makes it read its configuration again.";

static bool parse_position(void *context, const char *text, iw_error *error)
{
    iw_agent_settings *self = context;
    self->has_position = true;
    return iw_geodetic_parse(text, &self->position, error);
}

static bool parse_orbit_stream(void *context, const char *text, iw_error *error)
{
    iw_address *address = context;
    if (address->kind != IW_ADDRESS_NONE) {
        return iw_fail(error, "there can be only one second stream");
    }
    return iw_address_parse(text, address, error) &&
           (address->kind != IW_ADDRESS_STANDARD_INPUT ||
            iw_fail(error, "only the observations can come from standard input"));
}

static bool sort_inputs(iw_agent_settings *self, iw_operands inputs, iw_error *error)
{
    self->paths = iw_allocate(inputs.count + 1, sizeof(char *));
    for (size_t i = 0; i < inputs.count; i++) {
        if (!iw_address_is_meant(inputs.values[i])) {
            self->paths[self->path_count++] = inputs.values[i];
        } else if (self->stream.kind != IW_ADDRESS_NONE) {
            return iw_fail(error,
                           "an agent reads one stream of observations; give one of orbits with --orbits");
        } else if (!iw_address_parse(inputs.values[i], &self->stream, error)) {
            return false;
        }
    }
    return inputs.count > 0 || self->watched_folder != NULL ||
           iw_fail(error, "INPUT is missing%s",
                   self->service.config_path != NULL ? ": set 'input' or 'watch'" : "");
}

static bool check_together(iw_agent_settings *self, iw_error *error)
{
    bool is_live = iw_agent_settings_are_live(self);
    if (self->station[0] == '\0' && iw_address_is_ntrip(&self->stream)) {
        char start[IW_STATION_NAME_SIZE];
        snprintf(start, sizeof start, "%.4s", self->stream.path);
        if (!iw_station_name_parse(self->station, start, error)) {
            self->station[0] = '\0';
        }
    }
    if (self->station[0] == '\0' && (is_live || self->optional)) {
        return iw_fail(error, "%s needs --station", is_live ? "live input" : "--optional");
    }
    if (self->credentials_path != NULL && !iw_address_is_ntrip(&self->stream) &&
        !iw_address_is_ntrip(&self->orbit_stream)) {
        return iw_fail(error, "--credentials is for a caster, and no input is one");
    }
    return is_live || self->orbit_stream.kind == IW_ADDRESS_NONE ||
           iw_fail(error, "--orbits needs live input; with files, add a navigation file");
}

/* A login goes only to the caster that it is for. */
static bool load_login(iw_agent_settings *self, iw_error *error)
{
    iw_address *first = iw_address_is_ntrip(&self->stream) ? &self->stream : &self->orbit_stream;
    iw_address *second = &self->orbit_stream;
    if (self->credentials_path != NULL && !iw_address_load_login(first, self->credentials_path, error)) {
        return false;
    }
    if (second != first && second->login[0] == '\0' && second->kind == first->kind &&
        second->port == first->port && strcmp(second->host, first->host) == 0) {
        memcpy(second->login, first->login, sizeof second->login);
    }
    return true;
}

static bool load(iw_agent_settings *self, iw_error *error)
{
    self->profile = iw_profile_load_untabled(self->profile_name, error);
    return self->profile != NULL && load_login(self, error) && iw_uplink_settings_load(&self->uplink, error);
}

static int refuse(const iw_agent_settings *self, const iw_usage *usage, const iw_error *cause)
{
    if (self->service.config_path == NULL) {
        return iw_exit_usage(usage, cause->message);
    }
    iw_error error;
    iw_error_set_at(&error, self->service.config_path, 0, "%s", cause->message);
    return iw_exit_failure(&error);
}

static bool fill(iw_agent_settings *self, int argc, char **argv, int *exit_status)
{
    const iw_option input[] = {
        {"station", "NAME", "its four letters (default: from the files or the mountpoint)",
         .parse = iw_station_name_parse, .context = self->station},
        {"credentials", "FILE", "one line, USER:PASSWORD, for the caster", .text = &self->credentials_path},
        {"ca-file", "FILE", "trust these certificates instead of the system's", .text = &self->ca_path},
        {"orbits", "ADDRESS", "a second stream, of which only the ephemerides are used",
         .parse = parse_orbit_stream, .context = &self->orbit_stream},
        {"watch", "FOLDER", "read RINEX as it appears here; beside a stream, only its orbits",
         .text = &self->watched_folder},
        iw_interval_option(&self->interval_s),
        {"timeout", "SECONDS", "connect again after this much silence (default: 45)",
         .number = &self->timeout_s, .minimum = 0.1, .maximum = 3600},
        {"position", "LAT,LON,HEIGHT", "the antenna's, whatever the input says", .parse = parse_position,
         .context = self},
        {"profile", "NAME|FILE", "gives the position where the input does not", .text = &self->profile_name},
        iw_date_option(&self->date),
        {"optional", NULL, "if the --station has no usable files, tell the estimator so and exit 0",
         .flag = &self->optional},
        iw_supervised_option(&self->supervised),
        {0},
    };
    const iw_usage usage = {.synopsis = "ionwatch-agent INPUT... [OPTION]...",
                            .description = DESCRIPTION,
                            .tables = {input, self->uplink.options, self->service.options},
                            .operand_name = "INPUT"};
    iw_operands inputs;
    iw_error error;
    if (!iw_service_parse(&self->service, &usage, argc, argv, &inputs, exit_status)) {
        return false;
    }
    if (!sort_inputs(self, inputs, &error) || !check_together(self, &error)) {
        *exit_status = refuse(self, &usage, &error);
        return false;
    }
    if (!load(self, &error)) {
        *exit_status = iw_exit_failure(&error);
        return false;
    }
    return true;
}

iw_agent_settings *iw_agent_settings_new(int argc, char **argv, int *exit_status)
{
    iw_agent_settings *self = iw_allocate(1, sizeof *self);
    self->profile_name = IW_DEFAULT_PROFILE;
    self->timeout_s = DEFAULT_TIMEOUT_S;
    iw_service_init(&self->service);
    iw_uplink_settings_init(&self->uplink);
    if (!fill(self, argc, argv, exit_status)) {
        iw_agent_settings_destroy(self);
        return NULL;
    }
    return self;
}

void iw_agent_settings_destroy(iw_agent_settings *self)
{
    if (self != NULL) {
        iw_profile_destroy(self->profile);
        iw_service_clear(&self->service);
        free(self->paths);
        free(self);
    }
}

bool iw_agent_settings_are_live(const iw_agent_settings *self)
{
    return self->stream.kind != IW_ADDRESS_NONE || self->watched_folder != NULL;
}

static bool same_text(const char *a, const char *b)
{
    return a == b || (a != NULL && b != NULL && strcmp(a, b) == 0);
}

static bool same_position(const iw_geodetic *a, const iw_geodetic *b)
{
    return a->lat_deg == b->lat_deg && a->lon_deg == b->lon_deg && a->height_m == b->height_m;
}

bool iw_agent_settings_share_input(const iw_agent_settings *a, const iw_agent_settings *b)
{
    const iw_place *listed[] = {iw_places_find(&a->profile->stations, a->station),
                                iw_places_find(&b->profile->stations, b->station)};
    bool same = listed[0] == NULL || listed[1] == NULL
                    ? listed[0] == listed[1]
                    : same_position(&listed[0]->position, &listed[1]->position);
    same = same && a->path_count == b->path_count;
    for (size_t i = 0; same && i < a->path_count; i++) {
        same = same_text(a->paths[i], b->paths[i]);
    }
    return same && same_text(a->station, b->station) && iw_address_equals(&a->stream, &b->stream) &&
           iw_address_equals(&a->orbit_stream, &b->orbit_stream) &&
           same_text(a->watched_folder, b->watched_folder) && same_text(a->ca_path, b->ca_path) &&
           a->has_position == b->has_position && same_position(&a->position, &b->position) &&
           a->date == b->date && a->interval_s == b->interval_s && a->timeout_s == b->timeout_s;
}

bool iw_agent_settings_share_uplink(const iw_agent_settings *a, const iw_agent_settings *b)
{
    const iw_uplink_settings *x = &a->uplink;
    const iw_uplink_settings *y = &b->uplink;
    bool same = x->endpoints.count == y->endpoints.count;
    for (size_t i = 0; same && i < x->endpoints.count; i++) {
        same = same_text(x->endpoints.texts[i], y->endpoints.texts[i]) &&
               same_text(x->server_keys[i].text, y->server_keys[i].text);
    }
    return same && same_text(a->station, b->station) && same_text(x->keys.public.text, y->keys.public.text) &&
           same_text(x->spool_folder, y->spool_folder) && x->spool_limit_mb == y->spool_limit_mb;
}
