#include "net/uplink.h"

#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "net/socket.h"
#include "net/station_codec.h"

enum {
    TICK_MS = 250,
    REHEARSAL_TICK_MS = 5,
    TICKS_BEFORE_RESENDING = 4,
    TICKS_BEFORE_COMPLAINING = 40,
    TICKS_BETWEEN_SYNCS = 120,
    TICKS_BETWEEN_ORBITS = 40,
    TICKS_BETWEEN_FIRST_ORBITS = 4,
    REPLY_SIZE_MAX = 1 << 20,
    LIVE_IN_FLIGHT_MAX = 8, /* on a slow line, a new report waits behind these */
};

/* The longest deadline: an older report can only go to the record. */
static const iw_time FRESH_FOR = 300 * IW_SECOND;

typedef struct {
    iw_uplink *uplink;
    size_t index;
    char *endpoint;
    iw_socket *socket;
    uint64_t sent, limit; /* sequence numbers; a limit of 0 is unknown, and allows one message */
    unsigned stalled_ticks, unanswered_ticks, orbit_ticks;
    iw_orbit_news heard; /* the last from the estimator, without its ephemerides */
} estimator_link;

struct iw_uplink {
    iw_uplink_options options;
    iw_station_header header;
    iw_spool *spool;
    estimator_link links[IW_ESTIMATORS_MAX];
    size_t link_count;
    iw_timer *timer, *rehearsal_timer;
    unsigned ticks;
    iw_buffer body, message;
    iw_time newest_time;
    bool is_live; /* the newest report was fresh */
    bool holds;   /* `body` waits for a rehearsal's clock */
    iw_orbit_shelf *shelf;
};

static uint64_t taken_by(const estimator_link *link)
{
    return iw_spool_mark_of(link->uplink->spool, link->index).sequence;
}

static bool find(const estimator_link *link, uint64_t sequence, iw_spooled *message)
{
    return iw_spool_find(link->uplink->spool, link->index, sequence, message);
}

/* Sets the header to where this estimator must go on, and what it has missed for good. */
static bool describe_backlog(const estimator_link *link)
{
    iw_station_header *header = &link->uplink->header;
    iw_spool_mark mark = iw_spool_mark_of(link->uplink->spool, link->index);
    iw_spooled oldest;
    if (!find(link, mark.sequence + 1, &oldest)) {
        return false;
    }
    header->oldest_sequence = oldest.sequence;
    header->loss = (iw_loss){oldest.sequence - mark.sequence - 1, mark.time, oldest.time};
    return true;
}

static bool send_message(const estimator_link *link)
{
    iw_bytes frame = iw_buffer_bytes(&link->uplink->message);
    return iw_socket_send(link->socket, &frame, 1);
}

/* False also at a hole in the spool, which is passed once all before it has been acknowledged. */
static bool send_numbered(const estimator_link *link, uint64_t sequence)
{
    iw_uplink *self = link->uplink;
    iw_spooled spooled;
    if (!find(link, sequence, &spooled) || spooled.sequence != sequence) {
        return false;
    }
    self->header.sequence = sequence;
    self->message.size = 0;
    iw_encode_station_header(&self->message, &self->header);
    iw_buffer_append(&self->message, spooled.body);
    return send_message(link);
}

static void send_backlog(estimator_link *link)
{
    iw_uplink *self = link->uplink;
    if (link->sent >= iw_spool_last(self->spool) || !describe_backlog(link)) {
        return;
    }
    uint64_t oldest = self->header.oldest_sequence;
    uint64_t limit = link->limit;
    if (self->is_live && limit >= oldest + LIVE_IN_FLIGHT_MAX) {
        limit = oldest + LIVE_IN_FLIGHT_MAX - 1;
    }
    uint64_t next = link->sent >= oldest ? link->sent + 1 : oldest;
    limit = link->limit == 0 ? oldest : limit;
    for (; next <= limit && send_numbered(link, next); next++) {
        link->sent = next;
    }
}

static void release_body(iw_uplink *self)
{
    self->holds = false;
    self->is_live = llabs(iw_clock_gps() - self->newest_time) <= FRESH_FOR;
    iw_spool_add(self->spool, self->newest_time, iw_buffer_bytes(&self->body));
    uint64_t newest = iw_spool_last(self->spool);
    for (estimator_link *link = self->links; self->is_live && link < self->links + self->link_count; link++) {
        send_backlog(link);
        if (link->sent < newest && describe_backlog(link)) {
            send_numbered(link, newest);
        }
    }
}

