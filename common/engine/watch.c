#include "engine/watch.h"

#include "base/jobs.h"
#include "base/memory.h"
#include "gradient/site.h"

/* For baselines to settle. */
static const iw_time RUN_IN = 10 * IW_MINUTE;

struct iw_watch {
    const iw_engine_settings *settings;
    const iw_places *sites;
    const iw_archive *archive;
    iw_screen *screen;
    iw_monitor *monitor;
    iw_time time;
    const iw_verdict **verdicts; /* by site */
    size_t verdict_capacity;
    uint32_t highest_id, id_offset; /* a new monitor counts from 1, and no front's id may be used twice */
};

typedef struct {
    iw_watch *watch;
    iw_screen *screen; /* withholds again what was only suspect */
    iw_time present;
} rebuilding;

static iw_monitor *make_monitor(const iw_engine_settings *settings)
{
    return iw_monitor_new(&(iw_monitor_options){.profile = settings->profile,
                                                .thresholds = settings->thresholds,
                                                .method = settings->method,
                                                .risk = settings->risk,
                                                .valid_for_s = (double)settings->valid_for_s,
                                                .threads_max = iw_jobs_default_threads()});
}

iw_watch *iw_watch_new(const iw_engine_settings *settings, const iw_places *sites, const iw_archive *archive)
{
    iw_watch *self = iw_allocate(1, sizeof *self);
    *self = (iw_watch){settings, sites, archive,
                       .screen = iw_screen_new(iw_profile_surveyed(settings->profile), true),
                       .monitor = make_monitor(settings)};
    return self;
}

void iw_watch_destroy(iw_watch *self)
{
    if (self != NULL) {
        iw_monitor_destroy(self->monitor);
        iw_screen_destroy(self->screen);
        free(self->verdicts);
        free(self);
    }
}

iw_time iw_watch_memory(const iw_engine_settings *settings)
{
    return iw_time_from_seconds(settings->profile->monitor.memory_s) + RUN_IN;
}

static void judge_sites(iw_watch *self)
{
    self->verdicts =
        iw_reserve(self->verdicts, &self->verdict_capacity, self->sites->count, sizeof(iw_verdict *));
    iw_monitor_judge_all(self->monitor, self->sites, self->verdicts);
}

/* A verdict may still be given for an epoch that is as old as its validity. */
void iw_watch_recall_holds(iw_watch *self, iw_time present)
{
    double recalled_s = self->settings->profile->monitor.hold_s + (double)self->settings->valid_for_s;
    if (present - self->time <= iw_time_from_seconds(recalled_s) + IW_SITE_MEMORY) {
        judge_sites(self);
    }
}

static void feed_monitor(iw_watch *self, const iw_aligned_epoch *epoch)
{
    self->time = epoch->time;
    iw_monitor_update(self->monitor, epoch->time, epoch->reports, epoch->report_count);
}

static void take_again(void *context, const iw_aligned_epoch *epoch)
{
    rebuilding *self = context;
    const iw_report **kept = iw_allocate(epoch->report_count, sizeof(void *));
    size_t count = 0;
    for (size_t i = 0; i < epoch->report_count; i++) {
        if (iw_screen_still_trusts(self->watch->screen, epoch->reports[i])) {
            kept[count++] = epoch->reports[i];
        }
    }
    iw_screening screening = iw_screen_apply(self->screen, &(iw_aligned_epoch){epoch->time, kept, count});
    feed_monitor(self->watch, &screening.trusted);
    iw_watch_recall_holds(self->watch, self->present);
    free(kept);
}

static void rebuild(iw_watch *self, iw_time present)
{
    iw_monitor_destroy(self->monitor);
    self->monitor = make_monitor(self->settings);
    self->id_offset = self->highest_id;
    rebuilding state = {self, iw_screen_new(iw_profile_surveyed(self->settings->profile), false), present};
    iw_archive_visit_epochs(self->archive, present - iw_watch_memory(self->settings), present, take_again,
                            &state);
    iw_screen_destroy(state.screen);
}

iw_aligned_epoch iw_watch_update(iw_watch *self, const iw_aligned_epoch *epoch)
{
    iw_screening screening = iw_screen_apply(self->screen, epoch);
    if (screening.tainted != 0 && epoch->time - screening.tainted <= iw_watch_memory(self->settings)) {
        rebuild(self, epoch->time);
    }
    feed_monitor(self, &screening.trusted);
    return screening.trusted;
}

/* The fronts are the monitor's scratch, which it fills afresh for each verdict. */
static void number_fronts(iw_watch *self, const iw_verdict *verdict)
{
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        for (size_t k = 0; k < verdict->satellites[i].front_count; k++) {
            iw_front *front = &verdict->satellites[i].fronts[k];
            front->id += self->id_offset;
            self->highest_id = front->id > self->highest_id ? front->id : self->highest_id;
        }
    }
}

void iw_watch_judge(iw_watch *self, iw_feed_handler handler, void *context)
{
    judge_sites(self);
    for (size_t i = 0; i < self->sites->count; i++) {
        const iw_verdict *verdict = self->verdicts[i];
        number_fronts(self, verdict);
        handler(context, &(iw_feed_record){IW_FEED_GRADIENT, .gradient = verdict});
    }
}

const iw_screen *iw_watch_screen(const iw_watch *self)
{
    return self->screen;
}
