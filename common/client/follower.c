#include "client/follower.h"

#include <errno.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>
#include <zmq.h>

#include "base/memory.h"
#include "client/link.h"
#include "net/loop.h"

enum {
    BATCH_SIZE = 2048, /* twice an estimator's queue; a flood must not hold the caller for ever */
};

struct iw_follower {
    iw_follower_options options;
    char site_topic[IW_TOPIC_SIZE];
    void *zmq_context;
    iw_link *links[IW_ESTIMATORS_MAX];
    size_t link_count;
    iw_rules rules;
    uint64_t judgement; /* a digest of how each site stood after the last work */
    iw_time next_tick;
    int events, timer;
};

iw_instant iw_instant_now(void)
{
    return (iw_instant){iw_clock_gps(), iw_clock_steady()};
}

static bool watch(const iw_follower *self, int descriptor)
{
    return epoll_ctl(self->events, EPOLL_CTL_ADD, descriptor, &(struct epoll_event){.events = EPOLLIN}) == 0;
}

/* Setting the timer also makes it unreadable until then. */
static void wake_after(const iw_follower *self, iw_time wait)
{
    struct itimerspec when = {.it_value = {wait / IW_SECOND, wait % IW_SECOND}};
    timerfd_settime(self->timer, 0, &when, NULL);
}

bool iw_follower_check_site(const char *name, iw_error *error)
{
    iw_places places = {0};
    bool valid = iw_places_add(&places, name, (iw_geodetic){0}, error);
    iw_places_clear(&places);
    return valid;
}

iw_follower *iw_follower_new(const iw_follower_options *options, iw_error *error)
{
    iw_follower *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    if (options->site != NULL) {
        iw_site_topic(options->site, self->site_topic);
    }
    self->next_tick = iw_clock_steady() + IW_SECOND;
    self->events = epoll_create1(EPOLL_CLOEXEC);
    self->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    self->zmq_context = zmq_ctx_new();
    if (self->events < 0 || self->timer < 0 || self->zmq_context == NULL || !watch(self, self->timer)) {
        iw_error_set(error, "cannot start the client: %s", strerror(errno));
        iw_follower_destroy(self);
        return NULL;
    }
    wake_after(self, 1);
    return self;
}

void iw_follower_destroy(iw_follower *self)
{
    if (self == NULL) {
        return;
    }
    close(self->events);
    close(self->timer);
    for (size_t i = 0; i < self->link_count; i++) {
        iw_link_close(self->links[i]);
    }
    while (zmq_ctx_term(self->zmq_context) != 0 && errno == EINTR) {
    }
    iw_rules_clear(&self->rules);
    free(self);
}

bool iw_follower_connect(iw_follower *self, const char *endpoint, iw_client_keys keys, iw_error *error)
{
    if (self->link_count == IW_ESTIMATORS_MAX) {
        return iw_fail(error, "a client takes at most %d estimators", IW_ESTIMATORS_MAX);
    }
    if (!iw_client_keys_load(&keys, error)) {
        return false;
    }
    /* The site comes last, since a replay may start as soon as it sees that subscription. */
    const char *const bounds[] = {IW_STATUS_TOPIC, self->site_topic, NULL};
    const char *const site[] = {IW_STATUS_TOPIC, IW_SBAS_TOPIC, IW_INDICES_TOPIC, self->site_topic, NULL};
    const char *const all[] = {IW_RATES_TOPIC, "", NULL};
    const char *const *topics = self->options.wants_rates ? all : &all[1];
    if (self->options.site != NULL) {
        topics = self->options.bounds_only ? bounds : site;
    }
    iw_link *link = iw_link_open(self->zmq_context, endpoint, &keys, topics, error);
    explicit_bzero(&keys, sizeof keys);
    if (link == NULL) {
        return false;
    }
    if (!watch(self, iw_link_descriptor(link))) {
        iw_link_close(link);
        return iw_fail(error, "cannot watch the connection to '%s'", endpoint);
    }
    self->links[self->link_count++] = link;
    wake_after(self, 1);
    return true;
}

iw_rules *iw_follower_rules(iw_follower *self)
{
    return &self->rules;
}

int iw_follower_descriptor(const iw_follower *self)
{
    return self->events;
}

static void tell(const iw_follower *self, const iw_error *trouble)
{
    if (trouble->message[0] != '\0' && self->options.on_trouble != NULL) {
        self->options.on_trouble(self->options.context, trouble->message);
    }
}

/* False where nothing was waiting. */
static bool take_one(iw_follower *self, size_t estimator, bool *news)
{
    iw_checked_message message;
    if (!iw_link_receive(self->links[estimator], &message)) {
        return false;
    }
    tell(self, &message.trouble);
    if (message.outcome == IW_CHECK_DAMAGED) {
        iw_rules_distrust(&self->rules, estimator);
    }
    if (message.outcome == IW_CHECK_RECORD) {
        const iw_feed_record *record = &message.record;
        *news = *news || record->kind == IW_FEED_GRADIENT ||
                (record->kind == IW_FEED_STATUS && record->status->ended);
        if (iw_rules_take(&self->rules, estimator, &message.envelope, record, message.follows_gap,
                          iw_instant_now()) &&
            self->options.on_record != NULL) {
            self->options.on_record(self->options.context, &message.envelope, record);
        }
    }
    return true;
}

static void tick(iw_follower *self, iw_time now)
{
    self->next_tick = now + IW_SECOND;
    for (size_t i = 0; i < self->link_count; i++) {
        iw_error trouble;
        if (iw_link_tick(self->links[i], &trouble) && !self->rules.ended[i]) {
            tell(self, &trouble);
        }
    }
}

bool iw_follower_work(iw_follower *self)
{
    /* First, since any call on a socket may spend its edge. */
    if (iw_clock_steady() >= self->next_tick) {
        tick(self, iw_clock_steady());
    }
    bool news = false;
    bool busy = true;
    for (size_t round = 0; busy && round < BATCH_SIZE; round++) {
        busy = false;
        for (size_t i = 0; i < self->link_count; i++) {
            busy = take_one(self, i, &news) || busy;
        }
    }
    iw_instant now = iw_instant_now();
    iw_time to_tick = self->next_tick - now.steady;
    wake_after(self, busy || to_tick <= 0 ? 1 : iw_rules_next_change(&self->rules, now, to_tick));
    uint64_t before = self->judgement;
    self->judgement = iw_rules_digest(&self->rules, now);
    return news || self->judgement != before;
}
