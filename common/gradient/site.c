#include "gradient/site.h"

#include <string.h>

#include "base/memory.h"

#include "gradient/bound/bound.h"
#include "gradient/decision.h"
#include "gradient/verdict_fronts.h"
#include "gradient/withdrawal.h"

static const double MASK_DEG = 5.0;
static const iw_time SITE_SLOT = 17 * IW_SECOND;
static const iw_time POSITION_AGE_MAX = IW_MINUTE;
/* The model's limit rises with elevation, and no satellite climbs faster than this. */
static const double CLIMB_DEG_PER_S = 0.01;
/* Shares of the model's slope. What is expected to be steeper than the first withdraws the satellite, and
 * what is expected to be steeper than the second is too near that for anything but a warning. */
static const double WITHDRAWN_SHARE = 1.04;
static const double DOUBTFUL_SHARE = 0.75;

typedef struct {
    iw_time judged;
    iw_decision decision;
    iw_held_bound held;
} satellite_memory;

struct iw_site {
    iw_observer observer;
    iw_threat_model threat;
    double radius_km;
    iw_time turn_offset;
    iw_neighbours neighbours;
    iw_measured_fronts measured;
    size_t satellites_in_view;
    iw_bounder *bounder;
    satellite_memory *memory[IW_SAT_COUNT]; /* NULL until a satellite has been in view */
    iw_verdict_fronts fronts;
    size_t satellite_capacity;
    iw_verdict verdict;
};

iw_site *iw_site_new(const iw_place *place, const iw_site_context *context)
{
    const iw_profile *profile = context->options->profile;
    iw_site *self = iw_allocate(1, sizeof *self);
    self->observer = iw_observer_at(place->position);
    self->threat = iw_profile_threat_at(profile, self->observer.axes.up);
    self->radius_km = profile->monitor.site_radius_km;
    for (const char *letter = place->name; *letter != '\0'; letter++) {
        self->turn_offset = (self->turn_offset + *letter * SITE_SLOT) % IW_SITE_MEMORY;
    }
    self->bounder = iw_bounder_new(&self->threat, context->settings, context->sigmas);
    self->verdict.site = *place;
    self->verdict.delay_max_m = self->threat.delay_max_m;
    self->verdict.site_radius_km = self->radius_km;
    self->verdict.slope_max_mm_km = self->threat.slope_max_mm_km;
    return self;
}

void iw_site_destroy(iw_site *self)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        free(self->memory[sat]);
    }
    free(self->measured.items);
    iw_bounder_destroy(self->bounder);
    iw_verdict_fronts_clear(&self->fronts);
    free(self->verdict.satellites);
    free(self);
}

bool iw_site_is(const iw_site *self, const iw_place *place)
{
    const iw_place *own = &self->verdict.site;
    return own->position.lat_deg == place->position.lat_deg &&
           own->position.lon_deg == place->position.lon_deg &&
           own->position.height_m == place->position.height_m && strcmp(own->name, place->name) == 0;
}

static iw_sight sight_at(const iw_site *self, const iw_sky *sky, iw_time time)
{
    double ahead_s = sky->has_velocity ? iw_time_to_seconds(time - sky->located) : 0.0;
    return iw_sight_to(&self->observer, iw_add_scaled(sky->position_m, ahead_s, sky->velocity_m_s));
}

static iw_target target_of(const iw_site *self, const iw_sky *sky, const iw_sight *sight, iw_time now,
                           iw_time span)
{
    iw_time reach = span > IW_SECOND ? span : IW_SECOND;
    iw_sight later = sight_at(self, sky, now + reach);
    iw_target target =
        iw_target_between(self->observer.axes.up, (iw_vector[]){sight->pierce, later.pierce}, now, reach);
    target.span_s = iw_time_to_seconds(span);
    target.obliquity = fmax(sight->obliquity, later.obliquity);
    target.radius_km = self->radius_km;
    return target;
}

static iw_evidence weigh_stations(const iw_sky *sky, const iw_neighbours *neighbours, iw_time now,
                                  iw_time hold)
{
    iw_evidence evidence = {.unexplained = sky->unexplained == IW_REASON_CONVERGED
                                               ? IW_REASON_TOO_FEW_STATIONS
                                               : sky->unexplained};
    for (size_t i = 0; i < neighbours->count; i++) {
        const iw_track *track = iw_sky_track(sky, neighbours->stations[i]);
        if (track != NULL) {
            iw_time unexplained = iw_track_last_unexplained(track);
            evidence.has_data |= sky->has_velocity && iw_track_is_fresh(track, now);
            evidence.lock_trouble |= now - track->last_lock_trouble <= hold;
            evidence.detecting |= unexplained == track->sample_time && iw_track_is_fresh(track, now);
            evidence.detected_lately |= now - unexplained <= hold;
        }
    }
    evidence.detected_lately |= evidence.detecting;
    return evidence;
}

