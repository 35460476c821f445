#include "formats/epoch_reader.h"

#include "base/log.h"
#include "base/memory.h"
#include "gnss/signal.h"
#include "gnss/thinning.h"

/* Two files' tags this close are one epoch, written with and without the clock offset. */
#define SAME_EPOCH (5 * IW_SECOND / 1000)

enum {
    OVERLAPPING_MAX = 100, /* each is held open */
};

typedef struct {
    const iw_recording *recording;
    iw_cursor *cursor;
    bool was_used; /* its present epoch */
    long unused_count;
} source;

struct iw_epoch_reader {
    const iw_catalogue *catalogue;
    const iw_recording *recordings;
    size_t recording_count, opened_count;
    source *sources; /* those now open, the preferred first */
    size_t source_count;
    iw_time last_time;
    int header_channels[IW_SAT_NUMBER_MAX]; /* from any station's header */
    bool lacks_channel[IW_SAT_NUMBER_MAX];
    iw_thinning thinning;
};

iw_epoch_reader *iw_epoch_reader_join(const iw_catalogue *catalogue, const iw_recording *recordings,
                                      size_t count)
{
    iw_epoch_reader *self = iw_allocate(1, sizeof *self);
    self->catalogue = catalogue;
    self->recordings = recordings;
    self->recording_count = count;
    self->sources = iw_allocate(count, sizeof(source));
    self->last_time = INT64_MIN;
    self->thinning.interval = catalogue->interval;
    for (size_t slot = 0; slot < IW_SAT_NUMBER_MAX; slot++) {
        int channel = IW_GLONASS_CHANNEL_UNKNOWN;
        for (size_t index = 0; index < catalogue->count && channel == IW_GLONASS_CHANNEL_UNKNOWN; index++) {
            channel = catalogue->recordings[index].header.glonass_channels[slot];
        }
        self->header_channels[slot] = channel;
    }
    return self;
}

void iw_epoch_reader_destroy(iw_epoch_reader *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t index = 0; index < self->source_count; index++) {
        iw_cursor_destroy(self->sources[index].cursor);
    }
    free(self->sources);
    free(self);
}

static bool share_interval(const iw_recording *a, const iw_recording *b)
{
    return llabs(a->interval - b->interval) <= SAME_EPOCH;
}

static bool is_preferred(const iw_recording *a, const iw_recording *b)
{
    return share_interval(a, b) ? a->header.rank > b->header.rank : a->interval < b->interval;
}

static iw_time time_of(const source *one)
{
    return iw_cursor_epoch(one->cursor)->time;
}

/* Moves each source past what has been given out, and closes those that end. */
static void catch_up(iw_epoch_reader *self)
{
    size_t kept = 0;
    for (size_t index = 0; index < self->source_count; index++) {
        source one = self->sources[index];
        while (iw_cursor_epoch(one.cursor) != NULL && time_of(&one) <= self->last_time + SAME_EPOCH) {
            one.unused_count += !one.was_used;
            one.was_used = false;
            iw_cursor_advance(one.cursor);
        }
        if (iw_cursor_epoch(one.cursor) != NULL) {
            self->sources[kept++] = one;
            continue;
        }
        if (one.unused_count > 0) {
            iw_log(IW_LOG_NOTE, "%s: another file of %s covers %ld of its epochs, which are read once",
                   one.recording->name, one.recording->station, one.unused_count);
        }
        iw_cursor_destroy(one.cursor);
    }
    self->source_count = kept;
}

/* The earliest epoch, except that a file only fills the gaps of one that is preferred: files that took turns
 * would change the pair of signals at every epoch. */
static source *choose_source(iw_epoch_reader *self)
{
    source *chosen = NULL;
    for (source *one = self->sources; one < self->sources + self->source_count; one++) {
        if (chosen == NULL || time_of(one) < time_of(chosen) - SAME_EPOCH) {
            chosen = one;
        }
        if (iw_cursor_is_unbroken(one->cursor)) {
            break;
        }
    }
    return chosen;
}

