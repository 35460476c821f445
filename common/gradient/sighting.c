#include "gradient/sighting.h"

#include "base/memory.h"
#include "gradient/bound/assumptions.h"

/* A line of sight that stays disturbed repeats its sighting this often, and sooner if its rate rises. The
 * wall moves by much less than IW_SIGHTING_RADIUS_KM meanwhile. */
static const iw_time REPEAT = 45 * IW_SECOND;
static const iw_time RUN_BREAK = 2 * IW_MINUTE;
static const int DIP_FLOOR_STEPS = 2; /* at most, between the fall and the rise */
static const double RATE_HEADROOM = 1.2;
/* Of a run's sightings, every second lasts twice as long as this, every fourth four times, and so on. */
static const double REPEAT_MEMORY_S = 600.0;

bool iw_sighting_is_sure(const iw_sighting *self)
{
    return self->kind != IW_SIGHTING_DETECTION || fabs(self->change_m) >= IW_DEEP_DETECTION_M;
}

static double memory_s(const iw_sighting *sighting, unsigned run, double hold_s)
{
    switch (sighting->kind) {
    case IW_SIGHTING_DETECTION:
        return iw_sighting_is_sure(sighting) ? fmax(hold_s, IW_LOCK_MEMORY_S) : hold_s;
    case IW_SIGHTING_LOCK:
        return IW_LOCK_MEMORY_S;
    case IW_SIGHTING_JUMP:
        return 0.0; /* its maker knows the interval */
    case IW_SIGHTING_WALL:
        break;
    }
    return run == 0 ? IW_WALL_MEMORY_S : fmin(IW_WALL_MEMORY_S, REPEAT_MEMORY_S * (run & -run));
}

static void append(iw_sightings *self, const iw_sighting *sighting)
{
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *sighting);
    self->items[self->count++] = *sighting;
}

static void add(iw_sightings *self, iw_sighting_memory *memory, iw_sighting sighting, double hold_s)
{
    iw_time elapsed = sighting.time - memory->reported;
    bool continues = elapsed <= RUN_BREAK && sighting.kind <= memory->kind;
    bool was_sure = memory->is_sure || !iw_sighting_is_sure(&sighting);
    if (continues && was_sure && elapsed < REPEAT && sighting.rate_max_mm_s <= memory->rate_max_mm_s) {
        return;
    }
    memory->run = continues ? memory->run + 1 : 0;
    memory->kind = continues ? memory->kind : sighting.kind;
    memory->reported = sighting.time;
    memory->is_sure = iw_sighting_is_sure(&sighting);
    sighting.rate_max_mm_s *= RATE_HEADROOM;
    memory->rate_max_mm_s = sighting.rate_max_mm_s;
    sighting.is_first = !continues;
    sighting.expires = sighting.time + iw_time_from_seconds(memory_s(&sighting, memory->run, hold_s));
    append(self, &sighting);
}

/* Adds a detection to its line of sight's run. Returns whether that is now a wall. */
static bool extend_run(iw_sighting_memory *memory, const iw_step *step, double excess_mm_s)
{
    iw_time span = step->end - step->start;
    bool is_strong = excess_mm_s >= IW_WALL_LIMITS * step->threshold.limit_mm_s;
    bool goes_on = step->detection * memory->change_m > 0.0 && step->start - memory->detected <= RUN_BREAK;
    bool ends_dip = step->detection > 0 && step->start - memory->fallen_until <= DIP_FLOOR_STEPS * span;
    bool is_steep = is_strong && (ends_dip || (goes_on && step->start - memory->strong_until <= span));
    memory->strong_until = is_strong ? step->end : memory->strong_until;
    memory->detected = step->end;
    memory->change_m =
        (goes_on ? memory->change_m : 0.0) + 1e-3 * step->detection * excess_mm_s * iw_step_span_s(step);
    memory->surplus_m = (goes_on ? memory->surplus_m : 0.0) +
                        1e-3 * fmin(excess_mm_s - step->threshold.limit_mm_s, step->threshold.limit_mm_s) *
                            iw_step_span_s(step);
    memory->fallen_until = memory->change_m <= -IW_DIP_M ? step->end : memory->fallen_until;
    return is_steep || memory->surplus_m >= IW_WALL_SURPLUS_M;
}

void iw_sightings_take_step(iw_sightings *self, iw_sighting_memory *memory, iw_vector station,
                            const iw_step *step, double hold_s)
{
    if (step->detection == 0) {
        return;
    }
    double excess_mm_s = fabs(step->rate_mm_s - step->threshold.mean_mm_s);
    bool is_wall = extend_run(memory, step, excess_mm_s);
    iw_sighting sighting = {
        .kind = is_wall ? IW_SIGHTING_WALL : IW_SIGHTING_DETECTION,
        .time = step->end,
        .station = station,
        .pierce_km = step->end_km,
        .velocity_m_s = iw_velocity_m_s(step->start_km, step->end_km, step->end - step->start),
        .rate_max_mm_s = excess_mm_s + step->threshold.limit_mm_s,
        .obliquity = step->obliquity,
        .change_m = memory->change_m,
    };
    add(self, memory, sighting, hold_s);
    if (!is_wall && iw_step_span_s(step) > IW_WALL_INTERVAL_MAX_S &&
        excess_mm_s >= IW_JUMP_LIMITS * step->threshold.limit_mm_s) {
        sighting.kind = IW_SIGHTING_JUMP;
        sighting.is_first = true;
        sighting.expires = 2 * step->end - step->start;
        append(self, &sighting);
    }
}

void iw_sightings_take_lost_lock(iw_sightings *self, iw_sighting_memory *memory, iw_vector station,
                                 const iw_sight *sight, iw_time time)
{
    add(self, memory,
        (iw_sighting){.kind = IW_SIGHTING_LOCK,
                      .time = time,
                      .station = station,
                      .pierce_km = iw_scaled(sight->pierce, IW_SHELL_RADIUS_KM),
                      .rate_max_mm_s = INFINITY,
                      .obliquity = sight->obliquity},
        0.0);
}

void iw_sightings_expire(iw_sightings *self, iw_time now)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (now < self->items[i].expires && kept++ != i) {
            self->items[kept - 1] = self->items[i];
        }
    }
    self->count = kept;
}
