#include "net/subscriber.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "engine/name_table.h"
#include "net/socket.h"

enum {
    FRAME_SIZE_MAX = 4 << 20,
    TOPICS_MAX = 2 * IW_SITES_MAX,
    TICK_MS = 1000,
    SILENT_TICKS = 6,
};

struct iw_subscriber {
    iw_subscriber_options options;
    iw_socket *socket;
    iw_timer *timer;
    uint64_t instance;
    bool is_replay;
    iw_name_table sequences; /* by topic */
    unsigned quiet_ticks;
};

static void report(const iw_subscriber *self, iw_feed_trouble trouble, const iw_error *error)
{
    self->options.on_trouble(self->options.context, trouble, error->message);
}

static void check_instance(iw_subscriber *self, const iw_envelope *envelope)
{
    if (self->instance != 0 && self->instance != envelope->instance) {
        iw_name_table_clear(&self->sequences);
        report(self, IW_FEED_RESTARTED, &(iw_error){"the estimator has restarted"});
    }
    self->instance = envelope->instance;
    self->is_replay = !envelope->live;
}

/* False for a message that must not be used. */
static bool check_sequence(iw_subscriber *self, const char *topic, uint64_t sequence, iw_error *error)
{
    if (self->sequences.count == TOPICS_MAX && iw_name_table_find(&self->sequences, topic) == NULL) {
        return iw_fail(error, "there are too many topics");
    }
    uint64_t *last = iw_name_table_get(&self->sequences, topic, sizeof *last);
    if (sequence <= *last) {
        return iw_fail(error, "it is a repeat, or out of order");
    }
    if (*last != 0 && sequence != *last + 1) {
        iw_error gap;
        iw_error_set(&gap, "messages lost on %s: %" PRIu64, topic, sequence - *last - 1);
        report(self, IW_FEED_GAP, &gap);
    }
    *last = sequence;
    return true;
}

static bool take(iw_subscriber *self, const iw_message *message, iw_arena *arena, iw_error *error)
{
    if (message->frame_count != 2) {
        return iw_fail(error, "it is not two frames");
    }
    iw_envelope envelope;
    iw_feed_record record;
    iw_decoded decoded = iw_decode_feed(message->frames[1], arena, &envelope, &record, error);
    if (decoded != IW_DECODED_RECORD) {
        return decoded == IW_DECODED_UNKNOWN;
    }
    char topic[IW_TOPIC_SIZE];
    iw_bytes given = message->frames[0];
    if (given.size != strlen(iw_feed_topic(&record, topic)) || memcmp(given.data, topic, given.size) != 0) {
        return iw_fail(error, "its topic is not %s", topic);
    }
    /* Rates come to all who take every topic, but only while someone asks for them. */
    if (record.kind == IW_FEED_RATES && !self->options.wants_rates) {
        return true;
    }
    check_instance(self, &envelope);
    if (!check_sequence(self, topic, envelope.sequence, error)) {
        return false;
    }
    self->quiet_ticks = 0;
    self->options.on_record(self->options.context, &envelope, &record);
    return true;
}

static void on_message(void *context, const iw_message *message)
{
    iw_subscriber *self = context;
    iw_arena arena = {0};
    iw_error error;
    if (!take(self, message, &arena, &error)) {
        iw_error_set(&error, "dropped a message: %s", error.message);
        report(self, IW_FEED_MALFORMED, &error);
    }
    iw_arena_clear(&arena);
}

static void on_tick(void *context)
{
    iw_subscriber *self = context;
    if (++self->quiet_ticks == SILENT_TICKS) {
        iw_error error;
        iw_error_set(&error, "nothing has come from %s for %d s; still listening", self->options.endpoint,
                     SILENT_TICKS - 1);
        report(self, IW_FEED_SILENT, &error);
    }
    /* ZeroMQ never dials again by itself after an oversized frame. A replay may only be waiting for a slower
     * subscriber, and there a new connection could miss messages. */
    if (self->quiet_ticks % SILENT_TICKS == 0 && !self->is_replay) {
        iw_socket_redial(self->socket);
    }
}

static void subscribe(iw_subscriber *self)
{
    char topic[IW_TOPIC_SIZE];
    if (self->options.only_status) {
        iw_socket_subscribe(self->socket, IW_STATUS_TOPIC);
        return;
    }
    if (self->options.wants_rates) {
        iw_socket_subscribe(self->socket, IW_RATES_TOPIC);
    }
    if (self->options.site == NULL) {
        iw_socket_subscribe(self->socket, "");
        return;
    }
    iw_socket_subscribe(self->socket, IW_STATUS_TOPIC);
    iw_socket_subscribe(self->socket, IW_SBAS_TOPIC);
    iw_socket_subscribe(self->socket, IW_INDICES_TOPIC);
    iw_socket_subscribe(self->socket, iw_site_topic(self->options.site, topic));
}

iw_subscriber *iw_subscriber_new(iw_loop *loop, const iw_subscriber_options *options, iw_error *error)
{
    iw_subscriber *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    iw_socket_setup setup = {.type = ZMQ_SUB,
                             .endpoint = options->endpoint,
                             .frame_size_max = FRAME_SIZE_MAX,
                             .on_message = on_message,
                             .context = self};
    if (options->keys != NULL && options->keys->own_path != NULL) {
        setup.keys = &options->keys->own;
        setup.server_key = &options->keys->server;
    }
    self->socket = iw_socket_new(loop, &setup, error);
    if (self->socket == NULL) {
        free(self);
        return NULL;
    }
    subscribe(self);
    self->timer = iw_timer_new(loop, TICK_MS, on_tick, self);
    return self;
}

void iw_subscriber_destroy(iw_subscriber *self)
{
    if (self != NULL) {
        iw_timer_destroy(self->timer);
        iw_socket_destroy(self->socket);
        iw_name_table_clear(&self->sequences);
        free(self);
    }
}
