#include "engine/stuck_values.h"

#include <math.h>

static const double SURPRISE = 18.4; /* a chance of 1e-8 */
static const double PRIOR_COUNT = 20.0, PRIOR_REPEATS = 4.0;
static const double REMEMBERED_COUNT = 20000.0;
/* A high satellite repeats more often than the mean. The limit keeps a dead station from teaching its way in.
 */
static const double CHANCE_MARGIN = 3.0, CHANCE_MIN = 0.002, CHANCE_MAX = 0.7;
static const double CHANCE_WHEN_STUCK = 0.95;

void iw_stuck_values_add(iw_stuck_values *self, iw_sat sat, double value)
{
    bool repeats = value == self->latest[sat] || value == 0.0;
    self->latest[sat] = value;
    self->runs[sat] = repeats ? (uint8_t)(self->runs[sat] + (self->runs[sat] < UINT8_MAX)) : 0;
    self->count++;
    self->repeats += repeats;
    self->longest_run = self->runs[sat] > self->longest_run ? self->runs[sat] : self->longest_run;
}

bool iw_stuck_values_judge(iw_stuck_values *self)
{
    double share = (self->past_repeats + PRIOR_REPEATS) / (self->past_count + PRIOR_COUNT);
    double chance = fmin(CHANCE_MIN + CHANCE_MARGIN * share, CHANCE_MAX);
    /* Page's cumulative sum. */
    self->evidence += (double)self->repeats * log(CHANCE_WHEN_STUCK / chance) +
                      (double)(self->count - self->repeats) * log((1.0 - CHANCE_WHEN_STUCK) / (1.0 - chance));
    self->evidence = fmax(0.0, fmin(self->evidence, SURPRISE));
    bool stuck = self->evidence >= SURPRISE || -(double)self->longest_run * log(chance) >= SURPRISE;
    if (!stuck) {
        double kept = 1.0 - (double)self->count / REMEMBERED_COUNT;
        self->past_count = kept * self->past_count + (double)self->count;
        self->past_repeats = kept * self->past_repeats + (double)self->repeats;
    }
    self->count = self->repeats = self->longest_run = 0;
    return stuck;
}
