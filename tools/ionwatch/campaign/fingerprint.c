#include "campaign/fingerprint.h"

#include <string.h>

#include "station/threshold_table.h"

/* Structures with padding are noted member by member, since padding holds anything. */

static void note_threat(iw_checkpoint *checkpoint, const iw_threat_model *threat)
{
    size_t flags_end = offsetof(iw_threat_model, has_bubbles) + sizeof threat->has_bubbles;
    size_t rest = offsetof(iw_threat_model, length_min_km);
    iw_checkpoint_note(checkpoint, threat, flags_end);
    iw_checkpoint_note(checkpoint, (const char *)threat + rest, sizeof *threat - rest);
}

static void note_profile(iw_checkpoint *checkpoint, const iw_profile *profile, iw_method method)
{
    note_threat(checkpoint, &profile->threat);
    IW_CHECKPOINT_NOTE(checkpoint, profile->direction_centre);
    IW_CHECKPOINT_NOTE(checkpoint, profile->direction_radius_km);
    IW_CHECKPOINT_NOTE(checkpoint, profile->follows_magnetic_east);
    IW_CHECKPOINT_NOTE(checkpoint, profile->day);
    IW_CHECKPOINT_NOTE(checkpoint, profile->monitor);
    const iw_overbound *table = profile->overbounds[method];
    if (table != NULL) {
        IW_CHECKPOINT_NOTE(checkpoint, table->inflation);
        iw_checkpoint_note(checkpoint, table->bins, table->bin_count * sizeof *table->bins);
    }
}

static void note_places(iw_checkpoint *checkpoint, const iw_places *places)
{
    IW_CHECKPOINT_NOTE(checkpoint, places->count);
    for (size_t i = 0; i < places->count; i++) {
        iw_checkpoint_note(checkpoint, places->items[i].name, strlen(places->items[i].name) + 1);
        IW_CHECKPOINT_NOTE(checkpoint, places->items[i].position);
    }
}

static void note_thresholds(iw_checkpoint *checkpoint, const iw_thresholds *thresholds)
{
    IW_CHECKPOINT_NOTE(checkpoint, thresholds->quiet_sky);
    for (size_t i = 0; i < thresholds->count; i++) {
        const iw_station_thresholds *station = &thresholds->stations[i];
        iw_checkpoint_note(checkpoint, station->station, strlen(station->station));
        IW_CHECKPOINT_NOTE(checkpoint, station->interval_s);
        for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
            IW_CHECKPOINT_NOTE(checkpoint, station->bins[bin].threshold);
        }
    }
}

static void note_shapes(iw_checkpoint *checkpoint, const iw_shapes *shapes)
{
    for (size_t i = 0; shapes != NULL && i < shapes->count; i++) {
        for (size_t cell = 0; cell < shapes->items[i]->count; cell++) {
            IW_CHECKPOINT_NOTE(checkpoint, shapes->items[i]->cells[cell].delay_m);
        }
    }
}

void iw_fingerprint_campaign(iw_checkpoint *checkpoint, const iw_campaign *campaign)
{
    note_profile(checkpoint, campaign->scene.profile, campaign->monitor.method);
    note_places(checkpoint, campaign->scene.stations);
    note_places(checkpoint, campaign->sites);
    note_thresholds(checkpoint, campaign->monitor.thresholds);
    note_shapes(checkpoint, campaign->scene.shapes);
}

void iw_fingerprint_report(iw_checkpoint *checkpoint, const iw_report *report)
{
    IW_CHECKPOINT_NOTE(checkpoint, report->time);
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        double values[] = {sample->sat, sample->rate_mm_s, sample->level_m,
                           sample->orbit == IW_ORBIT_OK ? sample->sight.elevation_deg : 0.0};
        IW_CHECKPOINT_NOTE(checkpoint, values);
    }
}