/* Lists the fronts that concern the site, and returns the highest overbound of those that can be on it. */
static double weigh_fronts(iw_site *self, const iw_site_context *context, const iw_sky *sky,
                           const iw_target *target, iw_evidence *evidence, iw_limit *limit)
{
    const iw_monitor_options *options = context->options;
    const iw_neighbours *neighbours = &self->neighbours;
    iw_time now = context->network->time;
    double highest_mm_km = 0.0;
    for (size_t i = 0; i < sky->wall_count; i++) {
        if (!iw_sky_wall_is_near(sky, i, neighbours->point, neighbours->reach_km)) {
            continue;
        }
        const iw_wall *wall = &sky->walls[i];
        bool in_network = iw_sky_wall_is_in_network(sky, i, now);
        bool on_site = iw_wall_can_be_on(wall, &self->threat, target);
        if (!in_network && !on_site) {
            continue;
        }
        iw_front_extremes extremes =
            iw_verdict_fronts_add(&self->fronts, wall, options->profile->overbounds[options->method],
                                  context->sigmas, self->threat.slope_max_mm_km, now);
        evidence->front_in_network |= in_network;
        evidence->front_may_be_on_site |= on_site;
        evidence->near_threat_model |= extremes.slope_mm_km > DOUBTFUL_SHARE * self->threat.slope_max_mm_km;
        if ((on_site || options->method == IW_METHOD_PAPER) && extremes.overbound_mm_km > highest_mm_km) {
            const iw_front *front = &self->fronts.fronts[self->fronts.count - 1];
            highest_mm_km = extremes.overbound_mm_km;
            *limit = (iw_limit){IW_LIMIT_FRONT,       true,           front->speed_m_s,
                                front->direction_deg, front->lat_deg, front->lon_deg};
        }
    }
    return highest_mm_km;
}

/* The fixed threat model's slope for a target. Any disturbance revokes the day's gentler model. */
static double model_slope_mm_km(const iw_site *self, const iw_profile *profile, const iw_held_bound *held,
                                const iw_sight *sight, iw_time now, double span_s)
{
    double slope_mm_km =
        iw_threat_slope_max_mm_km(&self->threat, sight->elevation_deg + CLIMB_DEG_PER_S * span_s);
    bool is_calm = held->reach.degree == IW_REACH_CALM && !held->is_sighted && !held->bound.levels_disagree;
    return is_calm && iw_profile_is_day(profile, sight->pierce, now, iw_time_from_seconds(span_s))
               ? fmin(slope_mm_km, profile->day.slope_max_mm_km)
               : slope_mm_km;
}

static iw_turns turns_of(const iw_site *self, const iw_site_context *context, iw_sat sat)
{
    return (iw_turns){sat, self->turn_offset, self->neighbours.count * self->satellites_in_view,
                      context->step, iw_time_from_seconds(context->options->valid_for_s)};
}

static void keep_aimed(const iw_site *self, const iw_site_context *context, iw_sat sat, const iw_sight *sight,
                       bool needs_bound, iw_held_bound *held)
{
    const iw_network *network = context->network;
    iw_turns turns = turns_of(self, context, sat);
    if (!iw_held_bound_stands(held, network, &self->threat, &turns) || (needs_bound && !held->is_derived)) {
        iw_time span = iw_held_bound_renew(held, network->time, &turns);
        iw_target target = target_of(self, &network->skies[sat], sight, network->time, span);
        target.ceiling_mm_km =
            iw_threat_slope_max_mm_km(&self->threat, sight->elevation_deg + CLIMB_DEG_PER_S * target.span_s);
        iw_held_bound_aim(held, &target, network, &self->threat, context->settings->memory_s);
    }
    if (needs_bound && !held->is_derived) {
        iw_bounder_derive(self->bounder, sat, &held->target, &held->reach, context->space, &held->bound);
        held->is_derived = true;
        if (held->bound.is_at_ceiling) {
            iw_held_bound_rest(held, &turns);
        }
    }
}

