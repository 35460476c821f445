#include "base/log.h"
#include "engine/settings.h"
#include "net/service.h"
#include "net/socket.h"
#include "net/uplink.h"
#include "source.h"

typedef struct {
    const char *endpoint;
    const char *profile_name;
    char station[IW_STATION_NAME_SIZE];
    iw_time date;
    bool optional, supervised;

    iw_source *source; /* NULL where an optional station has no data */
    iw_loop *loop;
    iw_uplink *uplink;
    bool ended, failed;
    iw_error error;
} agent;

static void add_next(agent *self)
{
    const iw_report *report = NULL;
    iw_read_status status =
        self->source != NULL ? iw_source_next(self->source, &report, &self->error) : IW_READ_END;
    if (status == IW_READ_OK) {
        iw_uplink_add_report(self->uplink, report);
        return;
    }
    self->ended = true;
    self->failed = status == IW_READ_FAILED;
    iw_uplink_add_end(self->uplink);
}

static void on_progress(void *context)
{
    agent *self = context;
    while (!self->ended && iw_uplink_has_room(self->uplink)) {
        add_next(self);
    }
    /* A supervisor must hear of a failure before the estimator takes the end for a good one. */
    if ((self->ended && iw_uplink_is_settled(self->uplink)) || (self->failed && self->supervised)) {
        iw_loop_stop(self->loop);
    }
}

/* For the fault in `error`, which says that the station has nothing to give. */
static bool is_excused(const agent *self)
{
    if (self->optional) {
        iw_log(IW_LOG_WARNING, "%s", self->error.message);
    }
    return self->optional;
}

static bool open_source(agent *self, iw_operands paths)
{
    iw_profile *profile = iw_profile_load(self->profile_name, &self->error);
    if (profile == NULL) {
        return false;
    }
    iw_dataset_options options = {.only_station = self->station[0] != '\0' ? self->station : NULL,
                                  .known_positions = &profile->stations,
                                  .quiet = self->supervised,
                                  .date = self->date};
    self->source = iw_source_open(paths, &options, &self->error);
    iw_profile_destroy(profile);
    return self->source != NULL || is_excused(self);
}

static bool dial(agent *self)
{
    iw_uplink_options options = {.endpoint = self->endpoint,
                                 .station =
                                     self->source != NULL ? iw_source_station(self->source) : self->station,
                                 .on_progress = on_progress,
                                 .context = self};
    self->uplink = iw_uplink_new(self->loop, &options, &self->error);
    return self->uplink != NULL;
}

static int run(agent *self, iw_operands paths)
{
    self->loop = iw_loop_new(&self->error);
    if (self->loop == NULL || !open_source(self, paths) || !dial(self)) {
        return iw_exit_failure(&self->error);
    }
    if (!iw_loop_run(self->loop)) {
        return self->supervised ? IW_EXIT_FAILURE : IW_EXIT_OK;
    }
    bool good = !self->failed && (self->source == NULL || iw_source_was_usable(self->source, &self->error) ||
                                  is_excused(self));
    return good ? IW_EXIT_OK : iw_exit_failure(&self->error);
}

int main(int argc, char **argv)
{
    agent self = {.endpoint = IW_DEFAULT_STATION_ENDPOINT, .profile_name = IW_DEFAULT_PROFILE};
    const iw_option options[] = {
        {"estimator", "ENDPOINT", "where to send (default: " IW_DEFAULT_STATION_ENDPOINT ")",
         .text = &self.endpoint},
        {"station", "NAME", "the station to read, where the files hold several",
         .parse = iw_station_name_parse, .context = self.station},
        {"profile", "NAME|FILE", "gives the station's position where its files do not",
         .text = &self.profile_name},
        {"optional", NULL, "if the --station has no usable data, tell the estimator so and exit 0",
         .flag = &self.optional},
        iw_date_option(&self.date),
        iw_supervised_option(&self.supervised),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch-agent PATH... [OPTION]...",
        .description =
            "Turns one station's observations and the orbits into rates of ionospheric delay, and\n"
            "sends them to an estimator. It exits once the estimator has acknowledged them all.",
        .tables = {options},
        .operand_name = "PATH",
        .operands_min = 1};
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    if (self.optional && self.station[0] == '\0') {
        return iw_exit_usage(&usage, "--optional needs --station");
    }
    if (self.supervised) {
        iw_follow_parent();
    }
    status = run(&self, paths);
    iw_uplink_destroy(self.uplink);
    iw_source_destroy(self.source);
    iw_loop_destroy(self.loop);
    return status;
}
