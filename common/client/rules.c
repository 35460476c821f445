#include "client/rules.h"

#include <math.h>

/* Three heartbeats. */
static const iw_time SILENCE = 3 * IW_SECOND;

typedef struct {
    double slope_bound_mm_km; /* 0 where the satellite is not listed */
    double model_slope_mm_km;
    iw_state state;
    iw_reason reason;
    bool withdraw;
} entry;

/* One estimator's last message for one site. */
typedef struct {
    bool present, live, after_gap;
    iw_time time, span;
    iw_time received_at; /* by the steady clock */
    double slope_max_mm_km;
    entry satellites[IW_SAT_COUNT + 1];
} held;

typedef struct {
    held from[IW_ESTIMATORS_MAX];
} site_state;

static const struct {
    const char *name, *words;
} FALLBACKS[] = {
    [IONWATCH_FALLBACK_NO_FEED] = {"no-feed", "nothing has come for this site"},
    [IONWATCH_FALLBACK_NONE] = {"none", "the feed is in use"},
    [IONWATCH_FALLBACK_STALE] = {"stale", "the last bounds have expired"},
    [IONWATCH_FALLBACK_GAP] = {"gap", "a message was lost or damaged"},
    [IONWATCH_FALLBACK_WRONG_TIME] = {"wrong-time", "the feed is dated in the future, or is a replay"},
    [IONWATCH_FALLBACK_UNLISTED] = {"unlisted", "the feed does not list this satellite"},
    [IONWATCH_FALLBACK_THREAT_MODEL] = {"threat-model", "the estimator assumes a lower maximum slope"},
};

const char *iw_fallback_name(ionwatch_fallback fallback)
{
    return FALLBACKS[fallback].name;
}

const char *iw_fallback_words(ionwatch_fallback fallback)
{
    return FALLBACKS[fallback].words;
}

static ionwatch_fallback judge(const iw_rules *self, const site_state *site, size_t estimator, iw_instant now)
{
    if (site == NULL || !site->from[estimator].present) {
        return IONWATCH_FALLBACK_NO_FEED;
    }
    const held *message = &site->from[estimator];
    if (message->live ? now.gps < message->time : !self->allows_replay) {
        return IONWATCH_FALLBACK_WRONG_TIME;
    }
    if (self->ended[estimator] || now.steady - message->received_at >= message->span ||
        (message->live && now.gps - message->time >= message->span)) {
        return IONWATCH_FALLBACK_STALE;
    }
    if (message->slope_max_mm_km < self->slope_max_mm_km) {
        return IONWATCH_FALLBACK_THREAT_MODEL;
    }
    return message->after_gap ? IONWATCH_FALLBACK_GAP : IONWATCH_FALLBACK_NONE;
}

static bool is_usable(const iw_rules *self, const site_state *site, size_t estimator, iw_instant now)
{
    return judge(self, site, estimator, now) == IONWATCH_FALLBACK_NONE;
}

static void hold(held *message, const iw_verdict *verdict, bool live, bool follows_gap, iw_instant now)
{
    held before = *message;
    *message = (held){.present = true,
                      .live = live,
                      .after_gap = follows_gap,
                      .time = verdict->time,
                      .span = (iw_time)floor(verdict->valid_for_s * (double)IW_SECOND),
                      .received_at = now.steady,
                      .slope_max_mm_km = verdict->slope_max_mm_km};
    /* A withdrawal stands until the satellite is listed again. */
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        message->satellites[sat].withdraw = before.satellites[sat].withdraw;
    }
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *listed = &verdict->satellites[i];
        bool warns = listed->state == IW_STATE_WARNING;
        message->satellites[listed->sat] =
            (entry){fmax(listed->slope_bound_mm_km, warns ? listed->model_slope_mm_km : 0.0),
                    listed->model_slope_mm_km, listed->state, listed->reason, listed->withdraw};
    }
}

/* The estimator in use is kept for as long as it serves. One that has just restarted remembers no fronts, and
 * its bounds are high, so there is no going back to the first for its own sake. */
bool iw_rules_take(iw_rules *self, size_t estimator, const iw_envelope *envelope,
                   const iw_feed_record *record, bool follows_gap, iw_instant now)
{
    iw_time heard_at = self->heard_at[self->in_use];
    bool takes_over = heard_at == 0 || now.steady - heard_at >= SILENCE;
    self->heard_at[estimator] = now.steady;
    if (record->kind == IW_FEED_STATUS) {
        self->ended[estimator] = record->status->ended;
    }
    if (record->kind == IW_FEED_GRADIENT) {
        const char *name = record->gradient->site.name;
        site_state *site = iw_name_table_get(&self->sites, name, sizeof *site);
        self->ended[estimator] = false;
        hold(&site->from[estimator], record->gradient, envelope->live, follows_gap, now);
        takes_over = takes_over ||
                     (!is_usable(self, site, self->in_use, now) && is_usable(self, site, estimator, now));
    }
    self->in_use = takes_over ? estimator : self->in_use;
    return self->in_use == estimator;
}

