#include "gradient/decision.h"

static iw_decision warn(iw_reason reason)
{
    return (iw_decision){.state = IW_STATE_WARNING, .reason = reason};
}

static iw_decision decide_now(const iw_evidence *evidence)
{
    /* This reason withdraws the satellite, so no other may hide it. */
    if (evidence->beyond_threat_model) {
        return warn(IW_REASON_BEYOND_THREAT_MODEL);
    }
    bool is_explained = evidence->bounded && evidence->tolerates_unexplained;
    if (evidence->lock_trouble && !is_explained) {
        return warn(IW_REASON_LOSS_OF_LOCK);
    }
    if (!evidence->has_data) {
        return warn(IW_REASON_NO_DATA);
    }
    bool has_front = evidence->front_in_network || evidence->front_may_be_on_site;
    if (evidence->detected_lately && !is_explained) {
        return warn(evidence->detecting ? evidence->unexplained : IW_REASON_HOLD);
    }
    bool may_exceed_model = evidence->near_threat_model || evidence->at_wall;
    if (evidence->bounded ? has_front : evidence->front_in_network && !may_exceed_model) {
        return (iw_decision){.state = IW_STATE_ESTIMATE, .reason = IW_REASON_CONVERGED};
    }
    if (!evidence->bounded && (has_front || evidence->levels_disagree)) {
        return warn(has_front ? IW_REASON_FRONT_MAY_REMAIN : IW_REASON_LEVELS_DISAGREE);
    }
    if (!evidence->bounded && (evidence->disturbed || evidence->near_threat_model)) {
        return warn(IW_REASON_DISTURBANCE_NEARBY);
    }
    return (iw_decision){.state = IW_STATE_MDG, .reason = IW_REASON_QUIET};
}

bool iw_evidence_needs_bound(const iw_evidence *evidence)
{
    iw_evidence best = *evidence;
    best.bounded = true;
    return decide_now(&best).state != IW_STATE_WARNING;
}

iw_decision iw_decide(const iw_decision *previous, const iw_evidence *evidence, iw_time now, iw_time hold)
{
    iw_decision next = decide_now(evidence);
    bool was_warning = previous != NULL && previous->state == IW_STATE_WARNING;
    if (next.state == IW_STATE_WARNING) {
        next.warning_since = was_warning ? previous->warning_since : now;
        return next;
    }
    if (was_warning && now - previous->warning_since < hold) {
        next = warn(IW_REASON_HOLD);
        next.warning_since = previous->warning_since;
    }
    return next;
}
