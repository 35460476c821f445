#include "analysis/replay_run.h"

#include <jansson.h>
#include <string.h>

#include "base/log.h"
#include "net/socket.h"
#include "net/subscriber.h"

#define FREE_PORT "tcp://127.0.0.1:*"
#define ESTIMATOR "the estimator"

enum {
    FLUSH_PERIOD_MS = 50,
    GRACE_HEARTBEATS = 2, /* one as the estimator starts, and its greeting */
};

typedef struct {
    const iw_replay_plan *plan;
    iw_loop *loop;
    iw_children *children;
    char station_endpoint[IW_ENDPOINT_SIZE], feed_endpoint[IW_ENDPOINT_SIZE];
    bool agents_started, feed_ended, estimator_exited, failed;
    iw_error error;
} replay;

/* Keeps the first cause, since one failure brings others. */
static void fail(replay *self, const iw_error *error)
{
    if (!self->failed) {
        self->failed = true;
        self->error = *error;
    }
    iw_loop_stop(self->loop);
}

static void stop_if_over(replay *self)
{
    if (self->feed_ended && self->estimator_exited) {
        iw_loop_stop(self->loop);
    }
}

static void on_child_exit(void *context, const char *label, const char *fault)
{
    replay *self = context;
    if (fault != NULL) {
        iw_error error;
        iw_error_set(&error, "the replay lost %s: %s", label, fault);
        fail(self, &error);
    }
    self->estimator_exited = self->estimator_exited || strcmp(label, ESTIMATOR) == 0;
    stop_if_over(self);
}

static bool start_agent(replay *self, const char *station, iw_error *error)
{
    iw_words command = {0};
    iw_words_add(&command, "ionwatch-agent", NULL);
    iw_words_add(&command, "--station", station);
    iw_words_add(&command, "--estimator", self->station_endpoint);
    iw_words_add(&command, "--profile", self->plan->profile_name);
    if (self->plan->date != 0) {
        char date[IW_TIME_TEXT_SIZE];
        iw_time_format(self->plan->date, date);
        date[strcspn(date, "T")] = '\0';
        iw_words_add(&command, "--date", date);
    }
    iw_words_add(&command, "--supervised", "--optional");
    iw_words_add(&command, "--", NULL);
    for (size_t i = 0; i < self->plan->paths.count; i++) {
        iw_words_add(&command, self->plan->paths.values[i], NULL);
    }
    char label[64];
    snprintf(label, sizeof label, "the agent of %s", station);
    bool started = iw_children_start(self->children, label, &command, NULL, error);
    iw_words_clear(&command);
    return started;
}

static void start_agents(replay *self)
{
    self->agents_started = true;
    for (size_t i = 0; i < self->plan->stations->count && !self->failed; i++) {
        iw_error error;
        if (!start_agent(self, self->plan->stations->items[i].name, &error)) {
            fail(self, &error);
        }
    }
}

static void end_feed(replay *self, const iw_status *last)
{
    uint64_t usable_rates = 0;
    for (size_t i = 0; i < last->station_count; i++) {
        usable_rates += last->stations[i].usable_rates;
    }
    if (usable_rates == 0) {
        self->failed = true;
        iw_error_set_at(&self->error, self->plan->paths.values[0], 0, "no station has usable data");
    }
    self->feed_ended = true;
    stop_if_over(self);
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    replay *self = context;
    /* A heartbeat proves that the subscription stands, so that the first epoch cannot be missed. Those who
     * were already dialling a published endpoint get a second in which to join. */
    if (!self->agents_started && (self->plan->publish == NULL || envelope->sequence > GRACE_HEARTBEATS)) {
        start_agents(self);
    }
    iw_printer_take(self->plan->printer, record);
    if (record->kind == IW_FEED_STATUS && record->status->ended) {
        end_feed(self, record->status);
    }
}

static void on_trouble(void *context, iw_feed_trouble trouble, const char *words)
{
    if (trouble != IW_FEED_SILENT) {
        iw_error error;
        iw_error_set(&error, "the replay's feed is not whole: %s", words);
        fail(context, &error);
    }
}

static void flush_output(void *context)
{
    replay *self = context;
    if (fflush(stdout) != 0 || ferror(stdout) != 0) {
        iw_loop_stop(self->loop);
    }
}

static bool read_endpoints(replay *self, FILE *announcement)
{
    json_t *line = json_loadf(announcement, JSON_DISABLE_EOF_CHECK, NULL);
    const char *stations = json_string_value(json_object_get(line, "stations"));
    const char *feed = json_string_value(json_object_get(line, "feed"));
    bool found = stations != NULL && feed != NULL;
    if (found) {
        snprintf(self->station_endpoint, IW_ENDPOINT_SIZE, "%s", stations);
        snprintf(self->feed_endpoint, IW_ENDPOINT_SIZE, "%s", feed);
    }
    json_decref(line);
    fclose(announcement);
    return found || iw_fail(&self->error, ESTIMATOR " did not start");
}

static bool start_estimator(replay *self)
{
    const iw_replay_plan *plan = self->plan;
    iw_words_add(plan->estimator, "--replay", "--supervised");
    iw_words_add(plan->estimator, "--listen", FREE_PORT);
    iw_words_add(plan->estimator, "--publish", plan->publish != NULL ? plan->publish : FREE_PORT);
    char count[32];
    snprintf(count, sizeof count, "%ld", plan->other_subscribers + 1);
    iw_words_add(plan->estimator, "--subscribers", count);
    for (size_t i = 0; i < plan->stations->count; i++) {
        iw_words_add(plan->estimator, "--station", plan->stations->items[i].name);
    }
    FILE *announcement = NULL;
    return iw_children_start(self->children, ESTIMATOR, plan->estimator, &announcement, &self->error) &&
           read_endpoints(self, announcement);
}

static bool follow_feed(replay *self)
{
    iw_subscriber_options options = {self->feed_endpoint, .on_record = on_record, .on_trouble = on_trouble,
                                     .context = self};
    iw_subscriber *subscriber = iw_subscriber_new(self->loop, &options, &self->error);
    if (subscriber == NULL) {
        return false;
    }
    if (self->plan->publish != NULL) {
        iw_log(IW_LOG_NOTE, "the feed is at %s", self->feed_endpoint);
    }
    iw_timer *flusher = iw_timer_new(self->loop, FLUSH_PERIOD_MS, flush_output, self);
    bool interrupted = !iw_loop_run(self->loop);
    if (interrupted) {
        iw_log(IW_LOG_NOTE, "stopped by a signal");
    }
    iw_timer_destroy(flusher);
    iw_subscriber_destroy(subscriber);
    return interrupted || !self->failed;
}

bool iw_replay_run(const iw_replay_plan *plan, iw_error *error)
{
    replay self = {.plan = plan, .loop = iw_loop_new(error)};
    if (self.loop == NULL) {
        return false;
    }
    self.children = iw_children_new(self.loop, on_child_exit, &self);
    bool done = start_estimator(&self) && follow_feed(&self);
    iw_children_destroy(self.children);
    iw_loop_destroy(self.loop);
    *error = self.error;
    return done;
}
