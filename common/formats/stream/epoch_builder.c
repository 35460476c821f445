#include "formats/stream/epoch_builder.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "gnss/signal.h"

/* A message older than this is a step of the sender's clock, and starts an epoch like any other. */
#define LATE_MAX (30 * IW_SECOND)

/* A signal not seen before may continue one in the file before, at most this long ago. */
#define UNSEEN_FOR_S 30.0

typedef struct {
    iw_time seen;
    float lock_s;
    int rank, ambiguity;
    char name[IW_SIGNAL_NAME_SIZE];
} lock;

struct iw_epoch_builder {
    iw_epoch epochs[2]; /* one message can close the epoch before it and its own */
    size_t opened_count, closed_count, taken_count;
    iw_time time;
    /* Legacy messages and MSM each say "no more follow", so an epoch is whole at as many ends as the last
     * had. */
    int ends, expected_ends;
    bool is_late;
    uint64_t late_count;
    lock fresh[IW_SATS_IN_VIEW_MAX][IW_SIGNALS_MAX]; /* beside the open epoch's signals */
    lock known[IW_SAT_COUNT][IW_SIGNALS_MAX];
    int channels[IW_SAT_NUMBER_MAX];
};

iw_epoch_builder *iw_epoch_builder_new(void)
{
    iw_epoch_builder *self = iw_allocate(1, sizeof *self);
    for (size_t slot = 0; slot < IW_SAT_NUMBER_MAX; slot++) {
        self->channels[slot] = IW_GLONASS_CHANNEL_UNKNOWN;
    }
    return self;
}

void iw_epoch_builder_destroy(iw_epoch_builder *self)
{
    free(self);
}

static iw_epoch *open_epoch(iw_epoch_builder *self)
{
    return self->opened_count > self->closed_count ? &self->epochs[self->closed_count % 2] : NULL;
}

/* The signal's own record, else the one unused for longest. */
static lock *find_lock(lock known[IW_SIGNALS_MAX], const char *name)
{
    lock *oldest = known;
    for (lock *one = known; one < known + IW_SIGNALS_MAX; one++) {
        if (memcmp(one->name, name, IW_SIGNAL_NAME_SIZE) == 0) {
            return one;
        }
        oldest = one->seen < oldest->seen ? one : oldest;
    }
    return oldest;
}

/* Lock is kept only if the lock time covers the whole span since the signal was last seen. */
static bool has_lost_lock(const lock *before, const lock *now)
{
    if (memcmp(before->name, now->name, IW_SIGNAL_NAME_SIZE) != 0) {
        return now->lock_s < UNSEEN_FOR_S;
    }
    const double rounding = 0.98;
    double unseen_s = iw_time_to_seconds(now->seen - before->seen);
    return unseen_s <= 0.0 || now->lock_s < rounding * unseen_s || now->lock_s < before->lock_s ||
           now->rank != before->rank || now->ambiguity != before->ambiguity;
}

void iw_epoch_builder_flush(iw_epoch_builder *self)
{
    iw_epoch *epoch = open_epoch(self);
    if (epoch == NULL) {
        return;
    }
    epoch->time = self->time;
    for (size_t row = 0; row < epoch->count; row++) {
        iw_observation *one = &epoch->observations[row];
        for (size_t index = 0; index < one->signal_count; index++) {
            lock *now = &self->fresh[row][index];
            lock *before = find_lock(self->known[one->sat], now->name);
            now->seen = epoch->time;
            one->signals[index].lost_lock = has_lost_lock(before, now);
            *before = *now;
            iw_signal_tune(&one->signals[index], iw_sat_system(one->sat),
                           iw_epoch_builder_channel(self, one->sat));
        }
    }
    self->closed_count++;
}

