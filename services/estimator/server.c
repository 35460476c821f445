#include "server.h"

#include "base/memory.h"
#include "engine/json.h"
#include "net/intake.h"
#include "net/publisher.h"

enum {
    TICK_MS = 10
};

static const iw_time HEARTBEAT_PERIOD = IW_SECOND;

struct iw_server {
    const iw_server_options *options;
    iw_loop *loop;
    iw_publisher *publisher;
    iw_engine *engine;
    iw_intake *intake;
    iw_timer *timer;
    iw_time next_heartbeat;             /* by the steady clock */
    iw_time first_epoch, first_stepped; /* a replay's start, in the data and by the steady clock */
    bool greeted, ended;
};

static iw_time engine_now(void *context)
{
    const iw_server *self = context;
    return self->options->replay ? 0 : iw_clock_gps();
}

/* Pacing only delays an epoch. It has no say in what the epoch holds. */
static bool is_due(iw_server *self, iw_time epoch)
{
    if (self->first_epoch == 0) {
        if (iw_publisher_subscriber_count(self->publisher) < self->options->subscribers_awaited) {
            return false;
        }
        self->first_epoch = epoch;
        self->first_stepped = iw_clock_steady();
    }
    double played_s = self->options->speed * iw_time_to_seconds(iw_clock_steady() - self->first_stepped);
    return self->options->speed == 0.0 || played_s >= iw_time_to_seconds(epoch - self->first_epoch);
}

/* The first subscriber is greeted at once. */
static void beat(iw_server *self)
{
    iw_time now = iw_clock_steady();
    bool greets = !self->greeted && iw_publisher_subscriber_count(self->publisher) > 0;
    if ((greets || now >= self->next_heartbeat) && iw_publisher_flush(self->publisher)) {
        self->greeted = self->greeted || greets;
        self->next_heartbeat = now + HEARTBEAT_PERIOD;
        iw_engine_heartbeat(self->engine, engine_now(self));
    }
}

static void run_engine(iw_server *self)
{
    iw_time epoch = 0;
    while (iw_publisher_flush(self->publisher) && iw_engine_ready(self->engine, engine_now(self), &epoch) &&
           is_due(self, epoch)) {
        iw_engine_step(self->engine);
    }
    beat(self);
    self->ended = self->options->replay && iw_engine_try_finish(self->engine);
}

static void advance(void *context)
{
    iw_server *self = context;
    if (!self->ended) {
        run_engine(self);
    }
    iw_intake_acknowledge(self->intake);
    if (self->ended && iw_publisher_flush(self->publisher)) {
        iw_publisher_deliver_before_closing(self->publisher);
        iw_loop_stop(self->loop);
    }
}

static void announce(const iw_server *self)
{
    iw_json json = iw_json_start_line(stdout, "listening");
    iw_json_text(&json, "stations", iw_intake_endpoint(self->intake));
    iw_json_text(&json, "feed", iw_publisher_endpoint(self->publisher));
    iw_json_end_line(&json);
    fflush(stdout);
}

static bool open_sockets(iw_server *self, iw_error *error)
{
    const iw_server_options *options = self->options;
    self->publisher = iw_publisher_new(self->loop, options->feed_endpoint, !options->replay, error);
    if (self->publisher == NULL) {
        return false;
    }
    self->engine = iw_engine_new(
        &(iw_engine_options){.settings = &options->engine,
                             .deadline = options->replay ? 0 : iw_time_from_seconds(options->deadline_s),
                             .handler = iw_publisher_send,
                             .context = self->publisher});
    iw_intake_options intake = {options->station_endpoint, self->engine, engine_now, advance, self};
    self->intake = iw_intake_new(self->loop, &intake, error);
    return self->intake != NULL;
}

iw_server *iw_server_new(iw_loop *loop, const iw_server_options *options, iw_error *error)
{
    iw_server *self = iw_allocate(1, sizeof *self);
    *self = (iw_server){.options = options, .loop = loop};
    if (!open_sockets(self, error)) {
        iw_server_destroy(self);
        return NULL;
    }
    for (size_t i = 0; i < options->stations.count; i++) {
        iw_intake_admit(self->intake, options->stations.entries[i].name);
    }
    self->timer = iw_timer_new(loop, TICK_MS, advance, self);
    announce(self);
    return self;
}

void iw_server_destroy(iw_server *self)
{
    if (self != NULL) {
        iw_timer_destroy(self->timer);
        iw_intake_destroy(self->intake);
        iw_engine_destroy(self->engine);
        iw_publisher_destroy(self->publisher);
        free(self);
    }
}
