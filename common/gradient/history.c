#include "gradient/history.h"

#include <string.h>

#include "base/memory.h"

/* A stretch may last this share of its age, and the newest at least SHORTEST. */
enum {
    AGES_PER_STRETCH = 5,
    GROWTH = 4, /* not by doubling, as a large network has 50,000 histories */
};
static const iw_time SHORTEST = 30 * IW_SECOND;
static const double SPREAD_MAX_M_S = 12.0;

static double spread_about(const iw_stretch *part, iw_vector velocity_m_s)
{
    return part->velocity_spread_m_s + iw_length(iw_difference(part->velocity_m_s, velocity_m_s));
}

static bool merge(iw_stretch *older, const iw_stretch *newer, iw_time longest)
{
    if (older->end != newer->start || newer->end - older->start > longest) {
        return false;
    }
    iw_vector velocity_m_s = iw_velocity_m_s(older->start_km, newer->end_km, newer->end - older->start);
    double spread_m_s = fmax(spread_about(older, velocity_m_s), spread_about(newer, velocity_m_s));
    if (spread_m_s > SPREAD_MAX_M_S) {
        return false;
    }
    older->end = newer->end;
    older->end_km = newer->end_km;
    older->velocity_m_s = velocity_m_s;
    older->velocity_spread_m_s = spread_m_s;
    older->rate_max_mm_s = fmax(older->rate_max_mm_s, newer->rate_max_mm_s);
    older->obliquity_min = fmin(older->obliquity_min, newer->obliquity_min);
    older->obliquity_change_max_per_s =
        fmax(older->obliquity_change_max_per_s, newer->obliquity_change_max_per_s);
    older->interval_s = fmax(older->interval_s, newer->interval_s);
    return true;
}

/* Leaves room for one more stretch. Forgetting can only raise a bound. */
static void compact(iw_history *self, iw_time now, iw_time memory)
{
    size_t kept = 0;
    for (size_t i = self->count == IW_STRETCHES_MAX ? 1 : 0; i < self->count; i++) {
        const iw_stretch *next = &self->stretches[i];
        iw_time age = now - next->end;
        if (age <= memory &&
            (kept == 0 || !merge(&self->stretches[kept - 1], next, age / AGES_PER_STRETCH))) {
            memmove(&self->stretches[kept++], next, sizeof *next);
        }
    }
    self->count = kept;
}

void iw_history_add(iw_history *self, const iw_step *sample, double sigmas, double memory_s)
{
    const iw_threshold *quiet = &sample->threshold;
    iw_stretch stretch = {
        .start = sample->start,
        .end = sample->end,
        .start_km = sample->start_km,
        .end_km = sample->end_km,
        .velocity_m_s = iw_velocity_m_s(sample->start_km, sample->end_km, sample->end - sample->start),
        .rate_max_mm_s = fabs(sample->rate_mm_s - quiet->mean_mm_s) + sigmas * quiet->sigma_mm_s,
        .obliquity_min = sample->obliquity,
        .obliquity_change_max_per_s = sample->obliquity_change_per_s,
        .interval_s = iw_step_span_s(sample),
    };
    if (self->count > 0 && merge(&self->stretches[self->count - 1], &stretch, SHORTEST)) {
        return;
    }
    if (self->count % 4 == 0) { /* often enough, and always when full */
        compact(self, sample->end, iw_time_from_seconds(memory_s));
    }
    if (self->count == self->capacity) {
        self->capacity += GROWTH;
        self->stretches = iw_resize(self->stretches, self->capacity, sizeof stretch);
    }
    self->stretches[self->count++] = stretch;
}

_Static_assert(IW_STRETCHES_MAX % 4 == 0, "a full history must be compacted");