static bool open_next_recording(iw_epoch_reader *self, iw_error *error)
{
    const iw_recording *recording = &self->recordings[self->opened_count++];
    if (self->source_count == OVERLAPPING_MAX) {
        return iw_fail_at(error, recording->name, 0,
                          "this is over the limit of %d files of %s that overlap in time", OVERLAPPING_MAX,
                          recording->station);
    }
    iw_cursor *cursor = iw_cursor_open(recording, error);
    if (cursor == NULL) {
        return false;
    }
    size_t place = self->source_count++;
    for (; place > 0 && is_preferred(recording, self->sources[place - 1].recording); place--) {
        self->sources[place] = self->sources[place - 1];
    }
    self->sources[place] = (source){.recording = recording, .cursor = cursor};
    return true;
}

/* Some archives keep each system in a file of its own. */
static bool add_other_systems(iw_epoch *epoch, const iw_epoch *other)
{
    bool has_system[IW_SYSTEM_COUNT] = {false};
    size_t own_count = epoch->count;
    for (size_t index = 0; index < own_count; index++) {
        has_system[iw_sat_system(epoch->observations[index].sat)] = true;
    }
    for (size_t index = 0; index < other->count && epoch->count < IW_SATS_IN_VIEW_MAX; index++) {
        if (!has_system[iw_sat_system(other->observations[index].sat)]) {
            epoch->observations[epoch->count++] = other->observations[index];
        }
    }
    return epoch->count > own_count;
}

static void fill_frequency(iw_epoch_reader *self, iw_sat sat, iw_time time, iw_signal *signal)
{
    int channel = iw_orbit_store_glonass_channel(self->catalogue->orbits, sat, time);
    int slot = iw_sat_number(sat) - 1;
    self->lacks_channel[slot] |= !iw_signal_tune(
        signal, IW_GLONASS, channel != IW_GLONASS_CHANNEL_UNKNOWN ? channel : self->header_channels[slot]);
}

static void fill_frequencies(iw_epoch_reader *self, iw_epoch *epoch)
{
    for (iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        for (size_t index = 0; iw_sat_system(one->sat) == IW_GLONASS && index < one->signal_count; index++) {
            if (one->signals[index].frequency_hz == 0.0) {
                fill_frequency(self, one->sat, epoch->time, &one->signals[index]);
            }
        }
    }
}

static void report_missing_channels(iw_epoch_reader *self)
{
    int count = 0;
    for (size_t slot = 0; slot < IW_SAT_NUMBER_MAX; slot++) {
        count += self->lacks_channel[slot];
        self->lacks_channel[slot] = false;
    }
    if (count > 0) {
        iw_log(IW_LOG_WARNING,
               "%s: %d GLONASS satellite%s skipped, as no header, message or navigation file gives the "
               "frequency channel",
               self->recordings[0].station, count, count == 1 ? " is" : "s are");
    }
}

static iw_epoch *take_epoch(iw_epoch_reader *self, source *chosen)
{
    iw_epoch *epoch = iw_cursor_epoch(chosen->cursor);
    chosen->was_used = true;
    for (source *one = self->sources; one < self->sources + self->source_count; one++) {
        if (one != chosen && time_of(one) == epoch->time &&
            share_interval(one->recording, chosen->recording)) {
            one->was_used = add_other_systems(epoch, iw_cursor_epoch(one->cursor));
        }
    }
    fill_frequencies(self, epoch);
    self->last_time = epoch->time;
    return epoch;
}

iw_read_status iw_epoch_reader_next(iw_epoch_reader *self, const iw_epoch **epoch, iw_error *error)
{
    for (;;) {
        catch_up(self);
        source *chosen = choose_source(self);
        bool has_unopened = self->opened_count < self->recording_count;
        if (chosen != NULL && (!has_unopened || self->recordings[self->opened_count].first_time >
                                                    time_of(chosen) + SAME_EPOCH)) {
            iw_epoch *taken = take_epoch(self, chosen);
            if (!iw_thinning_keep(&self->thinning, taken)) {
                continue;
            }
            *epoch = taken;
            return IW_READ_OK;
        }
        if (!has_unopened) {
            report_missing_channels(self);
            return IW_READ_END;
        }
        if (!open_next_recording(self, error)) {
            return IW_READ_FAILED;
        }
    }
}

double iw_epoch_reader_progress(const iw_epoch_reader *self)
{
    double done = (double)(self->opened_count - self->source_count);
    for (size_t index = 0; index < self->source_count; index++) {
        done += iw_cursor_progress(self->sources[index].cursor);
    }
    return done / (double)self->recording_count;
}
