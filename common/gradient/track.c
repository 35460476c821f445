#include "gradient/track.h"

#include <string.h>

#include "base/memory.h"
#include "gradient/bound/assumptions.h"

static const iw_time SLIP_BURST = 5 * IW_MINUTE; /* two slips this close are a burst */
static const iw_time LONE_SPAN = 30 * IW_MINUTE;
static const iw_time PAST_SHORTEST = 3 * IW_MINUTE;
enum {
    CACHE_LINE_SIZE = 64,
    BASELINE_STEPS = 8,
    BASELINE_LAG_STEPS = 2, /* a wall may start before it is detected */
};

iw_track *iw_track_new(const iw_station_label *station)
{
    iw_track *self = iw_allocate(1, sizeof *self);
    self->station = *station;
    self->sample_time = self->fresh_until = IW_NEVER;
    self->last_detection = self->last_slip = self->last_lock_trouble = IW_NEVER;
    return self;
}

static void forget_oldest_crossing(iw_track *self)
{
    iw_crossing_release(self->crossings[0]);
    self->crossing_count--;
    for (size_t i = 0; i < self->crossing_count; i++) {
        self->crossings[i] = self->crossings[i + 1];
    }
}

void iw_track_destroy(iw_track *self)
{
    if (self == NULL) {
        return;
    }
    while (self->crossing_count > 0) {
        forget_oldest_crossing(self);
    }
    free(self->history.stretches);
    free(self);
}

static bool is_on_a_wall(const iw_track *self)
{
    return self->crossing_count > 0 && self->crossings[self->crossing_count - 1]->state == IW_CROSSING_OPEN;
}

static void start_crossing(iw_track *self, const iw_step *step, bool overtakes)
{
    if (self->crossing_count == IW_TRACK_CROSSINGS_MAX) {
        forget_oldest_crossing(self);
    }
    double baseline_mm_s = self->quiet_steps > 0 ? self->baseline_mm_s : step->threshold.mean_mm_s;
    iw_crossing *crossing =
        iw_crossing_new(&self->station, self->lead, self->lead_count, step, baseline_mm_s);
    crossing->has_onset |= overtakes;
    crossing->has_past =
        self->history.count > 0 && step->start - self->history.stretches[0].start >= PAST_SHORTEST;
    for (size_t i = 0; i < self->crossing_count; i++) {
        const iw_crossing *earlier = self->crossings[i];
        if (earlier->end - earlier->first > 1 && step->end - earlier->last_detection <= LONE_SPAN) {
            double *highest_mm_s = crossing->forerunners_mm_s;
            highest_mm_s[1] = fmax(highest_mm_s[1], fmin(highest_mm_s[0], earlier->level_mm_s));
            highest_mm_s[0] = fmax(highest_mm_s[0], earlier->level_mm_s);
            crossing->before_mm_s =
                fmax(crossing->before_mm_s, earlier->sign == crossing->sign ? earlier->level_mm_s : 0.0);
        }
    }
    self->crossings[self->crossing_count++] = crossing;
}

static void learn_baseline(iw_track *self)
{
    if (self->lead_count <= BASELINE_LAG_STEPS || is_on_a_wall(self)) {
        return;
    }
    const iw_step *step = &self->lead[self->lead_count - 1 - BASELINE_LAG_STEPS];
    const iw_crossing *latest = self->crossing_count > 0 ? self->crossings[self->crossing_count - 1] : NULL;
    if (latest == NULL || step->start > latest->steps[latest->end - 1].end) {
        self->quiet_steps += self->quiet_steps < BASELINE_STEPS;
        self->baseline_mm_s += (step->rate_mm_s - self->baseline_mm_s) / self->quiet_steps;
    }
}

