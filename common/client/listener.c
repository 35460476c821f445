#include "client/listener.h"

#include "base/log.h"
#include "base/memory.h"

struct iw_listener {
    iw_listener_options options;
    iw_loop *loop;
    iw_follower *follower;
    uv_poll_t *poll;
    iw_name_table on_fallback; /* a bool for each site */
    bool heard_feed, heard_site, doubted_site, stopped;
    iw_time first_epoch; /* that a status has named */
};

bool iw_listener_parse_site(void *site, const char *name, iw_error *error)
{
    *(const char **)site = name;
    return iw_follower_check_site(name, error);
}

/* A wrong name would otherwise look like a quiet feed. */
static void check_site(iw_listener *self, const iw_status *status)
{
    if (self->options.site == NULL || self->heard_site || self->doubted_site) {
        return;
    }
    self->first_epoch = self->first_epoch != 0 ? self->first_epoch : status->time;
    if (status->time > self->first_epoch || status->ended) {
        self->doubted_site = true;
        iw_log(IW_LOG_WARNING, "epochs pass, but none for a site named '%s'", self->options.site);
    }
}

static void tell_fallback(iw_listener *self, const char *site)
{
    ionwatch_fallback cause = iw_rules_judge(iw_listener_rules(self), site, iw_instant_now());
    bool *was = iw_name_table_get(&self->on_fallback, site, sizeof *was);
    bool is = cause != IONWATCH_FALLBACK_NONE;
    if (is && !*was) {
        iw_log(IW_LOG_WARNING, "%s is on the fallback, the threat model's maximum: %s", site,
               iw_fallback_words(cause));
    } else if (*was && !is) {
        iw_log(IW_LOG_NOTE, "%s is back on the feed", site);
    }
    *was = is;
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    iw_listener *self = context;
    if (self->stopped) {
        return;
    }
    if (!self->heard_feed) {
        iw_log(IW_LOG_NOTE, "connected to %s", envelope->live ? "a live feed" : "a replay of recorded data");
    }
    self->heard_feed = true;
    if (record->kind == IW_FEED_GRADIENT) {
        self->heard_site = true;
        tell_fallback(self, record->gradient->site.name);
    }
    if (record->kind == IW_FEED_STATUS) {
        check_site(self, record->status);
        self->stopped = self->options.stops_at_end && record->status->ended;
    }
    self->options.on_record(self->options.context, envelope, record);
}

static void on_trouble(void *context, const char *words)
{
    (void)context;
    iw_log(IW_LOG_WARNING, "%s", words);
}

static void tell_fallbacks(iw_listener *self)
{
    const iw_rules *rules = iw_listener_rules(self);
    for (size_t i = 0; i < rules->sites.count && !rules->ended[rules->in_use]; i++) {
        tell_fallback(self, rules->sites.entries[i].name);
    }
}

static void on_due(uv_poll_t *handle, int status, int events)
{
    (void)status;
    (void)events;
    iw_listener *self = handle->data;
    if (iw_follower_work(self->follower)) {
        tell_fallbacks(self);
    }
    if (self->stopped) {
        iw_loop_stop(self->loop);
    }
}

iw_listener *iw_listener_new(iw_loop *loop, const iw_listener_options *options, iw_error *error)
{
    iw_listener *self = iw_allocate(1, sizeof *self);
    *self = (iw_listener){.options = *options, .loop = loop};
    iw_follower_options following = {.site = options->site,
                                     .wants_rates = options->wants_rates,
                                     .on_record = on_record,
                                     .on_trouble = on_trouble,
                                     .context = self};
    self->follower = iw_follower_new(&following, error);
    bool good = self->follower != NULL;
    for (size_t i = 0; good && i < options->endpoints.count; i++) {
        good = iw_follower_connect(self->follower, options->endpoints.values[i], options->keys, error);
    }
    if (!good) {
        iw_listener_destroy(self);
        return NULL;
    }
    iw_follower_rules(self->follower)->allows_replay = true;
    self->poll = iw_allocate(1, sizeof *self->poll);
    uv_poll_init(iw_loop_libuv(loop), self->poll, iw_follower_descriptor(self->follower));
    self->poll->data = self;
    uv_poll_start(self->poll, UV_READABLE, on_due);
    return self;
}

void iw_listener_destroy(iw_listener *self)
{
    if (self != NULL) {
        iw_loop_release_handle(self->poll);
        iw_follower_destroy(self->follower);
        iw_name_table_clear(&self->on_fallback);
        free(self);
    }
}

const iw_rules *iw_listener_rules(const iw_listener *self)
{
    return iw_follower_rules(self->follower);
}

bool iw_listener_run(iw_listener *self, iw_error *error)
{
    return !iw_loop_run(self->loop) || !self->doubted_site || self->heard_site ||
           iw_fail(error, "the feed ended with nothing for the site '%s'", self->options.site);
}
