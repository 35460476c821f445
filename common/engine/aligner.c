#include "engine/aligner.h"

#include <string.h>

#include "base/memory.h"
#include "engine/name_table.h"

static const double INTERVAL_MAX_S = 30.0;
static const double SILENCE_INTERVALS = 2.5;

typedef struct {
    iw_report report;
    size_t sample_capacity;
} slot;

typedef struct {
    slot slots[IW_ALIGNER_QUEUE_SIZE];
    size_t first, count;
    bool ended;
    iw_time heard_time; /* of its latest report, even a late one, so that it is waited for again */
    double interval_s;
} queue;

struct iw_aligner {
    iw_time deadline;
    iw_time taken_time;
    bool has_roster;
    iw_name_table queues;
    const iw_report **epoch;
    size_t epoch_capacity;
};

iw_aligner *iw_aligner_new(iw_time deadline)
{
    iw_aligner *self = iw_allocate(1, sizeof *self);
    self->deadline = deadline;
    return self;
}

static queue *queue_at(const iw_aligner *self, size_t index)
{
    return self->queues.entries[index].item;
}

static queue *queue_of(iw_aligner *self, const char *station)
{
    return iw_name_table_get(&self->queues, station, sizeof(queue));
}

/* NULL where the queue is empty. */
static const iw_report *head(const queue *station)
{
    return station->count > 0 ? &station->slots[station->first].report : NULL;
}

void iw_aligner_destroy(iw_aligner *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->queues.count; i++) {
        for (size_t k = 0; k < IW_ALIGNER_QUEUE_SIZE; k++) {
            free(queue_at(self, i)->slots[k].report.samples);
        }
    }
    iw_name_table_clear(&self->queues);
    free(self->epoch);
    free(self);
}

void iw_aligner_expect(iw_aligner *self, const char *station)
{
    self->has_roster = true;
    queue_of(self, station);
}

void iw_aligner_end(iw_aligner *self, const char *station)
{
    queue_of(self, station)->ended = true;
}

static void push(queue *station, const iw_report *report)
{
    slot *place = &station->slots[(station->first + station->count++) % IW_ALIGNER_QUEUE_SIZE];
    iw_sample *samples =
        iw_reserve(place->report.samples, &place->sample_capacity, report->sample_count, sizeof *samples);
    if (report->sample_count > 0) {
        memcpy(samples, report->samples, report->sample_count * sizeof *samples);
    }
    place->report = *report;
    place->report.samples = samples;
}

iw_offer iw_aligner_offer(iw_aligner *self, const iw_report *report, iw_time now)
{
    queue *station = queue_of(self, report->station);
    bool live = self->deadline > 0;
    if (live && report->time > now + IW_CLOCK_TOLERANCE) {
        return IW_OFFER_FUTURE;
    }
    if (report->time <= station->heard_time) {
        return IW_OFFER_LATE;
    }
    if (station->count == IW_ALIGNER_QUEUE_SIZE) {
        return IW_OFFER_FULL;
    }
    station->ended = false;
    station->heard_time = report->time;
    station->interval_s = report->interval_s;
    if (report->time <= self->taken_time || (live && now > report->time + self->deadline)) {
        return IW_OFFER_LATE;
    }
    push(station, report);
    return IW_OFFER_QUEUED;
}

size_t iw_aligner_room(const iw_aligner *self, const char *station)
{
    const queue *found = iw_name_table_find(&self->queues, station);
    return IW_ALIGNER_QUEUE_SIZE - (found != NULL ? found->count : 0);
}

iw_time iw_silence_limit(double interval_s)
{
    bool known = interval_s > 0.0 && interval_s < INTERVAL_MAX_S;
    return iw_time_from_seconds(SILENCE_INTERVALS * (known ? interval_s : INTERVAL_MAX_S));
}

static iw_time earliest_time(const iw_aligner *self)
{
    iw_time earliest = IW_NO_EPOCH;
    for (size_t i = 0; i < self->queues.count; i++) {
        const iw_report *report = head(queue_at(self, i));
        if (report != NULL && report->time < earliest) {
            earliest = report->time;
        }
    }
    return earliest;
}

static bool is_awaited(const iw_aligner *self, const queue *station, iw_time time)
{
    if (station->count > 0 || station->ended) {
        return false;
    }
    if (self->deadline == 0 || self->taken_time == 0) {
        return true;
    }
    iw_time since = time - station->heard_time;
    bool due = station->interval_s > INTERVAL_MAX_S || iw_time_to_seconds(since) >= station->interval_s;
    return due && since <= iw_silence_limit(station->interval_s);
}

static bool is_complete(const iw_aligner *self, iw_time time)
{
    for (size_t i = 0; i < self->queues.count; i++) {
        if (is_awaited(self, queue_at(self, i), time)) {
            return false;
        }
    }
    /* Without a roster, only the first epoch's deadline tells who is there. */
    return self->deadline == 0 || self->has_roster || self->taken_time != 0;
}

bool iw_aligner_ready(const iw_aligner *self, iw_time now, iw_time *time)
{
    *time = earliest_time(self);
    if (*time == IW_NO_EPOCH) {
        return false;
    }
    if (self->deadline == 0) {
        return is_complete(self, *time);
    }
    return now >= *time + self->deadline || (now >= *time && is_complete(self, *time));
}

iw_aligned_epoch iw_aligner_take(iw_aligner *self)
{
    self->taken_time = earliest_time(self);
    self->epoch = iw_reserve(self->epoch, &self->epoch_capacity, self->queues.count, sizeof(void *));
    size_t count = 0;
    for (size_t i = 0; i < self->queues.count; i++) {
        queue *station = queue_at(self, i);
        const iw_report *report = head(station);
        if (report != NULL && report->time == self->taken_time) {
            self->epoch[count++] = report;
            station->count--;
            /* An emptied queue starts again at its first slot, so that the others need no memory. */
            station->first = station->count == 0 ? 0 : (station->first + 1) % IW_ALIGNER_QUEUE_SIZE;
        }
    }
    return (iw_aligned_epoch){self->taken_time, self->epoch, count};
}

void iw_aligner_pass(iw_aligner *self, const iw_aligned_epoch *epoch)
{
    self->taken_time = epoch->time;
    for (size_t i = 0; i < epoch->report_count; i++) {
        queue *station = queue_of(self, epoch->reports[i]->station);
        station->heard_time = epoch->time;
        station->interval_s = epoch->reports[i]->interval_s;
    }
}

bool iw_aligner_finished(const iw_aligner *self)
{
    for (size_t i = 0; i < self->queues.count; i++) {
        if (queue_at(self, i)->count > 0 || !queue_at(self, i)->ended) {
            return false;
        }
    }
    return true;
}

void iw_aligner_list_waiting(const iw_aligner *self, iw_places *stations)
{
    for (size_t i = 0; i < self->queues.count; i++) {
        const iw_report *report = head(queue_at(self, i));
        iw_error repeated;
        if (report != NULL) {
            iw_places_add(stations, report->station, report->position, &repeated);
        }
    }
}
