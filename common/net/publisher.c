#include "net/publisher.h"

#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/name_table.h"
#include "net/feed_codec.h"
#include "net/socket.h"

enum {
    SUBSCRIPTION_SIZE_MAX = 4096,
    QUEUE_SIZE = 2 * IW_SITES_MAX, /* for each subscriber */
    KERNEL_QUEUE_BYTES = 256 << 10,
    SUBSCRIBE = 1,
    UNSUBSCRIBE = 0,
};

typedef struct {
    char topic[IW_TOPIC_SIZE];
    iw_buffer payload;
} held_message;

struct iw_publisher {
    iw_socket *socket;
    iw_envelope envelope;
    iw_name_table sequences; /* by topic */
    held_message *held;
    size_t sent_count, held_count, held_capacity;
    long subscriber_count, rates_subscriber_count;
    const iw_gate *gate;
    bool lossless, hung_up;
    uint64_t revocations, stalls;
};

static void on_subscription(void *context, const iw_message *message)
{
    iw_publisher *self = context;
    iw_bytes frame = message->frames[0];
    if (frame.size == 0) {
        return;
    }
    size_t shared = frame.size - 1 < strlen(IW_GRADIENT_TOPIC) ? frame.size - 1 : strlen(IW_GRADIENT_TOPIC);
    int change = (frame.data[0] == SUBSCRIBE) - (frame.data[0] == UNSUBSCRIBE);
    if (memcmp(frame.data + 1, IW_GRADIENT_TOPIC, shared) == 0) {
        self->subscriber_count += change;
    }
    if (frame.size - 1 == strlen(IW_RATES_TOPIC) &&
        memcmp(frame.data + 1, IW_RATES_TOPIC, frame.size - 1) == 0) {
        self->rates_subscriber_count += change;
    }
}

iw_publisher *iw_publisher_new(iw_loop *loop, const char *endpoint, const iw_gate *gate, bool lossless,
                               bool live, iw_error *error)
{
    iw_publisher *self = iw_allocate(1, sizeof *self);
    self->envelope = (iw_envelope){.instance = iw_wire_new_identity(), .live = live};
    self->gate = gate;
    self->lossless = lossless;
    const iw_socket_option options[] = {{ZMQ_XPUB_VERBOSER, 1},
                                        {ZMQ_XPUB_NODROP, 1},
                                        {ZMQ_SNDHWM, QUEUE_SIZE},
                                        {ZMQ_SNDBUF, KERNEL_QUEUE_BYTES},
                                        {0}};
    iw_socket_setup setup = {.type = ZMQ_XPUB,
                             .endpoint = endpoint,
                             .listens = true,
                             .frame_size_max = SUBSCRIPTION_SIZE_MAX,
                             .options = options,
                             .on_message = on_subscription,
                             .context = self};
    iw_gate_guard(gate, IW_LINK_FEED, &setup);
    self->socket = iw_socket_new(loop, &setup, error);
    if (self->socket == NULL) {
        free(self);
        return NULL;
    }
    return self;
}

void iw_publisher_destroy(iw_publisher *self)
{
    if (self == NULL) {
        return;
    }
    iw_socket_destroy(self->socket);
    for (size_t i = 0; i < self->held_capacity; i++) {
        free(self->held[i].payload.data);
    }
    free(self->held);
    iw_name_table_clear(&self->sequences);
    free(self);
}

iw_bytes iw_publisher_send(iw_publisher *self, const iw_feed_record *record)
{
    self->held = iw_reserve(self->held, &self->held_capacity, self->held_count + 1, sizeof *self->held);
    held_message *message = &self->held[self->held_count++];
    uint64_t *sequence =
        iw_name_table_get(&self->sequences, iw_feed_topic(record, message->topic), sizeof *sequence);
    self->envelope.sequence = ++*sequence;
    message->payload.size = 0;
    iw_encode_feed(&message->payload, &self->envelope, record);
    iw_publisher_flush(self);
    return iw_buffer_bytes(&message->payload);
}

/* ZeroMQ tells of a full queue only by refusing the message. Sent again as one that may be dropped, it goes
 * to the others, and the slow subscriber is passed over until it has caught up. */
static bool send_frames(iw_publisher *self, const iw_bytes *frames, size_t count)
{
    bool sent = iw_socket_send(self->socket, frames, count);
    if (sent || self->lossless) {
        return sent;
    }
    if (iw_log_tally(&self->stalls)) {
        iw_log_event(IW_LOG_WARNING, "subscriber-stalled", NULL,
                     "a subscriber does not keep up, and loses messages (%" PRIu64 " such so far)",
                     self->stalls);
    }
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_XPUB_NODROP, 0});
    iw_socket_send(self->socket, frames, count);
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_XPUB_NODROP, 1});
    return true;
}

/* One subscriber cannot be cut off alone. All are, and those who still have a key dial again by themselves.
 */
static void enforce_revocations(iw_publisher *self)
{
    if (self->hung_up) {
        self->hung_up = !iw_socket_relisten(self->socket);
    } else if (self->revocations != iw_gate_revocations(self->gate, IW_LINK_FEED)) {
        self->revocations = iw_gate_revocations(self->gate, IW_LINK_FEED);
        self->hung_up = true;
        iw_socket_hang_up(self->socket);
    }
}

bool iw_publisher_flush(iw_publisher *self)
{
    enforce_revocations(self);
    for (; self->sent_count < self->held_count; self->sent_count++) {
        const held_message *message = &self->held[self->sent_count];
        iw_bytes frames[] = {{(const uint8_t *)message->topic, strlen(message->topic)},
                             iw_buffer_bytes(&message->payload)};
        if (!send_frames(self, frames, IW_COUNT(frames))) {
            return false;
        }
    }
    self->sent_count = 0;
    self->held_count = 0;
    return true;
}

void iw_publisher_renew(iw_publisher *self)
{
    self->envelope.instance = iw_wire_new_identity();
    iw_name_table_clear(&self->sequences);
}

void iw_publisher_deliver_before_closing(iw_publisher *self)
{
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_LINGER, -1});
}

long iw_publisher_subscriber_count(const iw_publisher *self)
{
    return self->subscriber_count;
}

bool iw_publisher_has_rates_subscriber(const iw_publisher *self)
{
    return self->rates_subscriber_count > 0;
}

uint64_t iw_publisher_stall_count(const iw_publisher *self)
{
    return self->stalls;
}

const char *iw_publisher_endpoint(const iw_publisher *self)
{
    return iw_socket_endpoint(self->socket);
}
