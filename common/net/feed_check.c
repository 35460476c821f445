#include "net/feed_check.h"

#include <inttypes.h>
#include <string.h>

enum {
    TOPICS_MAX = 4 * IW_SITES_MAX,
};

static bool decode(iw_feed_checker *self, const iw_bytes *frames, iw_checked_message *message,
                   char topic[IW_TOPIC_SIZE], iw_error *cause)
{
    if (frames[1].size > IW_FEED_MESSAGE_SIZE_MAX) {
        return iw_fail(cause, "it is over the limit of %d MiB", IW_FEED_MESSAGE_SIZE_MAX >> 20);
    }
    iw_decoded decoded = iw_decode_feed(frames[1], &self->arena, &message->envelope, &message->record, cause);
    if (self->arena.unpacked_size > IW_UNPACKED_SIZE_MAX) {
        return iw_fail(cause, "it unpacks to over the limit of %d MiB", IW_UNPACKED_SIZE_MAX >> 20);
    }
    if (decoded != IW_DECODED_RECORD) {
        return decoded == IW_DECODED_UNKNOWN;
    }
    size_t size = strlen(iw_feed_topic(&message->record, topic));
    return (frames[0].size == size && memcmp(frames[0].data, topic, size) == 0) ||
           iw_fail(cause, "its topic is not %s", topic);
}

/* The topics stay, since users keep something for each, and restarts must not get round their limit. */
static void follow_instance(iw_feed_checker *self, iw_checked_message *message)
{
    if (self->last.instance != 0 && self->last.instance != message->envelope.instance) {
        for (size_t i = 0; i < self->sequences.count; i++) {
            *(uint64_t *)self->sequences.entries[i].item = 0;
        }
        iw_error_set(&message->trouble, "the estimator has restarted");
    }
    self->last = message->envelope;
}

static bool follow_sequence(iw_feed_checker *self, const char *topic, iw_checked_message *message)
{
    iw_error *trouble = &message->trouble;
    if (self->sequences.count == TOPICS_MAX && iw_name_table_find(&self->sequences, topic) == NULL) {
        return iw_fail(trouble, "dropped a message: %s is over the limit of %d topics", topic, TOPICS_MAX);
    }
    uint64_t sequence = message->envelope.sequence;
    uint64_t *previous = iw_name_table_get(&self->sequences, topic, sizeof *previous);
    if (sequence <= *previous) {
        return iw_fail(trouble, "dropped a message: it is a repeat, or out of order");
    }
    message->follows_gap = *previous != 0 && sequence - *previous > 1;
    if (message->follows_gap) {
        iw_error_set(trouble, "messages lost on %s: %" PRIu64, topic, sequence - *previous - 1);
    }
    *previous = sequence;
    return true;
}

void iw_feed_check(iw_feed_checker *self, const iw_bytes *frames, size_t frame_count,
                   iw_checked_message *message)
{
    iw_arena_clear(&self->arena);
    *message = (iw_checked_message){.outcome = IW_CHECK_SKIPPED};
    char topic[IW_TOPIC_SIZE] = ""; /* stays so for an unknown kind */
    iw_error cause = {"it is not two frames"};
    if (frame_count != 2 || !decode(self, frames, message, topic, &cause)) {
        message->outcome = IW_CHECK_DAMAGED;
        iw_error_set(&message->trouble, "dropped a message: %s", cause.message);
    } else if (topic[0] != '\0' && !(self->skips_rates && message->record.kind == IW_FEED_RATES)) {
        follow_instance(self, message);
        message->outcome = follow_sequence(self, topic, message) ? IW_CHECK_RECORD : IW_CHECK_SKIPPED;
    }
}

bool iw_feed_may_redial(const iw_feed_checker *self)
{
    return self->last.instance == 0 || self->last.live;
}

void iw_feed_checker_clear(iw_feed_checker *self)
{
    iw_arena_clear(&self->arena);
    iw_name_table_clear(&self->sequences);
}
