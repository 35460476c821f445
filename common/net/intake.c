#include "net/intake.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/report_check.h"
#include "net/allowance.h"

enum {
    MESSAGE_SIZE_MAX = 64 << 10, /* four times a report of IW_SATS_IN_VIEW_MAX satellites */
    FRAME_SIZE_MAX = 256 << 10,  /* ZeroMQ cuts off a sender of more, without telling us; it queues 128 */
    ROOM_WORTH_TELLING = IW_ALIGNER_QUEUE_SIZE / 2,
    LAST_REPLIES_LINGER_MS = 1000,
};

/* An agent is given room for MESSAGES_PER_S, so only one that ignores its limit reaches the flood. */
static const double MESSAGES_PER_S = 1000.0, MESSAGES_GRANTED = 500.0, MESSAGES_OF_FLOOD = 2000.0;
static const double MESSAGES_IN_ORBITS = 100.0; /* what an exchange of orbits counts as */
/* Each timely report with a time of its own costs an epoch, for everyone. Receivers stop at 20 Hz. */
static const double EPOCHS_PER_S = 25.0, EPOCHS_OF_FLOOD = 400.0;
static const iw_time FLOOD_BAN = 10 * IW_SECOND;
static const iw_time COMMIT_SPACING = IW_SECOND / 50;

/* A place in a station's order, and the time of the last report up to there. */
typedef struct {
    uint64_t sequence;
    iw_time time;
} place;

typedef struct {
    iw_buffer address;
    uint64_t session, told_limit;
    place taken, stored; /* those between await a commit */
    bool owed_reply;
    iw_allowance messages, epochs;
    iw_time banned_until;       /* by the steady clock; 0 if it is not */
    uint64_t counted_losses_to; /* a sequence number */
} peer;

struct iw_intake {
    iw_intake_options options;
    iw_engine *engine;
    const iw_name_table *roster;
    iw_socket *socket;
    iw_name_table peers;
    iw_time last_commit;
    uint64_t impostors;
    iw_buffer reply;
};

static iw_time now_of(const iw_intake *self)
{
    return self->options.live ? iw_clock_gps() : 0;
}

/* NULL, with the cause, for a station that is refused. */
static peer *identify(iw_intake *self, const char *station, const char *key, iw_error *error)
{
    const iw_gate *gate = self->options.gate;
    const char *owner =
        iw_gate_guards(gate, IW_LINK_STATIONS) ? iw_gate_owner(gate, IW_LINK_STATIONS, key) : station;
    if (owner == NULL || strcmp(owner, station) != 0) {
        self->impostors++;
        iw_error_set(error, "it claims to be from %s, but its key is %s%s", station,
                     owner != NULL ? owner : "revoked", owner != NULL ? "'s" : "");
        return NULL;
    }
    if (self->roster->count > 0 && iw_name_table_find(self->roster, station) == NULL) {
        iw_error_set(error, "%s is not among this estimator's stations", station);
        return NULL;
    }
    if (self->roster->count == 0 && self->peers.count >= IW_STATIONS_MAX &&
        iw_name_table_find(&self->peers, station) == NULL) {
        iw_error_set(error, "%s is over the limit of %d stations", station, IW_STATIONS_MAX);
        return NULL;
    }
    return iw_name_table_get(&self->peers, station, sizeof(peer));
}

static void ban(iw_intake *self, peer *sender, const char *station, double limit_per_s, const char *what)
{
    if (sender->banned_until == 0) {
        iw_log_event(IW_LOG_WARNING, "station-excluded", station,
                     "%s is left out: %s, over the limit of %g %s a second", station,
                     iw_fault_words(IW_FAULT_FLOOD), limit_per_s, what);
    }
    sender->banned_until = iw_clock_steady() + FLOOD_BAN;
    iw_engine_set_flooding(self->engine, station, true);
}

static double spend_messages(peer *sender, double count)
{
    return iw_allowance_spend(&sender->messages, count, MESSAGES_PER_S, MESSAGES_OF_FLOOD, iw_clock_steady());
}

/* False where the engine has no room for it. */
static bool take_report(iw_intake *self, peer *sender, const iw_report *report)
{
    iw_record *record = self->options.record;
    if (record != NULL && iw_record_has_report(record, report->station, report->time)) {
        return true;
    }
    iw_time now = now_of(self);
    iw_offer fate = iw_engine_offer(self->engine, report, now);
    if (record != NULL && fate != IW_OFFER_FULL && fate != IW_OFFER_MALFORMED) {
        iw_record_add_report(record, report, fate, iw_clock_gps());
    }
    if (self->options.live && (fate == IW_OFFER_QUEUED || fate == IW_OFFER_FULL) &&
        iw_allowance_spend(&sender->epochs, 1.0, EPOCHS_PER_S, EPOCHS_OF_FLOOD, now) >= EPOCHS_OF_FLOOD) {
        ban(self, sender, report->station, EPOCHS_PER_S, "epochs");
    }
    return fate != IW_OFFER_FULL;
}

