#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "live.h"
#include "net/uplink.h"
#include "source.h"

typedef struct {
    int argc;
    char **argv; /* a copy, as passwords are wiped from the original */
    iw_agent_settings *settings;
    iw_loop *loop;
    iw_source *source; /* NULL with live input, and where an optional station has no data */
    iw_live *live;
    iw_uplink *uplink;
    bool ended, failed;
    iw_error error;
} agent;

/* False where there is nothing to add now. */
static bool add_next(agent *self)
{
    const iw_report *report = self->live != NULL ? iw_live_next(self->live) : NULL;
    if (self->source != NULL) {
        iw_read_status status = iw_source_next(self->source, &report, &self->error);
        self->failed = status == IW_READ_FAILED;
    }
    if (report != NULL) {
        iw_uplink_add_report(self->uplink, report);
    } else if (self->live == NULL || iw_live_has_ended(self->live)) {
        self->ended = true;
        iw_uplink_add_end(self->uplink);
    }
    return report != NULL;
}

static bool may_add(const agent *self)
{
    return !self->ended &&
           (iw_uplink_has_room(self->uplink) || (self->live != NULL && iw_live_is_urgent(self->live)));
}

static void on_progress(void *context)
{
    agent *self = context;
    if (self->uplink == NULL) {
        return;
    }
    for (bool more = true; more && may_add(self);) {
        more = add_next(self);
    }
    /* A supervisor must hear of a failure before the estimator takes the end for a good one. */
    if ((self->ended && iw_uplink_is_settled(self->uplink)) || (self->failed && self->settings->supervised)) {
        iw_loop_stop(self->loop);
    }
}

static void on_own_ephemeris(void *context, const iw_ephemeris *ephemeris)
{
    const agent *self = context;
    if (self->uplink != NULL) {
        iw_uplink_add_ephemeris(self->uplink, ephemeris);
    }
}

static void on_relayed_ephemeris(void *context, const iw_ephemeris *ephemeris)
{
    iw_live_add_ephemeris(((agent *)context)->live, ephemeris);
}

/* For the fault in `error`, which says that the station has nothing to give. */
static bool is_excused(const agent *self)
{
    if (self->settings->optional) {
        iw_log(IW_LOG_WARNING, "%s", self->error.message);
    }
    return self->settings->optional;
}

static iw_live *open_live(agent *self, const iw_agent_settings *settings)
{
    return iw_live_new(self->loop, settings, (iw_live_listener){on_progress, on_own_ephemeris, self},
                       &self->error);
}

static bool open_input(agent *self)
{
    if (iw_agent_settings_are_live(self->settings)) {
        self->live = open_live(self, self->settings);
        return self->live != NULL;
    }
    self->source = iw_source_open(self->settings, &self->error);
    return self->source != NULL || is_excused(self);
}

static bool dial(agent *self, const iw_agent_settings *settings)
{
    iw_uplink_destroy(self->uplink);
    iw_uplink_options options = {.settings = &settings->uplink,
                                 .station = self->source != NULL ? iw_source_station(self->source)
                                                                 : settings->station,
                                 .on_progress = on_progress,
                                 .on_ephemeris = self->live != NULL ? on_relayed_ephemeris : NULL,
                                 .context = self};
    self->uplink = iw_uplink_new(self->loop, &options, &self->error);
    return self->uplink != NULL;
}

/* Replaces only what has changed, so that arcs and levels go on. On failure the old parts stay. */
static bool adopt(agent *self, const iw_agent_settings *fresh)
{
    iw_live *live = NULL;
    if (!iw_agent_settings_share_input(self->settings, fresh)) {
        if (self->live == NULL || self->ended || !iw_agent_settings_are_live(fresh)) {
            return iw_fail(&self->error, "to change the input from or to files, start the agent again");
        }
        live = open_live(self, fresh);
        if (live == NULL) {
            return false;
        }
    }
    if (!iw_agent_settings_share_uplink(self->settings, fresh) && !dial(self, fresh)) {
        iw_live_destroy(live);
        return false;
    }
    if (live != NULL) {
        iw_live_destroy(self->live);
        self->live = live;
    }
    return true;
}

static void on_reload(void *context)
{
    agent *self = context;
    int status = IW_EXIT_OK;
    iw_agent_settings *fresh = iw_agent_settings_new(self->argc, self->argv, &status);
    if (fresh != NULL && adopt(self, fresh)) {
        iw_agent_settings_destroy(self->settings);
        self->settings = fresh;
        iw_log_event(IW_LOG_NOTE, "reloaded", NULL, "reloaded the configuration");
        return;
    }
    if (fresh != NULL) {
        iw_log(IW_LOG_ERROR, "%s", self->error.message);
    }
    iw_log_event(IW_LOG_WARNING, "reload-failed", NULL, "not reloaded: the old configuration stays");
    iw_agent_settings_destroy(fresh);
    if (self->uplink == NULL && !dial(self, self->settings)) {
        self->failed = true;
        iw_loop_stop(self->loop);
    }
}

static bool was_usable(agent *self)
{
    if (self->live != NULL) {
        return iw_live_was_usable(self->live, &self->error);
    }
    return self->source == NULL || iw_source_was_usable(self->source, &self->error) || is_excused(self);
}

static int run(agent *self)
{
    if (self->settings->supervised) {
        iw_follow_parent();
    }
    self->loop = iw_loop_new(&self->error);
    if (self->loop == NULL || !open_input(self)) {
        return iw_exit_failure(&self->error);
    }
    if (self->settings->service.check) {
        return iw_service_checked(&self->settings->service);
    }
    if (!dial(self, self->settings)) {
        return iw_exit_failure(&self->error);
    }
    iw_supervision *supervision = iw_supervision_new(self->loop, on_reload, self);
    bool finished = iw_loop_run(self->loop);
    iw_supervision_destroy(supervision);
    if (!finished) {
        return self->settings->supervised ? IW_EXIT_FAILURE : IW_EXIT_OK;
    }
    return !self->failed && was_usable(self) ? IW_EXIT_OK : iw_exit_failure(&self->error);
}

int main(int argc, char **argv)
{
    agent self = {.argc = argc, .argv = iw_allocate((size_t)argc + 1, sizeof(char *))};
    bool showed_password = false;
    for (int i = 0; i < argc; i++) {
        self.argv[i] = iw_duplicate_text(argv[i]);
        showed_password |= iw_address_hide_login(argv[i]);
    }
    int status = IW_EXIT_OK;
    self.settings = iw_agent_settings_new(argc, self.argv, &status);
    if (showed_password) {
        iw_log(IW_LOG_WARNING,
               "other users could see the command line's password for a moment; use --credentials");
    }
    if (self.settings != NULL) {
        status = run(&self);
    }
    iw_uplink_destroy(self.uplink);
    iw_live_destroy(self.live);
    iw_source_destroy(self.source);
    iw_loop_destroy(self.loop);
    iw_agent_settings_destroy(self.settings);
    for (int i = 0; i < argc; i++) {
        free(self.argv[i]);
    }
    free(self.argv);
    return status;
}
