#include "engine/engine.h"

#include <inttypes.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/report_check.h"
#include "engine/standing.h"
#include "engine/watch.h"

struct iw_engine {
    iw_engine_options options;
    iw_aligner *aligner;
    iw_standing *standing;
    iw_watch *watch;
    iw_sbas *sbas;
    iw_activity activity;
    iw_rates rates;
    const iw_places *sites;
    iw_places centre; /* the site, where nobody named one */
    uint64_t dropped_count, untimely_count;
    iw_time silent_before; /* earlier epochs are only recalled */
    iw_time sbas_time;     /* the chain's state already holds the epochs up to this */
    size_t recalled_count;
};

static const iw_places *choose_sites(const iw_engine *self)
{
    const iw_engine_settings *settings = self->options.settings;
    if (settings->sites.count > 0) {
        return &settings->sites;
    }
    return settings->profile->sites.count > 0 ? &settings->profile->sites : &self->centre;
}

iw_engine *iw_engine_new(const iw_engine_options *options)
{
    const iw_engine_settings *settings = options->settings;
    iw_engine *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->sites = choose_sites(self);
    self->aligner = iw_aligner_new(options->deadline);
    self->watch = iw_watch_new(settings, self->sites, &self->options.archive);
    self->standing = iw_standing_new(settings->thresholds, iw_watch_screen(self->watch));
    self->sbas = iw_sbas_new(&settings->sbas);
    return self;
}

void iw_engine_destroy(iw_engine *self)
{
    if (self != NULL) {
        iw_watch_destroy(self->watch);
        free(self->rates.rates);
        iw_sbas_destroy(self->sbas);
        iw_activity_clear(&self->activity);
        iw_standing_destroy(self->standing);
        iw_aligner_destroy(self->aligner);
        iw_places_clear(&self->centre);
        free(self);
    }
}

void iw_engine_expect(iw_engine *self, const char *station)
{
    iw_aligner_expect(self->aligner, station);
    iw_standing_expect(self->standing, station);
}

void iw_engine_end_station(iw_engine *self, const char *station)
{
    iw_aligner_end(self->aligner, station);
}

void iw_engine_count_lost(iw_engine *self, const char *station, uint64_t count)
{
    iw_standing_count_lost(self->standing, station, count);
}

void iw_engine_set_flooding(iw_engine *self, const char *station, bool flooding)
{
    iw_standing_set_flooding(self->standing, station, flooding);
}

void iw_engine_count_dropped(iw_engine *self, const char *station, const char *cause)
{
    iw_standing_count_dropped(self->standing, station);
    if (iw_log_tally(&self->dropped_count)) {
        iw_log_event(IW_LOG_WARNING, "message-dropped", station,
                     "dropped a message from %s: %s (%" PRIu64 " dropped so far)",
                     station != NULL ? station : "an unknown sender", cause, self->dropped_count);
    }
}

static void log_untimely(const iw_engine *self, const iw_report *report, iw_time now)
{
    char time[IW_TIME_TEXT_SIZE];
    char clock[IW_TIME_TEXT_SIZE];
    bool live = self->options.deadline > 0;
    iw_log_event(IW_LOG_WARNING, "report-untimely", report->station,
                 "%s's report of %s is not used, as %s%s (%" PRIu64 " untimely so far)", report->station,
                 iw_time_format(report->time, time), live ? "it came at GPS time " : "that epoch has passed",
                 live ? iw_time_format(now, clock) : "", self->untimely_count);
}

iw_offer iw_engine_offer(iw_engine *self, const iw_report *report, iw_time now)
{
    iw_error error;
    if (!iw_report_check(report, &error)) {
        iw_engine_count_dropped(self, report->station, error.message);
        return IW_OFFER_MALFORMED;
    }
    iw_offer offer = iw_aligner_offer(self->aligner, report, now);
    iw_standing_count_offer(self->standing, report->station, offer, now);
    if ((offer == IW_OFFER_LATE || offer == IW_OFFER_FUTURE) && iw_log_tally(&self->untimely_count)) {
        log_untimely(self, report, now);
    }
    return offer;
}

size_t iw_engine_room(const iw_engine *self, const char *station)
{
    return iw_aligner_room(self->aligner, station);
}

