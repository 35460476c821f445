#include "gradient/verdict.h"

#define REASON_ROW(constant, name, words) {name, words},

static const struct {
    const char *name, *words;
} REASONS[] = {IW_REASONS(REASON_ROW)}, LIMIT_CAUSES[] = {IW_LIMIT_CAUSES(REASON_ROW)};

const char *iw_state_name(iw_state state)
{
    static const char *const NAMES[IW_STATE_COUNT] = {"WARNING", "ESTIMATE", "MDG"};
    return NAMES[state];
}

const char *iw_reason_name(iw_reason reason)
{
    return REASONS[reason].name;
}

const char *iw_reason_words(iw_reason reason)
{
    return REASONS[reason].words;
}

const char *iw_limit_cause_name(iw_limit_cause cause)
{
    return LIMIT_CAUSES[cause].name;
}

const char *iw_limit_cause_words(iw_limit_cause cause)
{
    return LIMIT_CAUSES[cause].words;
}