static iw_sat_verdict judge_satellite(iw_site *self, const iw_site_context *context, iw_sat sat,
                                      const iw_sight *sight)
{
    const iw_monitor_options *options = context->options;
    const iw_sky *sky = &context->network->skies[sat];
    iw_time now = context->network->time;
    iw_time hold = iw_time_from_seconds(context->settings->hold_s);
    self->memory[sat] =
        self->memory[sat] != NULL ? self->memory[sat] : iw_allocate(1, sizeof(satellite_memory));
    satellite_memory *memory = self->memory[sat];
    const iw_held_bound *held = &memory->held;
    iw_sat_verdict verdict = {
        .sat = sat, .elevation_deg = sight->elevation_deg, .azimuth_deg = sight->azimuth_deg};

    iw_evidence evidence = weigh_stations(sky, &self->neighbours, now, hold);
    evidence.tolerates_unexplained = options->method == IW_METHOD_REFINED;
    bool needs_bound = iw_evidence_needs_bound(&evidence);
    keep_aimed(self, context, sat, sight, needs_bound, &memory->held);
    double model_mm_km = model_slope_mm_km(self, options->profile, held, sight, now, options->valid_for_s);
    double bound_mm_km = needs_bound && !held->bound.is_at_ceiling ? held->bound.slope_mm_km : INFINITY;
    verdict.limit = held->bound.limit;
    double expected_mm_km = 0.0;
    if (sky->wall_count > 0 || held->reach.degree > IW_REACH_CALM) {
        iw_target target = target_of(self, sky, sight, now, iw_time_from_seconds(options->valid_for_s));
        size_t fronts_before = self->fronts.count;
        iw_limit front_limit = {0};
        double overbound_mm_km = weigh_fronts(self, context, sky, &target, &evidence, &front_limit);
        verdict.front_count = self->fronts.count - fronts_before;
        verdict.limit = overbound_mm_km > bound_mm_km ? front_limit : verdict.limit;
        bound_mm_km = fmax(bound_mm_km, overbound_mm_km);
        expected_mm_km = iw_expected_slope_mm_km(&self->measured, &held->reach, &self->threat, &target);
    }
    evidence.bounded = bound_mm_km < model_mm_km;
    evidence.levels_disagree = needs_bound && held->bound.levels_disagree;
    evidence.disturbed = held->reach.degree >= IW_REACH_BUBBLE ||
                         (held->is_sighted && verdict.limit.cause == IW_LIMIT_SIGHTING);
    evidence.at_wall = held->reach.is_at_wall;
    evidence.near_threat_model |= expected_mm_km > DOUBTFUL_SHARE * model_mm_km;
    evidence.beyond_threat_model = !evidence.bounded && expected_mm_km > WITHDRAWN_SHARE * model_mm_km;
    memory->decision =
        iw_decide(now - memory->judged <= 10 * IW_MINUTE ? &memory->decision : NULL, &evidence, now, hold);
    memory->judged = now;

    verdict.state = memory->decision.state;
    verdict.reason = memory->decision.reason;
    verdict.withdraw = verdict.reason == IW_REASON_BEYOND_THREAT_MODEL;
    verdict.model_slope_mm_km = model_mm_km;
    verdict.slope_bound_mm_km =
        verdict.state == IW_STATE_WARNING ? model_mm_km : fmin(bound_mm_km, model_mm_km);
    if (!needs_bound || (verdict.state == IW_STATE_WARNING && evidence.bounded)) {
        verdict.limit = (iw_limit){.cause = IW_LIMIT_WARNING};
    }
    return verdict;
}

/* Returns how many there are. */
static size_t find_in_view(const iw_site *self, const iw_network *network, iw_sat *sats, iw_sight *sights)
{
    size_t count = 0;
    for (iw_sat sat = 0; sat < (iw_sat)IW_SAT_COUNT && count < IW_SATS_IN_VIEW_MAX; sat++) {
        const iw_sky *sky = &network->skies[sat];
        if (sky->tracks != NULL && network->time - sky->located <= POSITION_AGE_MAX) {
            sights[count] = sight_at(self, sky, network->time);
            if (sights[count].elevation_deg >= MASK_DEG) {
                sats[count++] = sat;
            }
        }
    }
    return count;
}

const iw_verdict *iw_site_judge(iw_site *self, const iw_site_context *context, const bool *wanted)
{
    const iw_network *network = context->network;
    iw_verdict *verdict = &self->verdict;
    verdict->time = network->time;
    verdict->valid_for_s = context->options->valid_for_s;
    verdict->satellite_count = 0;
    iw_verdict_fronts_restart(&self->fronts);
    self->neighbours = iw_network_neighbours(network, self->observer.axes.up, context->settings);
    iw_measured_fronts_gather(&self->measured, network, &self->neighbours, &self->threat);
    iw_bounder_start_epoch(self->bounder, network, &self->neighbours);
    iw_sat sats[IW_SATS_IN_VIEW_MAX];
    iw_sight sights[IW_SATS_IN_VIEW_MAX];
    size_t count = find_in_view(self, network, sats, sights);
    self->satellites_in_view = count;
    verdict->satellites =
        iw_reserve(verdict->satellites, &self->satellite_capacity, count + 1, sizeof *verdict->satellites);
    for (size_t i = 0; i < count; i++) {
        if (wanted == NULL || wanted[sats[i]]) {
            verdict->satellites[verdict->satellite_count++] =
                judge_satellite(self, context, sats[i], &sights[i]);
        }
    }
    iw_verdict_fronts_link(&self->fronts, verdict);
    return verdict;
}