static void pump(void *context)
{
    iw_uplink *self = context;
    if (self->holds && iw_clock_gps() >= self->newest_time) {
        release_body(self);
    }
    if (self->options.on_progress != NULL) {
        self->options.on_progress(self->options.context);
    }
    for (size_t i = 0; i < self->link_count; i++) {
        send_backlog(&self->links[i]);
    }
}

static void on_wake(void *context)
{
    const estimator_link *link = context;
    pump(link->uplink);
}

static void take_acknowledgement(estimator_link *link, const iw_acknowledgement *reply)
{
    iw_uplink *self = link->uplink;
    uint64_t taken = taken_by(link);
    if (reply->session != self->header.session || reply->taken_sequence > iw_spool_last(self->spool) ||
        reply->taken_sequence < taken) {
        return;
    }
    if (link->unanswered_ticks >= TICKS_BEFORE_COMPLAINING) {
        iw_log_event(IW_LOG_NOTE, "link-up", self->header.station, "%s: the estimator at %s answers now",
                     self->header.station, link->endpoint);
    }
    link->unanswered_ticks = 0;
    link->limit = reply->limit_sequence;
    if (reply->taken_sequence == taken) {
        return;
    }
    if (describe_backlog(link) && self->header.loss.count > 0 &&
        reply->taken_sequence + 1 >= self->header.oldest_sequence) {
        iw_log_event(IW_LOG_WARNING, "reports-lost", self->header.station,
                     "%s: up to %" PRIu64 " reports were dropped before %s could store them",
                     self->header.station, self->header.loss.count, link->endpoint);
    }
    link->stalled_ticks = 0;
    iw_spool_advance(self->spool, link->index, reply->taken_sequence);
    link->sent = link->sent > reply->taken_sequence ? link->sent : reply->taken_sequence;
}

static void take_orbits(estimator_link *link, const iw_orbit_news *news)
{
    const iw_uplink_options *options = &link->uplink->options;
    for (size_t i = 0; options->on_ephemeris != NULL && i < news->count; i++) {
        options->on_ephemeris(options->context, &news->ephemerides[i]);
    }
    link->heard = *news;
    link->heard.ephemerides = NULL;
}

static void on_reply(void *context, const iw_message *message)
{
    iw_arena arena = {0};
    iw_estimator_message reply = iw_decode_estimator_message(message->frames[0], &arena);
    if (message->frame_count == 1 && reply.acknowledgement != NULL) {
        take_acknowledgement(context, reply.acknowledgement);
    }
    if (message->frame_count == 1 && reply.orbits != NULL) {
        take_orbits(context, reply.orbits);
    }
    iw_arena_clear(&arena);
}

static void exchange_orbits(estimator_link *link)
{
    iw_uplink *self = link->uplink;
    iw_orbit_news news = {.shelf = self->header.session,
                          .known_shelf = link->heard.shelf,
                          .known_revision = link->heard.revision,
                          .wanted = self->options.on_ephemeris != NULL};
    iw_arena arena = {0};
    if (self->shelf != NULL) {
        bool knows_shelf = link->heard.known_shelf == news.shelf;
        iw_orbit_shelf_list(self->shelf, knows_shelf ? link->heard.known_revision : 0, &arena, &news);
    }
    self->message.size = 0;
    iw_encode_station_orbits(&self->message, self->header.station, &news);
    iw_arena_clear(&arena);
    if (send_message(link)) {
        bool has_none = news.wanted && link->heard.revision == 0;
        link->orbit_ticks = has_none ? TICKS_BETWEEN_FIRST_ORBITS : TICKS_BETWEEN_ORBITS;
    }
}

static void tick_link(estimator_link *link)
{
    iw_uplink *self = link->uplink;
    if (taken_by(link) < iw_spool_last(self->spool)) {
        if (++link->unanswered_ticks == TICKS_BEFORE_COMPLAINING) {
            iw_log_event(
                IW_LOG_WARNING, "link-down", self->header.station,
                "%s: no answer from an estimator at %s; still trying. Is it running, and do the keys "
                "of both ends agree?",
                self->header.station, link->endpoint);
        }
        if (++link->stalled_ticks >= TICKS_BEFORE_RESENDING) {
            /* One message, even beyond the limit: the answer says where things stand. */
            link->stalled_ticks = 0;
            link->sent = taken_by(link);
            link->limit = 0;
        }
        /* ZeroMQ never dials again by itself after a refused handshake. */
        if (link->unanswered_ticks % TICKS_BEFORE_COMPLAINING == 0) {
            iw_socket_redial(link->socket);
        }
    }
    link->orbit_ticks -= link->orbit_ticks > 0;
    if (link->orbit_ticks == 0 && (self->shelf != NULL || self->options.on_ephemeris != NULL)) {
        exchange_orbits(link);
    }
}

