#include "gradient/site.h"

#include <string.h>

#include "base/memory.h"

#include "gradient/bound.h"
#include "gradient/decision.h"
#include "gradient/verdict_fronts.h"

static const double MASK_DEG = 5.0;
/* A bound is derived to hold until the satellite's next turn, unless a new disturbance comes first. A longer
 * turn saves work, but must also rule out the walls that can arrive within it. */
static const iw_time TURN_LONGEST = 3 * IW_MINUTE;
static const iw_time TURN_UNBOUNDED = 6 * IW_MINUTE; /* the maximum holds for any time */
static const double TURN_TRAVEL_KM = 26.0;           /* of the pierce point */
static const iw_time TURN_SLOT = 17 * IW_SECOND;     /* prime to every turn, so that all seconds are used */
static const iw_time POSITION_AGE_MAX = IW_MINUTE;

typedef struct {
    iw_time judged;
    iw_decision decision;
    iw_time bound_derived, bound_until;
    iw_time hint_until; /* `bound.worst` is forgotten then */
    iw_bound bound;
} satellite_memory;

struct iw_site {
    iw_observer observer;
    iw_threat_model threat;
    double radius_km;
    iw_time turn_offset; /* taking turns spreads the work over the epochs */
    iw_bounder *bounder;
    satellite_memory memory[IW_SAT_COUNT];
    iw_verdict_fronts fronts;
    size_t satellite_capacity;
    iw_verdict verdict;
};

iw_site *iw_site_new(const iw_place *place, const iw_profile *profile)
{
    iw_site *self = iw_allocate(1, sizeof *self);
    self->observer = iw_observer_at(place->position);
    self->threat = iw_profile_threat_at(profile, self->observer.axes.up);
    self->radius_km = profile->monitor.site_radius_km;
    for (const char *letter = place->name; *letter != '\0'; letter++) {
        self->turn_offset = (self->turn_offset + *letter * TURN_SLOT) % TURN_LONGEST;
    }
    self->bounder = iw_bounder_new(&self->threat, &profile->monitor);
    self->verdict.site = *place;
    self->verdict.slope_max_mm_km = self->threat.slope_max_mm_km;
    return self;
}

void iw_site_destroy(iw_site *self)
{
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
    iw_target target = {now,
                        iw_time_to_seconds(span),
                        iw_axes_at(sight->pierce),
                        {0, 0},
                        fmax(sight->obliquity, later.obliquity),
                        self->radius_km};
    target.velocity_m_s = iw_planar_of(
        &target.axes, iw_scaled(iw_velocity_m_s(sight->pierce, later.pierce, reach), IW_SHELL_RADIUS_KM));
    return target;
}

static iw_evidence weigh_stations(const iw_sky *sky, const iw_nearest *neighbours, iw_time now, iw_time hold)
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
                           const iw_nearest *neighbours, const iw_sight *sight, iw_evidence *evidence)
{
    const iw_monitor_options *options = context->options;
    iw_time now = context->network->time;
    iw_target target = target_of(self, sky, sight, now, iw_time_from_seconds(options->valid_for_s));
    double highest_mm_km = 0.0;
    for (size_t i = 0; i < sky->wall_count; i++) {
        if (!iw_sky_wall_is_near(sky, i, neighbours->point, neighbours->reach_km)) {
            continue;
        }
        const iw_wall *wall = &sky->walls[i];
        bool in_network = iw_sky_wall_is_in_network(sky, i, now);
        bool on_site = iw_wall_can_be_on(wall, &self->threat, &target);
        if (!in_network && !on_site) {
            continue;
        }
        iw_front_extremes extremes =
            iw_verdict_fronts_add(&self->fronts, wall, options->profile->overbounds[options->method],
                                  context->sigmas, self->threat.slope_max_mm_km, now);
        evidence->front_in_network |= in_network;
        evidence->front_may_be_on_site |= on_site;
        evidence->beyond_threat_model |= extremes.slope_mm_km > 1.1 * self->threat.slope_max_mm_km;
        if (on_site || options->method == IW_METHOD_PAPER) {
            highest_mm_km = fmax(highest_mm_km, extremes.overbound_mm_km);
        }
    }
    return highest_mm_km;
}

static iw_time next_turn(const iw_site *self, iw_sat sat, iw_time now, iw_time turn)
{
    return now + turn - (now + self->turn_offset + sat * TURN_SLOT) % turn;
}

static iw_time turn_length(const iw_site *self, const iw_sky *sky, const iw_sight *sight, iw_time now)
{
    iw_planar velocity_m_s = target_of(self, sky, sight, now, IW_MINUTE).velocity_m_s;
    double minutes = floor(TURN_TRAVEL_KM / (0.06 * hypot(velocity_m_s.east, velocity_m_s.north)));
    return minutes <= 1.0 ? IW_MINUTE : minutes <= 2.0 ? 2 * IW_MINUTE : TURN_LONGEST;
}

static bool has_onset_since(const iw_sky *sky, const iw_nearest *neighbours, iw_time time)
{
    bool found = false;
    for (size_t i = 0; !found && i < neighbours->count; i++) {
        const iw_track *track = iw_sky_track(sky, neighbours->stations[i]);
        found = track != NULL && track->last_onset > time;
    }
    return found;
}

