#include "net/subscriber.h"

#include "base/memory.h"
#include "net/feed_check.h"
#include "net/socket.h"

enum {
    TICK_MS = 1000,
    SILENT_TICKS = 6,
};

struct iw_subscriber {
    iw_subscriber_options options;
    iw_socket *socket;
    iw_timer *timer;
    iw_feed_checker checker;
    unsigned quiet_ticks;
};

static void report(const iw_subscriber *self, iw_feed_trouble trouble, const iw_error *error)
{
    self->options.on_trouble(self->options.context, trouble, error->message);
}

static void on_message(void *context, const iw_message *message)
{
    iw_subscriber *self = context;
    iw_checked_message checked;
    iw_feed_check(&self->checker, message->frames, message->frame_count, &checked);
    if (checked.trouble.message[0] != '\0') {
        report(self, IW_FEED_BROKEN, &checked.trouble);
    }
    if (checked.outcome == IW_CHECK_RECORD) {
        self->quiet_ticks = 0;
        self->options.on_record(self->options.context, &checked.envelope, &checked.record);
    }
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
    if (self->quiet_ticks % SILENT_TICKS == 0 && iw_feed_may_redial(&self->checker)) {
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
    /* Rates come to all who take every topic, but only while someone asks for them. */
    self->checker.skips_rates = !options->wants_rates;
    static const iw_socket_option QUEUE[] = {{ZMQ_RCVHWM, IW_FEED_RECEIVE_QUEUE_SIZE}, {0}};
    iw_socket_setup setup = {.type = ZMQ_SUB,
                             .endpoint = options->endpoint,
                             .frame_size_max = IW_FEED_FRAME_SIZE_MAX,
                             .options = QUEUE,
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
        iw_feed_checker_clear(&self->checker);
        free(self);
    }
}
