/* When a bound may be used, and from which estimator. It has no socket or clock. */
#ifndef IW_CLIENT_RULES_H
#define IW_CLIENT_RULES_H

#include "engine/name_table.h"
#include "ionwatch/client.h"
#include "net/feed_codec.h"

enum {
    IW_ESTIMATORS_MAX = 2
};

/* A bound expires by whichever clock says so first, so setting the time back cannot prolong it. */
typedef struct {
    iw_time gps, steady;
} iw_instant;

/* Starts zeroed, with any of the first two set. */
typedef struct {
    double slope_max_mm_km; /* the user's; 0 accepts the estimator's */
    bool allows_replay;
    size_t in_use;
    iw_time heard_at[IW_ESTIMATORS_MAX]; /* by the steady clock */
    bool ended[IW_ESTIMATORS_MAX];
    iw_name_table sites;
} iw_rules;

/* Takes a message that has passed the link's checks. True where its estimator is the one in use. */
bool iw_rules_take(iw_rules *self, size_t estimator, const iw_envelope *envelope,
                   const iw_feed_record *record, bool follows_gap, iw_instant now);

/* A message that cannot be read may have been anyone's warning. */
void iw_rules_distrust(iw_rules *self, size_t estimator);

/* IONWATCH_FALLBACK_NONE where any estimator's message for the site can be used. */
ionwatch_fallback iw_rules_judge(const iw_rules *self, const char *site, iw_instant now);

/* `sat` may be IW_SAT_COUNT, which no feed lists. */
ionwatch_answer iw_rules_ask(const iw_rules *self, const char *site, iw_sat sat, iw_instant now);

/* How long until a held message starts or ceases to be valid, or `limit` if that is sooner. */
iw_time iw_rules_next_change(const iw_rules *self, iw_instant now, iw_time limit);

/* Changes when any held message becomes usable or ceases to be. */
uint64_t iw_rules_digest(const iw_rules *self, iw_instant now);

void iw_rules_clear(iw_rules *self);

const char *iw_fallback_name(ionwatch_fallback fallback);
const char *iw_fallback_words(ionwatch_fallback fallback);

#endif
