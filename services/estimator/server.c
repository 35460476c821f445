#include "server.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/json.h"
#include "keeper.h"
#include "metrics.h"
#include "net/feed_codec.h"
#include "net/http.h"
#include "net/intake.h"
#include "net/publisher.h"

enum {
    TICK_MS = 10,
    LEAVING_TICKS_MAX = 1000,
};

static const iw_time HEARTBEAT_PERIOD = IW_SECOND;
static const iw_time ORBITS_PERIOD = 30 * IW_SECOND;

struct iw_server {
    iw_server_options *options;
    iw_loop *loop;
    iw_gate *gate;
    iw_relay *relay;
    iw_record *record;
    iw_keeper keeper;
    iw_publisher *publisher;
    iw_engine *engine;
    iw_intake *intake;
    iw_http *http;
    iw_metrics metrics;
    iw_timer *timer;
    iw_time epoch;          /* the one being run, or the last */
    iw_time next_heartbeat; /* by the steady clock */
    iw_time orbits_read;
    uint64_t orbit_faults;
    iw_time first_epoch, first_stepped; /* a replay's start, in the data and by the steady clock */
    unsigned leaving_ticks;
    bool greeted, ended, failed;
};

static iw_time engine_now(const iw_server *self)
{
    return self->options->replay ? 0 : iw_clock_gps();
}

static iw_status current_status(iw_server *self)
{
    iw_status status = iw_engine_status(self->engine, engine_now(self));
    status.service = (iw_service_status){.record = self->record == NULL                 ? IW_RECORD_NONE
                                                   : iw_record_is_failing(self->record) ? IW_RECORD_FAILING
                                                                                        : IW_RECORD_WRITING,
                                         .refused_agents = iw_gate_refusals(self->gate, IW_LINK_STATIONS),
                                         .refused_subscribers = iw_gate_refusals(self->gate, IW_LINK_FEED),
                                         .impostor_messages = iw_intake_impostor_count(self->intake),
                                         .subscriber_stalls = iw_publisher_stall_count(self->publisher)};
    return status;
}

/* Rates can be had again from the reports, so they are not recorded. */
static void on_record(void *context, const iw_feed_record *record)
{
    iw_server *self = context;
    iw_bytes message = iw_publisher_send(self->publisher, record);
    iw_metrics_take(&self->metrics, record);
    char topic[IW_TOPIC_SIZE];
    if (self->record != NULL && record->kind != IW_FEED_RATES) {
        iw_record_add_feed(self->record, self->epoch, iw_feed_topic(record, topic), message);
    }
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
        iw_status status = current_status(self);
        iw_publisher_send(self->publisher, &(iw_feed_record){IW_FEED_STATUS, .status = &status});
    }
}

/* True where it ran an epoch. */
static bool run_engine(iw_server *self)
{
    if (self->ended) {
        return false;
    }
    iw_time before = self->epoch;
    iw_time epoch = 0;
    self->options->engine.wants_rates = iw_publisher_has_rates_subscriber(self->publisher);
    while (iw_publisher_flush(self->publisher) && iw_engine_ready(self->engine, engine_now(self), &epoch) &&
           is_due(self, epoch)) {
        self->epoch = epoch;
        self->metrics.epochs++;
        iw_engine_step(self->engine);
    }
    beat(self);
    self->ended = self->options->replay && iw_engine_try_finish(self->engine);
    return self->epoch != before;
}

static void keep_house(iw_server *self)
{
    iw_time now = iw_clock_gps();
    iw_error error;
    if (llabs(now - self->orbits_read) >= ORBITS_PERIOD) {
        self->orbits_read = now;
        if (!iw_relay_refresh(self->relay, now, &error) && iw_log_tally(&self->orbit_faults)) {
            iw_log_event(IW_LOG_ERROR, "orbits-unreadable", NULL, "%s", error.message);
        }
    }
    iw_keeper_save(&self->keeper, self->engine, self->epoch, false);
    iw_keeper_prune(&self->keeper, now, self->options->retention_days);
}

static void settle(iw_server *self)
{
    if (!self->options->replay) {
        keep_house(self);
    }
    iw_intake_settle(self->intake, self->ended);
    self->failed = self->options->replay && self->record != NULL && iw_record_is_failing(self->record);
    if (self->failed) {
        iw_loop_stop(self->loop);
    }
}

/* Settling visits every station, so it follows an epoch or a tick, and not each station's message. */
static void on_batch(void *context)
{
    iw_server *self = context;
    if (run_engine(self)) {
        settle(self);
    }
}

static void on_tick(void *context)
{
    iw_server *self = context;
    run_engine(self);
    settle(self);
    if (self->ended && iw_publisher_flush(self->publisher) &&
        (iw_intake_take_leave(self->intake) || ++self->leaving_ticks > LEAVING_TICKS_MAX)) {
        iw_publisher_deliver_before_closing(self->publisher);
        iw_loop_stop(self->loop);
    }
}

static iw_http_page write_page(void *context, const char *path, iw_http_request *request, FILE *body)
{
    (void)request;
    iw_server *self = context;
    iw_status status = current_status(self);
    if (strcmp(path, "/metrics") == 0) {
        iw_metrics_write(&self->metrics, &status, engine_now(self), body);
        return (iw_http_page){.type = "text/plain; version=0.0.4; charset=utf-8"};
    }
    if (strcmp(path, "/health") == 0) {
        const char *trouble = iw_status_trouble(&status);
        fprintf(body, "%s\n", trouble != NULL ? trouble : "ok");
        return (iw_http_page){"text/plain; charset=utf-8", trouble != NULL};
    }
    return (iw_http_page){0};
}