static void on_tick(void *context)
{
    iw_uplink *self = context;
    for (size_t i = 0; i < self->link_count; i++) {
        tick_link(&self->links[i]);
    }
    pump(self);
    iw_spool_tend(self->spool, ++self->ticks % TICKS_BETWEEN_SYNCS == 0);
}

static bool dial(iw_uplink *self, iw_loop *loop, const iw_uplink_settings *settings, iw_error *error)
{
    estimator_link *link = &self->links[self->link_count];
    *link = (estimator_link){self, self->link_count,
                             .endpoint = iw_duplicate_text(settings->endpoints.texts[self->link_count])};
    self->link_count++;
    iw_socket_setup setup = {.type = ZMQ_DEALER,
                             .endpoint = link->endpoint,
                             .keys = settings->key_path != NULL ? &settings->keys : NULL,
                             .server_key = &settings->server_keys[link->index],
                             .frame_size_max = REPLY_SIZE_MAX,
                             .options = IW_STATION_LINK_OPTIONS,
                             .on_message = on_reply,
                             .on_wake = on_wake,
                             .context = link};
    link->socket = iw_socket_new(loop, &setup, error);
    return link->socket != NULL;
}

iw_uplink *iw_uplink_new(iw_loop *loop, const iw_uplink_options *options, iw_error *error)
{
    const iw_uplink_settings *settings = options->settings;
    iw_uplink *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    memcpy(self->header.station, options->station, IW_STATION_NAME_SIZE - 1);
    self->header.session = iw_wire_new_identity();
    self->spool = iw_spool_new(
        &(iw_spool_options){settings->spool_folder, (uint64_t)(settings->spool_limit_mb * 1e6),
                            self->header.station, settings->endpoints.texts, settings->endpoints.count},
        error);
    bool good = self->spool != NULL;
    while (good && self->link_count < settings->endpoints.count) {
        good = dial(self, loop, settings, error);
    }
    if (!good) {
        iw_uplink_destroy(self);
        return NULL;
    }
    self->timer = iw_timer_new(loop, TICK_MS, on_tick, self);
    self->rehearsal_timer =
        iw_clock_is_rehearsed() ? iw_timer_new(loop, REHEARSAL_TICK_MS, pump, self) : NULL;
    return self;
}

void iw_uplink_destroy(iw_uplink *self)
{
    if (self == NULL) {
        return;
    }
    iw_timer_destroy(self->timer);
    iw_timer_destroy(self->rehearsal_timer);
    for (size_t i = 0; i < self->link_count; i++) {
        iw_socket_destroy(self->links[i].socket);
        free(self->links[i].endpoint);
    }
    iw_spool_destroy(self->spool);
    free(self->body.data);
    free(self->message.data);
    free(self->shelf);
    free(self);
}

bool iw_uplink_has_room(const iw_uplink *self)
{
    /* In a rehearsal, files stand in for a receiver, which waits for no link. */
    return !self->holds && ((iw_clock_is_rehearsed() && self->is_live) || iw_spool_has_room(self->spool));
}

static iw_buffer *start_body(iw_uplink *self)
{
    if (self->holds) {
        release_body(self);
    }
    self->body.size = 0;
    return &self->body;
}

void iw_uplink_add_report(iw_uplink *self, const iw_report *report)
{
    iw_encode_report(start_body(self), report);
    self->newest_time = report->time;
    self->holds = iw_clock_is_rehearsed() && iw_clock_gps() < report->time;
    if (!self->holds) {
        release_body(self);
    }
}

void iw_uplink_add_end(iw_uplink *self)
{
    iw_encode_end(start_body(self));
    release_body(self);
}

void iw_uplink_add_ephemeris(iw_uplink *self, const iw_ephemeris *ephemeris)
{
    if (self->shelf == NULL) {
        self->shelf = iw_allocate(1, sizeof *self->shelf);
    }
    iw_orbit_shelf_put(self->shelf, ephemeris, iw_clock_gps());
}

bool iw_uplink_is_settled(const iw_uplink *self)
{
    for (size_t i = 0; i < self->link_count; i++) {
        if (taken_by(&self->links[i]) < iw_spool_last(self->spool)) {
            return false;
        }
    }
    return !self->holds;
}