/* The agent counts from the last acknowledgement that reached it, and more may have been taken since. */
static void note_loss(iw_intake *self, peer *sender, const iw_station_header *header)
{
    const char *station = header->station;
    uint64_t skipped = header->oldest_sequence - 1 - sender->taken.sequence;
    const iw_loss *loss = skipped <= header->loss.count
                              ? &(iw_loss){skipped, sender->taken.time, header->loss.before}
                              : &header->loss;
    iw_record *record = self->options.record;
    uint64_t count = record != NULL ? iw_record_count_missing(record, station, loss) : loss->count;
    if (count == 0) {
        return;
    }
    char after[IW_TIME_TEXT_SIZE];
    char before[IW_TIME_TEXT_SIZE];
    char text[256];
    snprintf(text, sizeof text, "%s's agent had no room to keep %" PRIu64 " reports between %s and %s",
             station, count, loss->after != 0 ? iw_time_format(loss->after, after) : "its start",
             iw_time_format(loss->before, before));
    if (record != NULL) {
        iw_time from = loss->after != 0 ? loss->after : loss->before;
        iw_record_add_note(
            record, &(iw_note){now_of(self), "reports-lost", station, from, loss->before, count, text});
    }
    /* While the record fails, the same loss is told again and again. */
    if (sender->taken.sequence >= sender->counted_losses_to) {
        sender->counted_losses_to = header->oldest_sequence - 1;
        iw_engine_count_lost(self->engine, station, count);
        iw_log_event(IW_LOG_WARNING, "reports-lost", station, "%s", text);
    }
}

/* True for the next message in the station's order; any other is a repeat, or is ahead of its turn. */
static bool is_next(iw_intake *self, peer *sender, const iw_station_header *header)
{
    if (header->session != sender->session) {
        sender->session = header->session;
        sender->taken = sender->stored =
            (place){header->oldest_sequence - 1 - header->loss.count, header->loss.after};
        sender->counted_losses_to = 0;
    }
    if (header->oldest_sequence > sender->taken.sequence + 1) {
        note_loss(self, sender, header);
        sender->taken = (place){header->oldest_sequence - 1, header->loss.before - (header->loss.before > 0)};
    }
    return header->sequence == sender->taken.sequence + 1;
}

static void take_numbered(iw_intake *self, peer *sender, iw_station_body body,
                          const iw_station_message *message, const iw_error *error)
{
    const iw_station_header *header = &message->header;
    sender->owed_reply = true;
    if (!is_next(self, sender, header)) {
        /* A new report must not wait for a backlog, nor for room in the record. */
        if (self->options.live && body == IW_STATION_REPORT && header->sequence > sender->taken.sequence) {
            take_report(self, sender, &message->report);
        }
        return;
    }
    if (body == IW_STATION_END) {
        iw_engine_end_station(self->engine, header->station);
    } else if (body == IW_STATION_BAD_BODY) {
        iw_engine_count_dropped(self->engine, header->station, error->message);
    } else if (!take_report(self, sender, &message->report)) {
        return;
    } else if (iw_time_is_plausible(message->report.time)) {
        sender->taken.time = message->report.time;
    }
    /* A bad body is acknowledged too, since sending it again would not mend it. */
    sender->taken.sequence++;
}

static bool send_reply(iw_intake *self, iw_bytes address)
{
    iw_bytes frames[] = {address, iw_buffer_bytes(&self->reply)};
    self->reply.size = 0;
    return iw_socket_send(self->socket, frames, IW_COUNT(frames));
}

static void take(iw_intake *self, const iw_message *message, iw_arena *arena)
{
    iw_station_message decoded;
    iw_error error;
    iw_station_body body = iw_decode_station_message(message->frames[1], arena, &decoded, &error);
    const char *station = decoded.header.station;
    peer *sender = body != IW_STATION_UNREADABLE ? identify(self, station, message->user, &error) : NULL;
    if (sender == NULL) {
        iw_engine_count_dropped(self->engine, NULL, error.message);
        return;
    }
    if (self->options.live &&
        spend_messages(sender, body == IW_STATION_ORBITS ? MESSAGES_IN_ORBITS : 1.0) >= MESSAGES_OF_FLOOD) {
        ban(self, sender, station, MESSAGES_PER_S, "messages");
    }
    if (sender->banned_until != 0) {
        iw_engine_count_dropped(self->engine, station, "it is part of a flood");
    } else if (body == IW_STATION_ORBITS) {
        iw_orbit_news answer =
            iw_relay_exchange(self->options.relay, station, &decoded.orbits, iw_clock_gps(), arena);
        iw_encode_estimator_orbits(&self->reply, &answer);
        send_reply(self, message->frames[0]);
    } else {
        sender->address.size = 0;
        iw_buffer_append(&sender->address, message->frames[0]);
        take_numbered(self, sender, body, &decoded, &error);
    }
}

