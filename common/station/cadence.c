#include "station/cadence.h"

#define MILLISECOND (IW_SECOND / 1000)
#define GAP_STEPS 1.5

/* Receivers that do not steer their clocks tag epochs some milliseconds off. */
static iw_time snapped(iw_time tag)
{
    const iw_time grid = 100 * MILLISECOND;
    const iw_time reach = 25 * MILLISECOND;
    iw_time nearest = (tag + grid / 2) / grid * grid;
    return tag > nearest - reach && tag < nearest + reach ? nearest : tag;
}

/* The lower median of the latest steps: it ignores a gap or a stray epoch, yet follows a new interval. */
static iw_time usual_step(const iw_time *steps, size_t count)
{
    iw_time usual = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        size_t no_longer = 0;
        for (size_t j = 0; j < count; j++) {
            no_longer += steps[j] <= steps[i];
        }
        if (2 * no_longer >= count && steps[i] < usual) {
            usual = steps[i];
        }
    }
    return usual;
}

bool iw_cadence_advance(iw_cadence *self, iw_time tag)
{
    iw_time time = snapped(tag);
    if (self->epoch_count > 0) {
        if (time <= self->time) {
            return false;
        }
        self->steps[(self->epoch_count - 1) % IW_CADENCE_STEPS] = time - self->time;
        size_t known = self->epoch_count < IW_CADENCE_STEPS ? self->epoch_count : IW_CADENCE_STEPS;
        double usual_s = iw_time_to_seconds(usual_step(self->steps, known));
        double step_s = iw_time_to_seconds(time - self->time);
        self->after_gap = step_s > GAP_STEPS * usual_s || step_s > IW_INTERVAL_MAX_S + 0.5;
        self->interval_s = self->after_gap ? usual_s : step_s;
    }
    self->time = time;
    self->epoch_count++;
    return true;
}
