#include "sim/campaign/aim.h"

#include "base/memory.h"
#include "sim/campaign/site_scorer.h"

enum {
    CANDIDATES = 400,
    STREAM_AIM = 1 << 30,
};
static const iw_time SAMPLE_STEP = 2 * IW_MINUTE;
static const iw_time LOOK_STEP = 5 * IW_MINUTE;
static const double CORNER_SHARE = 0.7;
static const double STEEPER_MIN = 1.02, STEEPER_MAX = 1.3; /* times the bound */

typedef struct {
    iw_vector station;
    iw_sight sight;
    iw_time time;
} line_of_sight;

typedef struct {
    line_of_sight *lines;
    size_t count, capacity;
    bool has_aim;
    iw_time time;
    iw_sat_verdict satellite;
} survey;

static void keep_lines(survey *self, const iw_scene_epoch *epoch)
{
    for (size_t i = 0; i < epoch->count; i++) {
        const iw_report *report = epoch->reports[i];
        iw_vector station = iw_point_at(report->position.lat_deg, report->position.lon_deg);
        self->lines = iw_reserve(self->lines, &self->capacity, self->count + report->sample_count + 1,
                                 sizeof *self->lines);
        for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
             sample++) {
            if (sample->orbit == IW_ORBIT_OK && sample->flag == IW_RATE_OK) {
                self->lines[self->count++] = (line_of_sight){station, sample->sight, epoch->time};
            }
        }
    }
}

static void choose_satellite(survey *self, const iw_verdict *verdict, iw_random *random)
{
    uint64_t seen = 0;
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *one = &verdict->satellites[i];
        if (iw_is_scored(one) && one->elevation_deg >= IW_QUIET_ELEVATION_MIN_DEG &&
            STEEPER_MIN * one->slope_bound_mm_km < one->model_slope_mm_km &&
            iw_random_bits(random) % ++seen == 0) {
            self->has_aim = true;
            self->time = verdict->time;
            self->satellite = *one;
        }
    }
}

static void survey_night(survey *self, const iw_campaign *campaign, iw_scene *scene, const iw_place *site,
                         iw_random *random)
{
    iw_time look = iw_scene_start(scene) + iw_time_from_seconds(3600.0 * campaign->scene.hours *
                                                                iw_random_uniform(random, 0.4, 0.85));
    iw_monitor *monitor = iw_monitor_new(&campaign->monitor);
    iw_time kept = 0;
    for (iw_scene_epoch epoch; !self->has_aim && iw_scene_next(scene, &epoch);) {
        iw_monitor_update(monitor, epoch.time, epoch.reports, epoch.count);
        if (epoch.time >= look) {
            choose_satellite(self, iw_monitor_judge(monitor, site), random);
            look += LOOK_STEP;
        }
        if (self->has_aim || epoch.time >= kept + SAMPLE_STEP) {
            keep_lines(self, &epoch);
            kept = epoch.time;
        }
    }
    iw_monitor_destroy(monitor);
}

/* How much of it the stations have had on their lines of sight. It stops counting at `limit_m`. */
static double exposure_m(const survey *self, const iw_disturbances *disturbances, double limit_m)
{
    double sum_m = 0.0;
    for (size_t i = self->count; i-- > 0 && sum_m < limit_m;) {
        const line_of_sight *line = &self->lines[i];
        sum_m += iw_disturbances_wall_depth_m(disturbances, line->station, &line->sight, line->time);
    }
    return sum_m;
}

iw_disturbances iw_aim_trial(const iw_campaign *campaign, iw_dataset *recording, uint64_t index)
{
    iw_random random = iw_random_start(campaign->scene.seed, STREAM_AIM + index);
    const iw_place *site = &campaign->sites->items[index % campaign->sites->count];
    iw_scene *scene = iw_scene_new_given(&campaign->scene, recording, index, &(iw_disturbances){0});
    survey night = {0};
    survey_night(&night, campaign, scene, site, &random);
    iw_draw_settings draw = iw_scene_draw_settings(scene, &campaign->scene, &random);
    draw.target = site->position;
    if (night.has_aim) {
        draw.crossing_time = night.time;
        draw.only_sat = &night.satellite.sat;
        draw.slope_min_mm_km = STEEPER_MIN * night.satellite.slope_bound_mm_km;
        draw.slope_max_mm_km = STEEPER_MAX * night.satellite.slope_bound_mm_km;
        draw.corner_share = CORNER_SHARE;
    }
    iw_disturbances best = {0};
    double least_m = INFINITY;
    for (int tried = 0; tried < (night.has_aim ? CANDIDATES : 1) && least_m > 0.0; tried++) {
        iw_disturbances candidate = {0};
        iw_disturbances_draw(&candidate, &draw, &random);
        double found_m = exposure_m(&night, &candidate, least_m);
        iw_disturbances_clear(found_m < least_m ? &best : &candidate);
        best = found_m < least_m ? candidate : best;
        least_m = fmin(least_m, found_m);
    }
    free(night.lines);
    iw_scene_destroy(scene);
    return best;
}