bool iw_epoch_builder_begin(iw_epoch_builder *self, iw_time time)
{
    self->is_late = self->opened_count > 0 && time < self->time && time >= self->time - LATE_MAX;
    self->late_count += self->is_late;
    if (!self->is_late && (self->opened_count == 0 || time != self->time)) {
        iw_epoch_builder_flush(self);
        self->opened_count++;
        open_epoch(self)->count = 0;
        self->time = time;
        self->expected_ends = self->ends;
        self->ends = 0;
    }
    return !self->is_late && open_epoch(self) != NULL;
}

void iw_epoch_builder_end(iw_epoch_builder *self, bool more_follow)
{
    const int ends_max = 100;
    if (!self->is_late && !more_follow && self->ends < ends_max && ++self->ends == self->expected_ends) {
        iw_epoch_builder_flush(self);
    }
}

static size_t find_row(iw_epoch *epoch, iw_sat sat)
{
    for (size_t row = epoch->count; row-- > 0;) {
        if (epoch->observations[row].sat == sat) {
            return row;
        }
    }
    if (epoch->count == IW_SATS_IN_VIEW_MAX) {
        return IW_SATS_IN_VIEW_MAX;
    }
    epoch->observations[epoch->count].sat = sat;
    epoch->observations[epoch->count].signal_count = 0;
    return epoch->count++;
}

static bool has_room_for(const iw_observation *observation, const char *code)
{
    for (size_t index = 0; index < observation->signal_count; index++) {
        if (memcmp(observation->signals[index].name + 1, code, 2) == 0) {
            return false;
        }
    }
    return observation->signal_count < IW_SIGNALS_MAX;
}

void iw_epoch_builder_add(iw_epoch_builder *self, const iw_measurement *measurement)
{
    const double range_max = 1e10;
    iw_epoch *epoch = open_epoch(self);
    size_t row =
        fabs(measurement->phase) < range_max ? find_row(epoch, measurement->sat) : IW_SATS_IN_VIEW_MAX;
    if (row == IW_SATS_IN_VIEW_MAX) {
        return;
    }
    iw_observation *one = &epoch->observations[row];
    const char *code = measurement->code;
    if (measurement->rank > self->fresh[row][0].rank) {
        one->signal_count = 0;
    }
    if ((one->signal_count > 0 && measurement->rank < self->fresh[row][0].rank) || !has_room_for(one, code)) {
        return;
    }
    bool has_code = measurement->code_m > 0.0 && measurement->code_m < range_max;
    self->fresh[row][one->signal_count] = (lock){.lock_s = (float)measurement->lock_s,
                                                 .rank = measurement->rank,
                                                 .ambiguity = measurement->ambiguity,
                                                 .name = {'L', code[0], code[1]}};
    iw_signal *signal = &one->signals[one->signal_count++];
    *signal = (iw_signal){.name = {'L', code[0], code[1]},
                          .phase_is_metres = measurement->phase_is_metres,
                          .phase_cycles = measurement->phase,
                          .code_m = has_code ? measurement->code_m : NAN};
    if (has_code) {
        signal->code_name[0] = 'C';
        memcpy(signal->code_name + 1, code, 2);
    }
}

iw_epoch *iw_epoch_builder_take(iw_epoch_builder *self)
{
    while (self->taken_count < self->closed_count) {
        iw_epoch *epoch = &self->epochs[self->taken_count++ % 2];
        if (epoch->count > 0) {
            return epoch;
        }
    }
    return NULL;
}

void iw_epoch_builder_correct_day(iw_epoch_builder *self, iw_time time)
{
    self->time = iw_time_nearest(self->time, IW_DAY, time);
}

void iw_epoch_builder_set_channel(iw_epoch_builder *self, iw_sat sat, int channel)
{
    if (iw_sat_system(sat) == IW_GLONASS && iw_band_frequency_hz(IW_GLONASS, 1, channel) > 0.0) {
        self->channels[iw_sat_number(sat) - 1] = channel;
    }
}

int iw_epoch_builder_channel(const iw_epoch_builder *self, iw_sat sat)
{
    return self->channels[iw_sat_number(sat) - 1];
}

uint64_t iw_epoch_builder_late_count(const iw_epoch_builder *self)
{
    return self->late_count;
}