bool iw_engine_ready(const iw_engine *self, iw_time now, iw_time *time)
{
    return iw_aligner_ready(self->aligner, now, time);
}

static void emit(const iw_engine *self, iw_feed_record record)
{
    self->options.handler(self->options.context, &record);
}

static void emit_status(const iw_engine *self, iw_status status)
{
    emit(self, (iw_feed_record){IW_FEED_STATUS, .status = &status});
}

/* The centre of the stations that have reported by the first epoch. */
static void place_centre(iw_engine *self, const iw_aligned_epoch *epoch)
{
    iw_places stations = {0};
    iw_error repeated;
    for (size_t i = 0; i < epoch->report_count; i++) {
        iw_places_add(&stations, epoch->reports[i]->station, epoch->reports[i]->position, &repeated);
    }
    iw_aligner_list_waiting(self->aligner, &stations);
    iw_places_add(&self->centre, IW_CENTRE_SITE_NAME, iw_places_centre(&stations), &repeated);
    iw_places_clear(&stations);
}

static void run_sbas(iw_engine *self, const iw_aligned_epoch *epoch, bool speaks)
{
    const iw_grid_update *grid =
        epoch->time > self->sbas_time
            ? iw_sbas_process(self->sbas, epoch->time, epoch->reports, epoch->report_count)
            : NULL;
    if (grid != NULL && speaks) {
        emit(self, (iw_feed_record){IW_FEED_SBAS, .sbas = grid});
    }
    const iw_indices_update *indices = iw_activity_add(&self->activity, epoch);
    if (indices != NULL && speaks) {
        emit(self, (iw_feed_record){IW_FEED_INDICES, .indices = indices});
    }
}

static void run_epoch(iw_engine *self, const iw_aligned_epoch *epoch, bool speaks)
{
    if (self->sites->count == 0) {
        place_centre(self, epoch);
    }
    iw_aligned_epoch trusted = iw_watch_update(self->watch, epoch);
    if (speaks) {
        iw_watch_judge(self->watch, self->options.handler, self->options.context);
    } else {
        iw_watch_recall_holds(self->watch, self->silent_before);
    }
    if (speaks && self->options.settings->wants_rates) {
        iw_rates_fill(&self->rates, &trusted, self->options.settings->thresholds);
        emit(self, (iw_feed_record){IW_FEED_RATES, .rates = &self->rates});
    }
    run_sbas(self, &trusted, speaks);
    if (iw_standing_update(self->standing, epoch, &trusted) && speaks) {
        emit_status(self, iw_standing_status(self->standing));
    }
}

void iw_engine_step(iw_engine *self)
{
    iw_aligned_epoch epoch = iw_aligner_take(self->aligner);
    run_epoch(self, &epoch, true);
}

static void run_archived(void *context, const iw_aligned_epoch *epoch)
{
    iw_engine *self = context;
    iw_aligner_pass(self->aligner, epoch);
    run_epoch(self, epoch, epoch->time >= self->silent_before);
    self->recalled_count++;
}

size_t iw_engine_resume(iw_engine *self, iw_time now, iw_time sbas_time)
{
    iw_time from = now - iw_watch_memory(self->options.settings);
    self->sbas_time = sbas_time;
    self->silent_before = now + IW_CLOCK_TOLERANCE;
    iw_archive_visit_epochs(&self->options.archive, sbas_time != 0 && sbas_time < from ? sbas_time : from,
                            self->silent_before, run_archived, self);
    return self->recalled_count;
}

void iw_engine_run_archive(iw_engine *self, iw_time from, iw_time before)
{
    self->silent_before = from;
    iw_archive_visit_epochs(&self->options.archive, from - iw_watch_memory(self->options.settings), before,
                            run_archived, self);
}

iw_sbas *iw_engine_sbas(iw_engine *self)
{
    return self->sbas;
}

iw_status iw_engine_status(iw_engine *self, iw_time now)
{
    /* A report that is still within its deadline is not missing yet. */
    return iw_standing_heartbeat(self->standing, now - self->options.deadline);
}

bool iw_engine_try_finish(iw_engine *self)
{
    if (!iw_aligner_finished(self->aligner)) {
        return false;
    }
    iw_status status = iw_standing_heartbeat(self->standing, 0);
    status.ended = true;
    emit_status(self, status);
    return true;
}