void iw_server_announce(const iw_server *self)
{
    iw_json json = iw_json_start_line(stdout, "listening");
    iw_json_text(&json, "stations", iw_intake_endpoint(self->intake));
    iw_json_text(&json, "feed", iw_publisher_endpoint(self->publisher));
    if (self->http != NULL) {
        iw_json_text(&json, "metrics", iw_http_address(self->http));
    }
    iw_json_end_line(&json);
    fflush(stdout);
}

static bool read_files(iw_server *self, const iw_server_options *options, iw_error *error)
{
    self->gate = iw_gate_new(&options->keys, error);
    self->relay = iw_relay_new();
    iw_relay_configure(self->relay, options->orbits_path, (size_t)options->orbit_witnesses);
    return self->gate != NULL && iw_relay_refresh(self->relay, iw_clock_gps(), error);
}

static bool check_record(const char *path, iw_error *error)
{
    if (access(path, F_OK) == 0) {
        iw_record *record = iw_record_open(path, false, error);
        bool good = record != NULL;
        iw_record_close(record);
        return good;
    }
    char *copy = iw_duplicate_text(path);
    bool good =
        access(dirname(copy), F_OK) == 0 || iw_fail_at(error, path, 0, "its folder: %s", strerror(errno));
    free(copy);
    return good;
}

bool iw_server_check(const iw_server_options *options, iw_error *error)
{
    iw_server *self = iw_allocate(1, sizeof *self);
    bool good = read_files(self, options, error) &&
                (options->record_path == NULL || check_record(options->record_path, error));
    iw_server_destroy(self);
    return good;
}

static bool open_record(iw_server *self, iw_error *error)
{
    const char *path = self->options->record_path;
    if (path == NULL) {
        return true;
    }
    self->keeper.record = self->record = iw_record_open(path, true, error);
    return self->record != NULL &&
           (!self->options->replay || iw_record_is_empty(self->record) ||
            iw_fail_at(error, path, 0, "this record is not empty, and a replay needs one of its own"));
}

static bool open_sockets(iw_server *self, iw_error *error)
{
    const iw_server_options *options = self->options;
    if (!iw_gate_open(self->gate, self->loop, error)) {
        return false;
    }
    self->publisher = iw_publisher_new(self->loop, options->feed_endpoint, self->gate, options->replay,
                                       !options->replay && !iw_clock_is_rehearsed(), error);
    iw_intake_options intake = {options->station_endpoint, self->gate, self->relay, self->record,
                                !options->replay,          on_batch,   self};
    self->intake = self->publisher != NULL ? iw_intake_new(self->loop, &intake, error) : NULL;
    if (self->intake == NULL || options->metrics_address == NULL) {
        return self->intake != NULL;
    }
    self->http =
        iw_http_new(self->loop, &(iw_http_options){options->metrics_address, false, write_page, self}, error);
    return self->http != NULL;
}

static void start_engine(iw_server *self)
{
    const iw_server_options *options = self->options;
    self->engine = iw_engine_new(&(iw_engine_options){
        .settings = &options->engine,
        .deadline = options->replay ? 0 : iw_time_from_seconds(options->deadline_s),
        .handler = on_record,
        .context = self,
        .archive = self->record != NULL ? iw_record_archive(self->record) : (iw_archive){0}});
    iw_intake_serve(self->intake, self->engine, &options->stations);
    self->epoch = 0;
    if (!options->replay) {
        iw_keeper_resume(&self->keeper, self->engine, iw_clock_gps());
    }
}

iw_server *iw_server_new(iw_loop *loop, iw_server_options *options, iw_error *error)
{
    iw_server *self = iw_allocate(1, sizeof *self);
    *self = (iw_server){.options = options, .loop = loop};
    if (!read_files(self, options, error) || !open_record(self, error) || !open_sockets(self, error)) {
        iw_server_destroy(self);
        return NULL;
    }
    start_engine(self);
    self->timer = iw_timer_new(loop, TICK_MS, on_tick, self);
    return self;
}

void iw_server_reload(iw_server *self, iw_server_options *options)
{
    iw_keeper_save(&self->keeper, self->engine, self->epoch, true);
    iw_engine_destroy(self->engine);
    self->options = options;
    iw_relay_configure(self->relay, options->orbits_path, (size_t)options->orbit_witnesses);
    self->orbits_read = 0;
    iw_metrics_clear(&self->metrics);
    self->metrics.reload_refused = false;
    iw_publisher_renew(self->publisher);
    start_engine(self);
}

void iw_server_count_refused_reload(iw_server *self)
{
    self->metrics.reload_refused = true;
}

bool iw_server_has_failed(const iw_server *self)
{
    return self->failed;
}

void iw_server_destroy(iw_server *self)
{
    if (self == NULL) {
        return;
    }
    if (self->engine != NULL) {
        iw_intake_settle(self->intake, true);
    }
    iw_timer_destroy(self->timer);
    iw_http_destroy(self->http);
    iw_intake_destroy(self->intake);
    iw_engine_destroy(self->engine);
    iw_publisher_destroy(self->publisher);
    iw_record_close(self->record);
    iw_relay_destroy(self->relay);
    iw_gate_destroy(self->gate);
    iw_keeper_clear(&self->keeper);
    iw_metrics_clear(&self->metrics);
    free(self);
}
