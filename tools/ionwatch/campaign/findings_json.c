#include "campaign/findings.h"

#include "engine/json.h"

static void write_tally(iw_json *json, const char *key, const iw_tally *tally)
{
    iw_json_open(json, key, '{');
    iw_json_count(json, "count", tally->count);
    iw_json_number(json, "p10", iw_tally_quantile(tally, 0.10), 2);
    iw_json_number(json, "p50", iw_tally_quantile(tally, 0.50), 2);
    iw_json_number(json, "p90", iw_tally_quantile(tally, 0.90), 2);
    iw_json_number(json, "p95", iw_tally_quantile(tally, 0.95), 2);
    iw_json_number(json, "p99", iw_tally_quantile(tally, 0.99), 2);
    iw_json_number(json, "max", iw_tally_quantile(tally, 1.0), 2);
    iw_json_close(json, '}');
}

static void write_epochs(iw_json *json, const char *key, const iw_epoch_score *score)
{
    iw_json_open(json, key, '{');
    iw_json_count(json, "epochs", score->bounds_mm_km.count);
    iw_json_count(json, "misleading", score->misleading);
    iw_json_count(json, "under_model", score->under_model);
    iw_json_count(json, "under_maximum", score->under_model); /* its first name */
    iw_json_count(json, "withdrawn", score->withdrawn);
    iw_json_open(json, "states", '{');
    for (iw_state state = 0; state < IW_STATE_COUNT; state++) {
        iw_json_count(json, iw_state_name(state), score->states[state]);
    }
    iw_json_close(json, '}');
    iw_json_open(json, "reasons", '{');
    for (iw_reason reason = 0; reason < IW_REASON_COUNT; reason++) {
        iw_json_count(json, iw_reason_name(reason), score->reasons[reason]);
    }
    iw_json_close(json, '}');
    write_tally(json, "bound_mm_km", &score->bounds_mm_km);
    iw_json_close(json, '}');
}

static void write_site(iw_json *json, const char *name, const iw_site_score *site, bool has_alerts)
{
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "site", name);
    write_epochs(json, "quiet", &site->epochs[IW_SITUATION_QUIET]);
    write_epochs(json, "on_wall", &site->epochs[IW_SITUATION_ON_WALL]);
    write_epochs(json, "outside_model", &site->epochs[IW_SITUATION_OUTSIDE]);
    write_epochs(json, "met", &site->epochs[IW_SITUATION_MET]);
    write_epochs(json, "steeper", &site->epochs[IW_SITUATION_STEEPER]);
    write_epochs(json, "much_steeper", &site->epochs[IW_SITUATION_MUCH_STEEPER]);
    write_tally(json, "slope_to_bound", &site->slope_to_bound);
    iw_json_count(json, "arrivals", site->arrivals);
    if (has_alerts) {
        write_tally(json, "alert_lead_s", &site->lead_s);
        write_tally(json, "alert_lag_s", &site->lag_s);
    }
    iw_json_close(json, '}');
}

static void write_errors(iw_json *json, const char *key, const iw_tally *tallies)
{
    static const char *const KEYS[IW_ERROR_KINDS] = {"speed_m_s", "direction_deg", "slope_mm_km", "width_km"};
    iw_json_open(json, key, '{');
    for (size_t i = 0; i < IW_ERROR_KINDS; i++) {
        write_tally(json, KEYS[i], &tallies[i]);
    }
    iw_json_close(json, '}');
}

void iw_findings_print_json(const iw_campaign *campaign, const iw_score *score, FILE *stream)
{
    const iw_estimate_score *estimates = &score->estimates;
    iw_json json = iw_json_start_line(stream, "validation");
    iw_json_flag(&json, "simulated_disturbances", true);
    iw_json_flag(&json, "simulated_receivers", campaign->scene.recording_path_count == 0);
    iw_json_text(&json, "profile", campaign->scene.profile->name);
    iw_json_text(&json, "method", iw_method_name(campaign->monitor.method));
    iw_json_count(&json, "seed", campaign->scene.seed);
    iw_json_flag(&json, "aimed", campaign->aimed);
    iw_json_count(&json, "trials", campaign->trials);
    iw_json_count(&json, "misleading", iw_score_misleading(score));
    iw_json_open(&json, "sites", '[');
    for (size_t i = 0; i < score->site_count; i++) {
        write_site(&json, campaign->sites->items[i].name, &score->sites[i], !campaign->walls_only);
    }
    iw_json_close(&json, ']');
    iw_json_count(&json, "clean_walls", estimates->clean_walls);
    iw_json_count(&json, "clean_walls_estimated", estimates->clean_walls_estimated);
    iw_json_count(&json, "fronts", estimates->fronts);
    iw_json_count(&json, "fronts_within_paper", estimates->fronts_within_paper);
    iw_json_count(&json, "overbounds", estimates->overbounds);
    iw_json_count(&json, "overbounds_low", estimates->overbounds_low);
    write_errors(&json, "first_errors", estimates->first);
    write_errors(&json, "final_errors", estimates->final);
    iw_json_end_line(&json);
}
