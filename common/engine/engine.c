#include "engine/engine.h"

#include <inttypes.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/report_check.h"
#include "engine/standing.h"

struct iw_engine {
    iw_engine_options options;
    iw_aligner *aligner;
    iw_standing *standing;
    iw_monitor *monitor;
    iw_sbas *sbas;
    iw_activity activity;
    const iw_places *sites;
    iw_places centre; /* the site, where nobody named one */
    uint64_t dropped_count, untimely_count;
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
    self->aligner = iw_aligner_new(options->deadline);
    self->standing = iw_standing_new(settings->thresholds);
    self->monitor = iw_monitor_new(&(iw_monitor_options){.profile = settings->profile,
                                                         .thresholds = settings->thresholds,
                                                         .method = settings->method,
                                                         .risk = settings->risk,
                                                         .valid_for_s = (double)settings->valid_for_s});
    self->sbas = iw_sbas_new(&settings->sbas);
    self->sites = choose_sites(self);
    return self;
}

void iw_engine_destroy(iw_engine *self)
{
    if (self != NULL) {
        iw_monitor_destroy(self->monitor);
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

/* The 1st, 2nd, 4th, 8th... of a kind is logged, so that a flood cannot fill the log. */
static bool count_and_log(uint64_t *count)
{
    ++*count;
    return (*count & (*count - 1)) == 0;
}

void iw_engine_count_dropped(iw_engine *self, const char *station, const char *cause)
{
    iw_standing_count_dropped(self->standing, station);
    if (count_and_log(&self->dropped_count)) {
        iw_log(IW_LOG_WARNING, "dropped a message from %s: %s (%" PRIu64 " dropped so far)",
               station != NULL ? station : "an unknown sender", cause, self->dropped_count);
    }
}

static void log_untimely(const iw_engine *self, const iw_report *report, iw_time now)
{
    char time[IW_TIME_TEXT_SIZE];
    char clock[IW_TIME_TEXT_SIZE];
    bool live = self->options.deadline > 0;
    iw_log(IW_LOG_WARNING, "%s's report of %s is not used, as %s%s (%" PRIu64 " untimely so far)",
           report->station, iw_time_format(report->time, time),
           live ? "it came at GPS time " : "that epoch has passed", live ? iw_time_format(now, clock) : "",
           self->untimely_count);
}

bool iw_engine_offer(iw_engine *self, const iw_report *report, iw_time now)
{
    iw_error error;
    if (!iw_report_check(report, &error)) {
        iw_engine_count_dropped(self, report->station, error.message);
        return true;
    }
    iw_offer offer = iw_aligner_offer(self->aligner, report, now);
    iw_standing_count_offer(self->standing, report->station, offer, now);
    if ((offer == IW_OFFER_LATE || offer == IW_OFFER_FUTURE) && count_and_log(&self->untimely_count)) {
        log_untimely(self, report, now);
    }
    return offer != IW_OFFER_FULL;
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
static void place_centre(iw_engine *self)
{
    iw_places stations = {0};
    iw_error impossible;
    iw_aligner_list_waiting(self->aligner, &stations);
    iw_places_add(&self->centre, IW_CENTRE_SITE_NAME, iw_places_centre(&stations), &impossible);
    iw_places_clear(&stations);
}

static void run_gradient(iw_engine *self, const iw_aligned_epoch *epoch)
{
    iw_monitor_update(self->monitor, epoch->time, epoch->reports, epoch->report_count);
    for (size_t i = 0; i < self->sites->count; i++) {
        const iw_verdict *verdict = iw_monitor_judge(self->monitor, &self->sites->items[i]);
        emit(self, (iw_feed_record){IW_FEED_GRADIENT, .gradient = verdict});
    }
}

static void run_sbas(iw_engine *self, const iw_aligned_epoch *epoch)
{
    const iw_grid_update *grid =
        iw_sbas_process(self->sbas, epoch->time, epoch->reports, epoch->report_count);
    if (grid != NULL) {
        emit(self, (iw_feed_record){IW_FEED_SBAS, .sbas = grid});
    }
    const iw_indices_update *indices = iw_activity_add(&self->activity, epoch);
    if (indices != NULL) {
        emit(self, (iw_feed_record){IW_FEED_INDICES, .indices = indices});
    }
}

void iw_engine_step(iw_engine *self)
{
    if (self->sites->count == 0) {
        place_centre(self);
    }
    iw_aligned_epoch epoch = iw_aligner_take(self->aligner);
    run_gradient(self, &epoch);
    run_sbas(self, &epoch);
    if (iw_standing_update(self->standing, &epoch)) {
        emit_status(self, iw_standing_status(self->standing));
    }
}

void iw_engine_heartbeat(iw_engine *self, iw_time now)
{
    /* A report that is still within its deadline is not missing yet. */
    emit_status(self, iw_standing_heartbeat(self->standing, now - self->options.deadline));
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