static bool take_step(iw_track *self, const iw_step *step)
{
    if (self->lead_count > 0 && self->lead[self->lead_count - 1].end != step->start) {
        self->quiet_steps =
            step->start - self->lead[self->lead_count - 1].end > SLIP_BURST ? 0 : self->quiet_steps;
        self->lead_count = 0;
    }
    bool overtakes = is_on_a_wall(self) && self->lead_count == IW_LEAD_STEPS &&
                     iw_crossing_is_overtaken(self->crossings[self->crossing_count - 1], step);
    if (overtakes) {
        self->baseline_mm_s = self->lead[IW_LEAD_STEPS - 1 - BASELINE_LAG_STEPS].rate_mm_s;
        self->quiet_steps = 1;
    }
    for (size_t i = 0; i < self->crossing_count; i++) {
        iw_crossing_extend(self->crossings[i], step);
    }
    bool starts = step->detection != 0 && !is_on_a_wall(self);
    if (starts) {
        start_crossing(self, step, overtakes);
    }
    if (self->lead_count == IW_LEAD_STEPS) {
        memmove(self->lead, self->lead + 1, --self->lead_count * sizeof *step);
    }
    self->lead[self->lead_count++] = *step;
    learn_baseline(self);
    return starts;
}

/* Averages samples into `building`. True once it is long enough. */
static bool build_step(iw_step *building, const iw_step *sample)
{
    if (building->end != sample->start || building->end - building->start >= IW_STEP_SHORTEST) {
        *building = *sample;
    } else {
        double share = (double)(sample->end - sample->start) / (double)(sample->end - building->start);
        building->rate_mm_s += share * (sample->rate_mm_s - building->rate_mm_s);
        building->end = sample->end;
        building->end_km = sample->end_km;
        building->obliquity = fmin(building->obliquity, sample->obliquity);
        building->obliquity_change_per_s =
            fmax(building->obliquity_change_per_s, sample->obliquity_change_per_s);
    }
    return building->end - building->start >= IW_STEP_SHORTEST;
}

static int detection_of(const iw_step *step)
{
    double excess_mm_s = step->rate_mm_s - step->threshold.mean_mm_s;
    return (excess_mm_s > step->threshold.limit_mm_s) - (excess_mm_s < -step->threshold.limit_mm_s);
}

/* Without thresholds for the averages, the defaults serve. An average is never noisier than its samples. */
static void judge_average(iw_step *average, double elevation_deg, const iw_track_context *context)
{
    iw_threshold own = iw_threshold_at(context->step_thresholds, elevation_deg, iw_step_span_s(average));
    if (own.sigma_mm_s < average->threshold.sigma_mm_s) {
        average->threshold = own;
    }
    average->detection = detection_of(average);
}

static void take_sighting(iw_track *self, const iw_step *step, const iw_sample *sample,
                          const iw_track_context *context)
{
    if (sample->sight.elevation_deg >= IW_SIGHTING_MASK_DEG) {
        iw_sightings_take_step(context->sightings, &self->sighted, self->station.point, step,
                               context->settings->hold_s);
    }
}

static bool take_rate(iw_track *self, const iw_sample *sample, const iw_track_context *context)
{
    iw_step step = {
        .start = self->sample_time,
        .end = context->time,
        .start_km = iw_scaled(self->sample.sight.pierce, IW_SHELL_RADIUS_KM),
        .end_km = iw_scaled(sample->sight.pierce, IW_SHELL_RADIUS_KM),
        .obliquity = fmin(sample->sight.obliquity, self->sample.sight.obliquity),
        .rate_mm_s = sample->rate_mm_s,
        .threshold = iw_threshold_at(context->thresholds, sample->sight.elevation_deg, context->interval_s),
    };
    step.obliquity_change_per_s =
        fabs(sample->sight.obliquity - self->sample.sight.obliquity) / step.obliquity / context->interval_s;
    step.detection = detection_of(&step);
    /* After a lost report the rate's starting point is unknown. */
    if (fabs(iw_step_span_s(&step) - context->interval_s) > 0.1 * context->interval_s) {
        if (step.detection != 0) {
            self->last_detection = context->time;
            step.start = step.end - iw_time_from_seconds(context->interval_s);
            step.start_km = step.end_km;
            take_sighting(self, &step, sample, context);
        }
        return false;
    }
    if (!build_step(&self->building, &step)) {
        return false;
    }
    if (self->building.start != step.start) {
        judge_average(&self->building, sample->sight.elevation_deg, context);
    }
    self->last_detection = self->building.detection != 0 ? context->time : self->last_detection;
    iw_history_add(&self->history, &self->building, context->sigmas, context->settings->memory_s);
    take_sighting(self, &self->building, sample, context);
    return take_step(self, &self->building);
}