void iw_rules_distrust(iw_rules *self, size_t estimator)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        ((site_state *)self->sites.entries[i].item)->from[estimator].after_gap = true;
    }
}

static size_t in_turn(const iw_rules *self, size_t turn)
{
    return (self->in_use + turn) % IW_ESTIMATORS_MAX;
}

ionwatch_fallback iw_rules_judge(const iw_rules *self, const char *site, iw_instant now)
{
    const site_state *state = iw_name_table_find(&self->sites, site);
    ionwatch_fallback cause = IONWATCH_FALLBACK_NO_FEED;
    for (size_t turn = 0; turn < IW_ESTIMATORS_MAX; turn++) {
        ionwatch_fallback own = judge(self, state, in_turn(self, turn), now);
        cause = own == IONWATCH_FALLBACK_NONE || cause == IONWATCH_FALLBACK_NO_FEED ? own : cause;
    }
    return cause;
}

static ionwatch_answer answer_from(const held *message, iw_sat sat, size_t estimator)
{
    const entry *listed = &message->satellites[sat];
    return (ionwatch_answer){.slope_bound_mm_km = listed->slope_bound_mm_km,
                             .fallback = IONWATCH_FALLBACK_NONE,
                             .state = iw_state_name(listed->state),
                             .reason = iw_reason_name(listed->reason),
                             .words = iw_reason_words(listed->reason),
                             .time_gps_ns = message->time,
                             .valid_until_gps_ns = message->time + message->span,
                             .estimator = (int)estimator,
                             .model_slope_mm_km = listed->model_slope_mm_km};
}

static ionwatch_answer fall_back(const iw_rules *self, const site_state *site, ionwatch_fallback cause)
{
    double slope_mm_km = self->slope_max_mm_km;
    for (size_t i = 0; site != NULL && i < IW_ESTIMATORS_MAX; i++) {
        slope_mm_km = fmax(slope_mm_km, site->from[i].slope_max_mm_km);
    }
    return (ionwatch_answer){.slope_bound_mm_km = slope_mm_km,
                             .fallback = cause,
                             .state = iw_state_name(IW_STATE_WARNING),
                             .reason = iw_fallback_name(cause),
                             .words = iw_fallback_words(cause),
                             .estimator = -1,
                             .model_slope_mm_km = slope_mm_km};
}

ionwatch_answer iw_rules_ask(const iw_rules *self, const char *site, iw_sat sat, iw_instant now)
{
    const site_state *state = iw_name_table_find(&self->sites, site);
    ionwatch_fallback cause = iw_rules_judge(self, site, now);
    bool has_feed = cause == IONWATCH_FALLBACK_NONE;
    ionwatch_answer answer = fall_back(self, state, has_feed ? IONWATCH_FALLBACK_UNLISTED : cause);
    bool withdraw = false;
    bool was_withdrawn = false;
    for (size_t turn = 0; state != NULL && turn < IW_ESTIMATORS_MAX; turn++) {
        size_t estimator = in_turn(self, turn);
        const entry *listed = &state->from[estimator].satellites[sat];
        bool usable = is_usable(self, state, estimator, now);
        bool beyond = listed->withdraw;
        if (usable && listed->slope_bound_mm_km > 0.0 && (answer.estimator < 0 || (beyond && !withdraw))) {
            answer = answer_from(&state->from[estimator], sat, estimator);
        }
        withdraw = withdraw || (beyond && usable);
        was_withdrawn = was_withdrawn || beyond;
    }
    /* Either estimator can withdraw a satellite, and only a usable bound brings it back. */
    answer.withdraw = withdraw || (was_withdrawn && answer.estimator < 0);
    return answer;
}

static iw_time sooner(iw_time limit, iw_time wait)
{
    return wait > 0 && wait < limit ? wait : limit;
}

iw_time iw_rules_next_change(const iw_rules *self, iw_instant now, iw_time limit)
{
    for (size_t i = 0; i < self->sites.count * IW_ESTIMATORS_MAX; i++) {
        const site_state *site = self->sites.entries[i / IW_ESTIMATORS_MAX].item;
        const held *message = &site->from[i % IW_ESTIMATORS_MAX];
        limit = sooner(limit, message->received_at + message->span - now.steady);
        if (message->live) {
            limit = sooner(sooner(limit, message->time - now.gps), message->time + message->span - now.gps);
        }
    }
    return limit;
}

uint64_t iw_rules_digest(const iw_rules *self, iw_instant now)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < self->sites.count * IW_ESTIMATORS_MAX; i++) {
        digest = digest * 31 +
                 judge(self, self->sites.entries[i / IW_ESTIMATORS_MAX].item, i % IW_ESTIMATORS_MAX, now);
    }
    return digest;
}

void iw_rules_clear(iw_rules *self)
{
    iw_name_table_clear(&self->sites);
}
