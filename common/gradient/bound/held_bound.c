#include "gradient/bound/held_bound.h"

/* None of these can make a bound too low. A longer turn saves work, but must also rule out the walls that can
 * arrive within it. */
static const struct {
    size_t track_count;
    iw_time turn;
} TURNS[] = {{400, 30 * IW_SECOND}, {SIZE_MAX, 90 * IW_SECOND}};
static const iw_time TURN_SLOT = 77 * IW_SECOND; /* prime to every turn, so that all seconds are used */
static const iw_time REST_SHORTEST = IW_MINUTE;

/* Ground stations correct GPS, and some Galileo, so those come round most often. */
static iw_time turn_length(const iw_turns *turns)
{
    size_t row = 0;
    while (turns->track_count > TURNS[row].track_count) {
        row++;
    }
    iw_system system = iw_sat_system(turns->sat);
    return TURNS[row].turn * (system == IW_GPS ? 1 : system == IW_GALILEO ? 2 : 4);
}

static iw_time next_turn(const iw_turns *turns, iw_time now, iw_time length)
{
    return now + length - (now + turns->site_offset + turns->sat * TURN_SLOT) % length;
}

/* Any detection on its own satellite ends the credit for that satellite's levels. */
static bool is_news(const iw_held_bound *self, const iw_sighting *sighting, bool is_own,
                    const iw_threat_model *threat)
{
    if (iw_reach_is_outdated(&self->reach, sighting, threat)) {
        return true;
    }
    if (self->reach.degree == IW_REACH_WALL && self->bound.is_at_ceiling) {
        return false;
    }
    bool is_at_ceiling = !self->is_derived || self->bound.is_at_ceiling;
    return (!is_at_ceiling && is_own && self->bound.rests_on_levels &&
            iw_sighting_is_within_km(sighting, &self->target, self->bound.level_reach_km)) ||
           (!(is_at_ceiling && self->is_sighted) && iw_sighting_is_near(sighting, threat, &self->target));
}

bool iw_held_bound_stands(iw_held_bound *self, const iw_network *network, const iw_threat_model *threat,
                          const iw_turns *turns)
{
    iw_time now = network->time;
    bool is_covered = self->bound.is_at_ceiling ||
                      now + turns->valid_for <= self->target.time + iw_time_from_seconds(self->target.span_s);
    bool stands = now < self->turn_end && is_covered;
    for (iw_sat sat = 0; stands && network->last_sighting > self->checked && sat < (iw_sat)IW_SAT_COUNT;
         sat++) {
        const iw_sightings *sightings = &network->skies[sat].sightings;
        for (size_t i = sightings->count; stands && i-- > 0 && sightings->items[i].time > self->checked;) {
            stands = !is_news(self, &sightings->items[i], sat == turns->sat, threat);
        }
    }
    self->checked = now;
    return stands;
}

iw_time iw_held_bound_renew(iw_held_bound *self, iw_time now, const iw_turns *turns)
{
    if (now >= self->hint_end) {
        self->hint_end = next_turn(turns, now, IW_SITE_MEMORY);
        self->bound.worst = (iw_cell){0};
    }
    self->turn_end = next_turn(turns, now, turn_length(turns));
    self->is_derived = self->bound.is_at_ceiling = false;
    return (self->turn_end - now - 1) / turns->step * turns->step + turns->valid_for;
}

void iw_held_bound_aim(iw_held_bound *self, const iw_target *target, const iw_network *network,
                       const iw_threat_model *threat, double memory_s)
{
    self->target = *target;
    self->reach = iw_reach_of(network, threat, target, memory_s);
    self->is_sighted = false;
    for (size_t sat = 0; !self->is_sighted && sat < IW_SAT_COUNT; sat++) {
        const iw_sightings *sightings = &network->skies[sat].sightings;
        for (size_t i = sightings->count; !self->is_sighted && i-- > 0;) {
            self->is_sighted = iw_sighting_is_near(&sightings->items[i], threat, target);
        }
    }
}

void iw_held_bound_rest(iw_held_bound *self, const iw_turns *turns)
{
    iw_time length = 2 * turn_length(turns);
    self->turn_end = next_turn(turns, self->target.time, length > REST_SHORTEST ? length : REST_SHORTEST);
}
