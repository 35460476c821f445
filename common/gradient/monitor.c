#include "gradient/monitor.h"

#include "base/jobs.h"
#include "base/memory.h"
#include "base/statistics.h"
#include "gradient/matching.h"
#include "gradient/site.h"

/* Fewer do not repay the start of a thread. */
static const size_t SITES_A_THREAD = 4;

struct iw_monitor {
    iw_monitor_options options;
    iw_monitor_settings settings; /* the profile's, with the quiet sky filled in */
    iw_network network;
    iw_matcher matcher;
    iw_site_context context;
    iw_site **sites;
    size_t site_count, site_capacity;
    size_t next_site; /* sites are mostly judged in the same order */
    iw_bound_space space;
    iw_bound_space *spaces; /* of the other threads */
    size_t space_capacity;
};

typedef struct {
    const iw_monitor *monitor;
    iw_site **sites;
    const iw_verdict **verdicts;
} judging;

/* The profile's word stands. Where it is silent, the thresholds' does. */
static iw_quiet_sky choose_quiet_sky(iw_quiet_sky stated, const iw_thresholds *thresholds)
{
    iw_quiet_sky learnt = iw_thresholds_quiet_sky(thresholds);
    return (iw_quiet_sky){stated.gradient_mm_km > 0.0 ? stated.gradient_mm_km : learnt.gradient_mm_km,
                          stated.roughness_m > 0.0 ? stated.roughness_m : learnt.roughness_m};
}

iw_monitor *iw_monitor_new(const iw_monitor_options *options)
{
    iw_monitor *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->settings = options->profile->monitor;
    self->settings.quiet_sky = choose_quiet_sky(self->settings.quiet_sky, options->thresholds);
    self->network.threads_max = options->threads_max;
    self->matcher = (iw_matcher){options->profile, options->method, 0, &self->space.paths};
    double sigmas = iw_normal_tail_quantile(options->risk > 0.0 ? options->risk : IW_RISK_DEFAULT);
    self->context =
        (iw_site_context){&self->options, &self->settings, &self->network, IW_SECOND, sigmas, &self->space};
    return self;
}

void iw_monitor_destroy(iw_monitor *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->site_count; i++) {
        iw_site_destroy(self->sites[i]);
    }
    free(self->sites);
    for (size_t i = 0; i < self->space_capacity; i++) {
        iw_bound_space_clear(&self->spaces[i]);
    }
    free(self->spaces);
    iw_bound_space_clear(&self->space);
    iw_network_clear(&self->network);
    free(self);
}

static bool has_kin(const iw_monitor *self, const iw_sighting *sighting)
{
    iw_threat_model threat = iw_profile_threat_at(self->options.profile, sighting->station);
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        const iw_sightings *known = &self->network.skies[sat].sightings;
        for (size_t i = known->count; i-- > 0;) {
            const iw_sighting *one = &known->items[i];
            if (one->kind == IW_SIGHTING_WALL && one->time < sighting->time &&
                iw_sightings_are_kin(one, sighting, &threat)) {
                return true;
            }
        }
    }
    return false;
}

static void mark_new_walls(iw_monitor *self)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        iw_sightings *sightings = &self->network.skies[sat].sightings;
        for (size_t i = sightings->count; i-- > 0 && sightings->items[i].time == self->network.time;) {
            iw_sighting *one = &sightings->items[i];
            self->network.last_sighting = one->time;
            one->is_new = one->is_first && iw_sighting_is_wall(one) && !has_kin(self, one);
        }
    }
}

void iw_monitor_update(iw_monitor *self, iw_time time, const iw_report *const *reports, size_t report_count)
{
    iw_track_context context = {.settings = &self->settings, .sigmas = self->context.sigmas};
    self->context.step = time - self->network.time;
    iw_network_update(&self->network, time, reports, report_count, self->options.thresholds, context);
    mark_new_walls(self);
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        iw_matcher_update(&self->matcher, &self->network.skies[sat], time);
    }
}

static iw_site *find_or_add_site(iw_monitor *self, const iw_place *place)
{
    for (size_t tried = 0; tried < self->site_count; tried++) {
        iw_site *site = self->sites[self->next_site++ % self->site_count];
        if (iw_site_is(site, place)) {
            return site;
        }
    }
    self->sites = iw_reserve(self->sites, &self->site_capacity, self->site_count + 1, sizeof(iw_site *));
    return self->sites[self->site_count++] = iw_site_new(place, &self->context);
}

const iw_verdict *iw_monitor_judge(iw_monitor *self, const iw_place *site)
{
    return iw_monitor_judge_some(self, site, NULL);
}

const iw_verdict *iw_monitor_judge_some(iw_monitor *self, const iw_place *site, const bool *wanted)
{
    return iw_site_judge(find_or_add_site(self, site), &self->context, wanted);
}

static void judge_job(void *context, uint64_t job, size_t thread)
{
    const judging *self = context;
    iw_site_context own = self->monitor->context;
    own.space = thread > 0 ? &self->monitor->spaces[thread - 1] : own.space;
    self->verdicts[job] = iw_site_judge(self->sites[job], &own, NULL);
}

void iw_monitor_judge_all(iw_monitor *self, const iw_places *sites, const iw_verdict **verdicts)
{
    size_t threads = iw_jobs_threads_for(sites->count / SITES_A_THREAD, self->options.threads_max);
    judging work = {self, iw_allocate(sites->count, sizeof(iw_site *)), verdicts};
    for (size_t i = 0; i < sites->count; i++) {
        work.sites[i] = find_or_add_site(self, &sites->items[i]);
    }
    if (threads > 1) {
        self->spaces = iw_reserve(self->spaces, &self->space_capacity, threads - 1, sizeof *self->spaces);
    }
    iw_jobs_run(&(iw_jobs){.count = sites->count, .threads = threads, .run = judge_job, .context = &work});
    free(work.sites);
}

const iw_wall *iw_monitor_walls(const iw_monitor *self, iw_sat sat, size_t *count)
{
    *count = self->network.skies[sat].wall_count;
    return self->network.skies[sat].walls;
}