static bool has_wall_near(const iw_sky *sky, const iw_nearest *neighbours)
{
    bool found = false;
    for (size_t i = 0; !found && i < sky->wall_count; i++) {
        found = iw_sky_wall_is_near(sky, i, neighbours->point, neighbours->reach_km);
    }
    return found;
}

static iw_bound current_bound(iw_site *self, const iw_site_context *context, const iw_nearest *neighbours,
                              iw_sat sat, const iw_sight *sight)
{
    satellite_memory *memory = &self->memory[sat];
    const iw_sky *sky = &context->network->skies[sat];
    iw_time now = context->network->time;
    if (now >= memory->bound_until || has_onset_since(sky, neighbours, memory->bound_derived)) {
        bool disturbed = has_wall_near(sky, neighbours);
        memory->bound_derived = now;
        memory->bound_until =
            next_turn(self, sat, now, disturbed ? IW_MINUTE : turn_length(self, sky, sight, now));
        if (now >= memory->hint_until) {
            memory->hint_until = next_turn(self, sat, now, IW_SITE_MEMORY);
            memory->bound.worst = (iw_motion){0};
        }
        iw_time span = memory->bound_until - now + iw_time_from_seconds(context->options->valid_for_s);
        iw_target target = target_of(self, sky, sight, now, span);
        iw_bounder_derive(self->bounder, sat, &target, context->sigmas, context->sweep, &memory->bound);
        if (memory->bound.slope_mm_km >= self->threat.slope_max_mm_km && !disturbed) {
            memory->bound_until = next_turn(self, sat, now, TURN_UNBOUNDED);
        }
    }
    return memory->bound;
}

static iw_sat_verdict judge_satellite(iw_site *self, const iw_site_context *context,
                                      const iw_nearest *neighbours, iw_sat sat, const iw_sight *sight)
{
    const iw_sky *sky = &context->network->skies[sat];
    iw_time now = context->network->time;
    iw_time hold = iw_time_from_seconds(context->options->profile->monitor.hold_s);
    iw_evidence evidence = weigh_stations(sky, neighbours, now, hold);
    evidence.tolerates_unexplained = context->options->method == IW_METHOD_REFINED;
    size_t fronts_before = self->fronts.count;
    double bound_mm_km =
        sky->wall_count > 0 ? weigh_fronts(self, context, sky, neighbours, sight, &evidence) : 0.0;

    satellite_memory *memory = &self->memory[sat];
    if (iw_evidence_needs_bound(&evidence)) {
        iw_bound searched = current_bound(self, context, neighbours, sat, sight);
        bound_mm_km = fmax(bound_mm_km, searched.slope_mm_km);
        evidence.levels_disagree = searched.levels_disagree;
        evidence.bounded = bound_mm_km < self->threat.slope_max_mm_km;
    } else {
        memory->bound_until = 0;
    }
    memory->decision =
        iw_decide(now - memory->judged <= 10 * IW_MINUTE ? &memory->decision : NULL, &evidence, now, hold);
    memory->judged = now;

    /* The model's limit rises with elevation; a degree covers the climb while the message holds. */
    double limit_mm_km = iw_threat_slope_max_mm_km(&self->threat, sight->elevation_deg + 1.0 +
                                                                      context->options->valid_for_s / 60.0);
    bool at_limit = memory->decision.state == IW_STATE_MDG && bound_mm_km > limit_mm_km;
    return (iw_sat_verdict){
        .sat = sat,
        .state = memory->decision.state,
        .reason = memory->decision.reason,
        .slope_bound_mm_km = memory->decision.state == IW_STATE_WARNING ? self->threat.slope_max_mm_km
                             : at_limit                                 ? limit_mm_km
                                                                        : bound_mm_km,
        .elevation_deg = sight->elevation_deg,
        .azimuth_deg = sight->azimuth_deg,
        .front_count = self->fronts.count - fronts_before,
    };
}

const iw_verdict *iw_site_judge(iw_site *self, const iw_site_context *context, const bool *wanted)
{
    const iw_network *network = context->network;
    iw_verdict *verdict = &self->verdict;
    verdict->time = network->time;
    verdict->valid_for_s = context->options->valid_for_s;
    verdict->satellite_count = 0;
    iw_verdict_fronts_restart(&self->fronts);
    iw_nearest neighbours =
        iw_network_neighbours(network, self->observer.axes.up, &context->options->profile->monitor);
    iw_bounder_start_epoch(self->bounder, network, &neighbours);
    for (iw_sat sat = 0; sat < (iw_sat)IW_SAT_COUNT; sat++) {
        const iw_sky *sky = &network->skies[sat];
        if (sky->tracks == NULL || network->time - sky->located > POSITION_AGE_MAX ||
            (wanted != NULL && !wanted[sat])) {
            continue;
        }
        iw_sight sight = sight_at(self, sky, network->time);
        if (sight.elevation_deg >= MASK_DEG && verdict->satellite_count < IW_SATS_IN_VIEW_MAX) {
            verdict->satellites = iw_reserve(verdict->satellites, &self->satellite_capacity,
                                             verdict->satellite_count + 1, sizeof *verdict->satellites);
            verdict->satellites[verdict->satellite_count++] =
                judge_satellite(self, context, &neighbours, sat, &sight);
        }
    }
    iw_verdict_fronts_link(&self->fronts, verdict);
    return verdict;
}
