#include "gradient/crossing.h"

#include "base/memory.h"

enum {
    ONSET_STEPS = 3,   /* seen before the wall, for its start to be known */
    PASSED_STEPS = 2,  /* off the wall, for it to have passed */
    TAIL_STEPS = 8,    /* kept after it, for correlation */
    MISSING_STEPS = 3, /* in a row, that are bridged */
    STEPS_MAX = 512,
};
static const double ON_WALL_SHARE = 0.25; /* of the running level */
static const double LEVEL_GAIN = 0.3;
static const double MISTAKABLE_SHARE = 0.4;
static const double NEGLIGIBLE_SHARE = 0.3;
static const double BACKGROUND_LIMITS = 2.0; /* times the threshold */

static void append(iw_crossing *self, const iw_step *step)
{
    /* Room for its tail and no more: crossings are half of a large network's memory. */
    if (self->count == self->capacity) {
        self->capacity = self->end + TAIL_STEPS;
        self->steps = iw_resize(self->steps, self->capacity, sizeof *step);
    }
    self->steps[self->count++] = *step;
}

iw_crossing *iw_crossing_new(const iw_station_label *station, const iw_step *lead, size_t lead_count,
                             const iw_step *detecting, double baseline_mm_s)
{
    iw_crossing *self = iw_allocate(1, sizeof *self);
    *self = (iw_crossing){.station = *station,
                          .sign = detecting->detection,
                          .has_onset = lead_count >= ONSET_STEPS &&
                                       lead[lead_count - 1].detection != detecting->detection,
                          .baseline_mm_s = baseline_mm_s,
                          .last_detection = detecting->end,
                          .first = lead_count,
                          .end = lead_count + 1,
                          .holders = 1};
    for (size_t i = 0; i < lead_count; i++) {
        append(self, &lead[i]);
    }
    append(self, detecting);
    self->level_mm_s = fabs(iw_crossing_excess_mm_s(self, self->first));
    return self;
}

iw_crossing *iw_crossing_hold(iw_crossing *self)
{
    self->holders++;
    return self;
}

void iw_crossing_release(iw_crossing *self)
{
    if (--self->holders == 0) {
        free(self->steps);
        free(self);
    }
}

static bool is_interrupted(const iw_crossing *self, iw_time time)
{
    const iw_step *last = &self->steps[self->count - 1];
    return time - last->end > MISSING_STEPS * (last->end - last->start);
}

void iw_crossing_notice_time(iw_crossing *self, iw_time now)
{
    if (self->state == IW_CROSSING_OPEN && (is_interrupted(self, now) || self->count == STEPS_MAX)) {
        self->state = IW_CROSSING_CUT;
    }
}

void iw_crossing_extend(iw_crossing *self, const iw_step *step)
{
    iw_crossing_notice_time(self, step->start);
    if (self->state == IW_CROSSING_CUT || is_interrupted(self, step->start) ||
        self->count - self->end >= TAIL_STEPS) {
        return;
    }
    append(self, step);
    if (self->state != IW_CROSSING_OPEN) {
        return;
    }
    double excess_mm_s = iw_crossing_excess_mm_s(self, self->count - 1);
    bool ends = step->detection == -self->sign || iw_crossing_is_overtaken(self, step);
    if (step->detection == self->sign && !ends) {
        self->last_detection = step->end;
    }
    if (!ends && excess_mm_s > fmax(ON_WALL_SHARE * self->level_mm_s, 0.5 * step->threshold.limit_mm_s)) {
        self->end = self->count;
        self->level_mm_s += LEVEL_GAIN * (excess_mm_s - self->level_mm_s);
    } else if (ends || self->count - self->end >= PASSED_STEPS) {
        self->state = IW_CROSSING_PASSED;
    }
}

bool iw_crossing_is_overtaken(const iw_crossing *self, const iw_step *step)
{
    double limit_mm_s = step->threshold.limit_mm_s;
    return self->end - self->first >= ONSET_STEPS && self->level_mm_s <= BACKGROUND_LIMITS * limit_mm_s &&
           self->sign * (step->rate_mm_s - self->baseline_mm_s) > 2.0 * self->level_mm_s + limit_mm_s;
}

bool iw_crossing_follows_calm(const iw_crossing *self)
{
    return self->forerunners_mm_s[0] <= NEGLIGIBLE_SHARE * self->level_mm_s;
}

bool iw_crossing_is_lone(const iw_crossing *self)
{
    return self->has_past && self->forerunners_mm_s[1] <= NEGLIGIBLE_SHARE * self->level_mm_s &&
           self->before_mm_s <= MISTAKABLE_SHARE * self->level_mm_s;
}

double iw_crossing_excess_mm_s(const iw_crossing *self, size_t index)
{
    return self->sign * (self->steps[index].rate_mm_s - self->baseline_mm_s);
}

/* Time on the wall in the step at an edge and in its outer neighbour, given the inner neighbour's rate. */
static iw_time time_on_wall(const iw_crossing *self, size_t outer, size_t edge, size_t inner)
{
    double full_mm_s = fmax(iw_crossing_excess_mm_s(self, edge), iw_crossing_excess_mm_s(self, inner));
    double partial_mm_s = iw_crossing_excess_mm_s(self, edge);
    if (outer != edge) {
        partial_mm_s += fmax(0.0, iw_crossing_excess_mm_s(self, outer));
    }
    double steps = full_mm_s > 0.0 ? fmax(0.0, fmin(partial_mm_s / full_mm_s, 2.0)) : 1.0;
    return iw_time_from_seconds(steps * iw_step_span_s(&self->steps[edge]));
}

iw_time iw_crossing_entry(const iw_crossing *self)
{
    size_t edge = self->first;
    return self->steps[edge].end -
           time_on_wall(self, edge > 0 ? edge - 1 : edge, edge, edge + 1 < self->end ? edge + 1 : edge);
}

iw_time iw_crossing_exit(const iw_crossing *self)
{
    size_t edge = self->end - 1;
    if (self->state != IW_CROSSING_PASSED) {
        return self->steps[edge].end;
    }
    return self->steps[edge].start + time_on_wall(self, edge + 1, edge, edge > self->first ? edge - 1 : edge);
}

iw_vector iw_crossing_pierce_km(const iw_crossing *self, iw_time time)
{
    const iw_step *step = self->steps;
    while (step->end < time && step + 1 < self->steps + self->count) {
        step++;
    }
    double share = iw_time_to_seconds(time - step->start) / iw_step_span_s(step);
    return iw_add_scaled(step->start_km, share, iw_difference(step->end_km, step->start_km));
}
