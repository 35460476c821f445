#include "campaign/findings.h"

static double percent(uint64_t part, uint64_t whole)
{
    return whole > 0 ? 100.0 * (double)part / (double)whole : 0.0;
}

static void print_epochs(const char *site, const iw_epoch_score *score, FILE *stream)
{
    uint64_t count = score->bounds_mm_km.count;
    fprintf(stream, "%-10s %10llu", site, (unsigned long long)count);
    if (count > 0) {
        fprintf(stream, " %11llu %10llu %6.1f%% %8.1f%% %7.1f%% %9.1f%% %6.0f %6.0f %6.0f",
                (unsigned long long)score->under_model, (unsigned long long)score->misleading,
                percent(score->states[IW_STATE_MDG], count), percent(score->states[IW_STATE_ESTIMATE], count),
                percent(score->states[IW_STATE_WARNING], count), percent(score->withdrawn, count),
                iw_tally_quantile(&score->bounds_mm_km, 0.1), iw_tally_quantile(&score->bounds_mm_km, 0.5),
                iw_tally_quantile(&score->bounds_mm_km, 0.9));
    }
    fputc('\n', stream);
}

static void print_sites(const iw_campaign *campaign, const iw_score *score, iw_situation situation,
                        const char *title, FILE *stream)
{
    uint64_t epochs = 0;
    for (size_t i = 0; i < score->site_count; i++) {
        epochs += score->sites[i].epochs[situation].bounds_mm_km.count;
    }
    if (epochs == 0) {
        return;
    }
    fprintf(stream,
            "\n%s\nSite           Epochs Under model Misleading     MDG  ESTIMATE  WARNING  Withdrawn  Bound "
            "10%%, 50%%, 90%%\n",
            title);
    for (size_t i = 0; i < score->site_count; i++) {
        print_epochs(campaign->sites->items[i].name, &score->sites[i].epochs[situation], stream);
    }
}

static void print_alerts(const iw_campaign *campaign, const iw_score *score, FILE *stream)
{
    fputs("\nTime to alert: when the feed left MDG. Until then the MDG itself had to cover the wall.\n"
          "Site         Arrivals  Before it  Median lead  After it  Longest lag  Nearest miss\n",
          stream);
    for (size_t i = 0; i < score->site_count; i++) {
        const iw_site_score *site = &score->sites[i];
        fprintf(stream, "%-10s %10llu %9.1f%% %10.0f s %8.1f%% %10.0f s %9.2f of the bound\n",
                campaign->sites->items[i].name, (unsigned long long)site->arrivals,
                percent(site->lead_s.count, site->arrivals),
                site->lead_s.count > 0 ? iw_tally_quantile(&site->lead_s, 0.5) : 0.0,
                percent(site->lag_s.count, site->arrivals), site->lag_s.largest,
                site->slope_to_bound.largest);
    }
}

static void print_errors(const char *label, const iw_tally *tallies, double fraction, FILE *stream)
{
    fprintf(stream, "%-24s", label);
    for (size_t i = 0; i < IW_ERROR_KINDS; i++) {
        if (tallies[i].count > 0) {
            fprintf(stream, " %12.1f", iw_tally_quantile(&tallies[i], fraction));
        } else {
            fprintf(stream, " %12s", "-");
        }
    }
    fputc('\n', stream);
}

static void print_estimates(const iw_estimate_score *score, FILE *stream)
{
    fprintf(stream,
            "\nEstimates\n%.1f%% of %llu cleanly crossed walls got one.\n%.1f%% of %llu fronts are within "
            "17.4 m/s and 7 degrees.\n"
            "%llu of %llu overbounds were under the truth.\n",
            percent(score->clean_walls_estimated, score->clean_walls), (unsigned long long)score->clean_walls,
            percent(score->fronts_within_paper, score->fronts), (unsigned long long)score->fronts,
            (unsigned long long)score->overbounds_low, (unsigned long long)score->overbounds);
    fprintf(stream, "%-24s %12s %12s %12s %12s\n", "Absolute error", "speed m/s", "direction", "slope mm/km",
            "width km");
    print_errors("when first given, 95%", score->first, 0.95, stream);
    print_errors("at the end, 95%", score->final, 0.95, stream);
    print_errors("at the end, 99%", score->final, 0.99, stream);
}

static void print_support(const iw_campaign *campaign, const iw_score *score, FILE *stream)
{
    uint64_t misleading = iw_score_misleading(score);
    uint64_t arrivals = 0;
    uint64_t at_stake = 0;
    for (size_t i = 0; i < score->site_count; i++) {
        arrivals += score->sites[i].arrivals;
        at_stake += score->sites[i].epochs[IW_SITUATION_ON_WALL].under_model;
    }
    if (misleading > 0) {
        fprintf(stream,
                "\nFAILED: %llu epochs misled about a wall of the threat model, or one that was met.\n",
                (unsigned long long)misleading);
    } else if (arrivals == 0) {
        fputs("\nNo wall of the threat model reached a site, so this run says nothing about the bound.\n",
              stream);
    } else {
        fprintf(stream,
                "\nNo epoch misled. Only the %llu with a wall of the model and a bound under the model could "
                "have.\n"
                "The epochs of a trial are not independent: with 95%% confidence, this sample shows only\n"
                "that fewer than %.2g of such nights mislead. It does not demonstrate a risk of %g; the "
                "overbounds\n"
                "extrapolate to that, and only for disturbances like the simulated ones.\n",
                (unsigned long long)at_stake, 1.0 - pow(0.05, 1.0 / (double)campaign->trials),
                campaign->monitor.risk);
    }
}

void iw_findings_print(const iw_campaign *campaign, const iw_score *score, FILE *stream)
{
    fprintf(stream,
            "SIMULATED disturbances on %s: profile %s, %zu stations, %s method, seed %llu, %llu trials of %g "
            "h.\n",
            campaign->scene.recording_path_count > 0 ? "recorded observations" : "simulated receivers",
            campaign->scene.profile->name, campaign->scene.stations->count,
            iw_method_name(campaign->monitor.method), (unsigned long long)campaign->scene.seed,
            (unsigned long long)campaign->trials, campaign->scene.hours);
    print_sites(campaign, score, IW_SITUATION_QUIET,
                "Quiet, above 10 degrees and after the first hour. Bounds are in mm/km.", stream);
    print_sites(campaign, score, IW_SITUATION_ON_WALL, "A wall of the threat model is on the site.", stream);
    print_sites(campaign, score, IW_SITUATION_OUTSIDE,
                "A wall beyond the threat model is on the site; nothing is promised.", stream);
    print_sites(campaign, score, IW_SITUATION_MET,
                "Of those, it is no steeper or deeper than the model, and a station met it 45 s ago or more.",
                stream);
    print_sites(campaign, score, IW_SITUATION_MUCH_STEEPER,
                "It is a tenth steeper than the model, or more. An epoch misleads unless it is withdrawn.",
                stream);
    if (!campaign->walls_only && campaign->trials > 0 && score->site_count > 0) {
        print_alerts(campaign, score, stream);
    }
    if (campaign->trials > 0) {
        print_estimates(&score->estimates, stream);
    }
    print_support(campaign, score, stream);
}