/* A lone slip only leaves a gap in the history; a burst, or a satellite lost high in the sky, is
 * scintillation. */
static void watch_lock(iw_track *self, const iw_sample *sample, const iw_track_context *context)
{
    bool slipped = sample->flag == IW_RATE_SLIP;
    bool lost = sample->flag == IW_RATE_UNTRACKED && self->sample.flag != IW_RATE_UNTRACKED;
    bool still_lost = sample->flag == IW_RATE_UNTRACKED && self->last_lock_trouble == self->sample_time &&
                      context->time - self->last_slip <= SLIP_BURST;
    if (sample->sight.elevation_deg < context->settings->lock_elevation_deg) {
        return;
    }
    if (lost || still_lost || (slipped && context->time - self->last_slip <= SLIP_BURST)) {
        self->last_lock_trouble = context->time;
        iw_sightings_take_lost_lock(context->sightings, &self->sighted, self->station.point, &sample->sight,
                                    context->time);
    }
    if (slipped || lost) {
        self->last_slip = context->time;
    }
}

void iw_track_prefetch(const iw_track *self)
{
    for (size_t offset = 0; offset < offsetof(iw_track, lead); offset += CACHE_LINE_SIZE) {
        __builtin_prefetch((const char *)self + offset);
    }
    __builtin_prefetch(&self->last_lock_trouble);
    if (self->history.count > 0) {
        const iw_stretch *newest = &self->history.stretches[self->history.count - 1];
        __builtin_prefetch(&newest->start);
        __builtin_prefetch(&newest->velocity_m_s);
        __builtin_prefetch(&newest->interval_s);
    }
}

bool iw_track_add(iw_track *self, const iw_sample *sample, const iw_track_context *context)
{
    watch_lock(self, sample, context);
    bool has_rate = sample->flag == IW_RATE_OK && isfinite(sample->rate_mm_s) && context->interval_s > 0.0;
    bool starts = has_rate && take_rate(self, sample, context);
    if (!has_rate || self->sample_time == IW_NEVER) {
        self->arc_start = context->time;
    }
    self->sample = *sample;
    self->sample_time = context->time;
    self->fresh_until = has_rate ? context->time + iw_time_from_seconds(context->interval_s) : IW_NEVER;
    return starts;
}

void iw_track_notice_time(iw_track *self, iw_time now, double memory_s)
{
    if (self->crossing_count == 0) {
        return;
    }
    iw_crossing_notice_time(self->crossings[self->crossing_count - 1], now);
    const iw_crossing *oldest = self->crossings[0];
    if (iw_time_to_seconds(now - oldest->steps[oldest->count - 1].end) > memory_s) {
        forget_oldest_crossing(self);
    }
}

bool iw_track_is_fresh(const iw_track *self, iw_time now)
{
    return now < self->fresh_until;
}

bool iw_track_level(const iw_track *self, iw_time now, iw_trusted_level *level)
{
    return self != NULL && iw_track_is_fresh(self, now) &&
           iw_trusted_level_of(&self->sample, self->sample_time - self->arc_start, level);
}

iw_time iw_track_last_unexplained(const iw_track *self)
{
    iw_time covered = IW_NEVER;
    iw_time last = IW_NEVER;
    for (size_t i = 0; i < self->crossing_count; i++) {
        const iw_crossing *crossing = self->crossings[i];
        /* An open crossing also covers the samples of the step that is being built. */
        covered = crossing->state == IW_CROSSING_OPEN && self->building.detection != -crossing->sign
                      ? self->sample_time
                      : crossing->last_detection;
        if (!crossing->explained) {
            last = crossing->last_detection;
        }
    }
    return self->last_detection > covered ? self->last_detection : last;
}