static void on_message(void *context, const iw_message *message)
{
    iw_intake *self = context;
    if (message->frame_count != 2 || message->frames[1].size > MESSAGE_SIZE_MAX) {
        iw_engine_count_dropped(self->engine, NULL,
                                message->frame_count != 2 ? "it is not one frame"
                                                          : "it is over the limit of 64 KiB");
        return;
    }
    iw_arena arena = {0};
    take(self, message, &arena);
    iw_arena_clear(&arena);
}

static void on_wake(void *context)
{
    iw_intake *self = context;
    self->options.on_batch(self->options.context);
}

iw_intake *iw_intake_new(iw_loop *loop, const iw_intake_options *options, iw_error *error)
{
    iw_intake *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    iw_socket_setup setup = {.type = ZMQ_ROUTER,
                             .endpoint = options->endpoint,
                             .listens = true,
                             .frame_size_max = FRAME_SIZE_MAX,
                             .options = IW_STATION_LINK_OPTIONS,
                             .on_message = on_message,
                             .on_wake = on_wake,
                             .context = self};
    iw_gate_guard(options->gate, IW_LINK_STATIONS, &setup);
    self->socket = iw_socket_new(loop, &setup, error);
    if (self->socket == NULL) {
        free(self);
        return NULL;
    }
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_LINGER, LAST_REPLIES_LINGER_MS});
    return self;
}

void iw_intake_destroy(iw_intake *self)
{
    if (self == NULL) {
        return;
    }
    iw_socket_destroy(self->socket);
    for (size_t i = 0; i < self->peers.count; i++) {
        const peer *sender = self->peers.entries[i].item;
        free(sender->address.data);
    }
    iw_name_table_clear(&self->peers);
    free(self->reply.data);
    free(self);
}

void iw_intake_serve(iw_intake *self, iw_engine *engine, const iw_name_table *roster)
{
    self->engine = engine;
    self->roster = roster;
    for (size_t i = 0; i < roster->count; i++) {
        iw_engine_expect(engine, roster->entries[i].name);
    }
}

static void acknowledge(iw_intake *self, const char *station, peer *sender)
{
    double room = (double)iw_engine_room(self->engine, station);
    if (self->options.live) {
        room = fmin(room, fmax(0.0, MESSAGES_GRANTED - spend_messages(sender, 0.0)));
    }
    uint64_t limit = sender->taken.sequence + (uint64_t)room;
    if (sender->session == 0 || (!sender->owed_reply && limit < sender->told_limit + ROOM_WORTH_TELLING)) {
        return;
    }
    sender->owed_reply = false;
    sender->told_limit = limit;
    iw_encode_acknowledgement(&self->reply,
                              &(iw_acknowledgement){sender->session, sender->stored.sequence, limit});
    send_reply(self, iw_buffer_bytes(&sender->address));
}

void iw_intake_settle(iw_intake *self, bool urgent)
{
    iw_record *record = self->options.record;
    bool stored = true;
    if (record != NULL && iw_record_is_dirty(record)) {
        if (!urgent && iw_clock_steady() - self->last_commit < COMMIT_SPACING) {
            return;
        }
        stored = iw_record_commit(record, now_of(self));
        self->last_commit = iw_clock_steady();
    }
    for (size_t i = 0; i < self->peers.count; i++) {
        peer *sender = self->peers.entries[i].item;
        const char *station = self->peers.entries[i].name;
        sender->taken = sender->stored = stored ? sender->taken : sender->stored;
        if (sender->banned_until != 0 && iw_clock_steady() > sender->banned_until) {
            sender->banned_until = 0;
            iw_engine_set_flooding(self->engine, station, false);
        }
        acknowledge(self, station, sender);
    }
}

bool iw_intake_take_leave(iw_intake *self)
{
    bool all_gone = true;
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_ROUTER_MANDATORY, 1});
    for (size_t i = 0; i < self->peers.count; i++) {
        const peer *sender = self->peers.entries[i].item;
        iw_encode_acknowledgement(
            &self->reply,
            &(iw_acknowledgement){sender->session, sender->stored.sequence, sender->stored.sequence});
        all_gone = !send_reply(self, iw_buffer_bytes(&sender->address)) && errno == EHOSTUNREACH && all_gone;
    }
    return all_gone;
}

uint64_t iw_intake_impostor_count(const iw_intake *self)
{
    return self->impostors;
}

const char *iw_intake_endpoint(const iw_intake *self)
{
    return iw_socket_endpoint(self->socket);
}
