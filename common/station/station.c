#include "station/station.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "station/misfit.h"
#include "station/track.h"

/* No satellite's elevation changes by more than a degree a minute, nor its sine by more than this a second.
 */
#define SINE_RATE_MAX 3e-4
#define ORBIT_RETRY IW_MINUTE

/* Without an orbit, the level's weights take every satellite to be at 30 degrees. */
#define SINE_UNKNOWN 0.5

struct iw_station {
    iw_report report;
    iw_observer observer;
    iw_orbit_source orbits; /* `locate` is NULL without geometry */
    iw_cadence cadence;
    iw_misfit misfit;
    bool has_had_pair[IW_SYSTEM_COUNT];
    bool skips_levels;
    iw_code_noise code_noise[IW_SYSTEM_COUNT];
    const iw_observation *observed[IW_SAT_COUNT]; /* in this epoch */
    iw_time next_look[IW_SAT_COUNT];              /* an unobserved satellite cannot be up before */
    iw_track *tracks[IW_SAT_COUNT];               /* made when first needed */
    iw_sample samples[IW_SATS_IN_VIEW_MAX];
    double sin_elevations[IW_SATS_IN_VIEW_MAX];
};

iw_station *iw_station_new(const char *name, const iw_geodetic *position, const iw_orbit_source *orbits)
{
    iw_station *self = iw_allocate(1, sizeof *self);
    snprintf(self->report.station, sizeof self->report.station, "%s", name);
    self->report.samples = self->samples;
    if (position != NULL) {
        self->report.has_position = true;
        self->report.position = *position;
        self->observer = iw_observer_at(*position);
        self->orbits = orbits != NULL ? *orbits : (iw_orbit_source){0};
    }
    for (int system = 0; system < IW_SYSTEM_COUNT; system++) {
        self->code_noise[system] = iw_code_noise_start();
    }
    return self;
}

void iw_station_destroy(iw_station *self)
{
    if (self != NULL) {
        for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
            free(self->tracks[sat]);
        }
        free(self);
    }
}

void iw_station_skip_levels(iw_station *self)
{
    self->skips_levels = true;
}

typedef struct {
    iw_orbit_status orbit;
    iw_vector satellite_m;
    double distance_m, sin_elevation;
} ray;

static void locate(const iw_station *self, iw_sat sat, ray *path)
{
    *path = (ray){.orbit = IW_ORBIT_MISSING, .distance_m = NAN, .sin_elevation = SINE_UNKNOWN};
    if (self->orbits.locate != NULL) {
        path->orbit = self->orbits.locate(self->orbits.context, sat, self->cadence.time, &path->satellite_m);
    }
    if (path->orbit == IW_ORBIT_OK) {
        iw_vector toward_m = iw_difference(path->satellite_m, self->observer.position_m);
        path->distance_m = iw_length(toward_m);
        path->sin_elevation = iw_dot(toward_m, self->observer.axes.up) / path->distance_m;
    }
}

static iw_rate_flag measure(iw_station *self, const iw_observation *observation, double distance_m)
{
    iw_track **track = &self->tracks[observation->sat];
    if (*track == NULL) {
        *track = iw_allocate(1, sizeof **track);
    }
    return iw_track_measure(*track, observation, &self->cadence, distance_m);
}

/* Whether a satellite without a pair belongs in the report. If not, notes when it next might. */
static bool is_missed(iw_station *self, iw_sat sat, const ray *path)
{
    if (path->orbit != IW_ORBIT_OK) {
        self->next_look[sat] = self->cadence.time + ORBIT_RETRY;
        return false;
    }
    if (path->sin_elevation < 0.0) {
        self->next_look[sat] =
            self->cadence.time + (iw_time)(-path->sin_elevation / SINE_RATE_MAX) * IW_SECOND;
        return false;
    }
    return true;
}

/* `room` counts the places left for satellites that the epoch does not hold. */
static void add_sample(iw_station *self, iw_sat sat, size_t *room)
{
    static const iw_sample BLANK = {.rate_mm_s = NAN, .level_m = NAN, .level_sigma_m = NAN};
    const iw_observation *observation = self->observed[sat];
    ray path;
    locate(self, sat, &path);
    iw_rate_flag flag = observation != NULL ? measure(self, observation, path.distance_m) : IW_RATE_UNTRACKED;
    if (flag == IW_RATE_UNTRACKED && !is_missed(self, sat, &path)) {
        return;
    }
    iw_sample *sample = &self->samples[self->report.sample_count];
    memcpy(sample, &BLANK, sizeof BLANK);
    sample->sat = sat;
    sample->flag = flag;
    sample->orbit = path.orbit;
    if (path.orbit == IW_ORBIT_OK) {
        sample->satellite_m = path.satellite_m;
        sample->sight = iw_sight_to(&self->observer, path.satellite_m);
    }
    self->next_look[sat] = 0;
    self->sin_elevations[self->report.sample_count++] = path.sin_elevation;
    *room -= observation == NULL;
}

static void index_observations(iw_station *self, const iw_epoch *epoch)
{
    for (size_t i = 0; i < epoch->count; i++) {
        const iw_observation *observation = &epoch->observations[i];
        bool *has_had_pair = &self->has_had_pair[iw_sat_system(observation->sat)];
        iw_pair pair;
        *has_had_pair = *has_had_pair || iw_pair_choose(observation, &pair);
        self->observed[observation->sat] = observation;
    }
}

static void add_samples(iw_station *self, size_t room)
{
    self->report.sample_count = 0;
    for (int system = 0; system < IW_SYSTEM_COUNT; system++) {
        int end = self->has_had_pair[system] ? (system + 1) * IW_SAT_NUMBER_MAX : 0;
        for (int sat = system * IW_SAT_NUMBER_MAX; sat < end; sat++) {
            if (self->observed[sat] != NULL || (self->next_look[sat] <= self->cadence.time && room > 0)) {
                add_sample(self, (iw_sat)sat, &room);
            }
        }
    }
}

/* Whole and reduced ranges are extrapolated differently, so each kind sees the clock in its own way. */
static void find_clock_steps(const iw_station *self, iw_clock_step clocks[2])
{
    double surprises_m[2][IW_SATS_IN_VIEW_MAX];
    size_t counts[2] = {0, 0};
    for (size_t i = 0; i < self->report.sample_count; i++) {
        const iw_track *track = self->tracks[self->samples[i].sat];
        if (self->samples[i].flag == IW_RATE_OK && !track->input.lost_lock) {
            double surprise_m = iw_slip_range_surprise_m(&track->slips, &track->input);
            bool kind = track->input.range_is_reduced;
            surprises_m[kind][counts[kind]] = surprise_m;
            counts[kind] += isnan(surprise_m) ? 0 : 1;
        }
    }
    for (int kind = 0; kind < 2; kind++) {
        clocks[kind] = iw_clock_step_from(surprises_m[kind], counts[kind]);
    }
}

/* Concluding forgets the ranges that these start from. */
static void find_range_rates(const iw_station *self, double *rates_m_s)
{
    for (size_t i = 0; i < self->report.sample_count; i++) {
        const iw_track *track = self->tracks[self->samples[i].sat];
        rates_m_s[i] = self->samples[i].flag == IW_RATE_OK && !track->input.lost_lock
                           ? iw_slip_reduced_range_rate_m_s(&track->slips, &track->input)
                           : NAN;
    }
}

static void conclude_samples(iw_station *self)
{
    iw_clock_step clocks[2];
    find_clock_steps(self, clocks);
    for (size_t i = 0; i < self->report.sample_count; i++) {
        iw_sample *sample = &self->samples[i];
        if (sample->flag != IW_RATE_UNTRACKED) {
            iw_track *track = self->tracks[sample->sat];
            iw_code_noise *noise = self->skips_levels ? NULL : &self->code_noise[iw_sat_system(sample->sat)];
            iw_track_conclude(track, clocks[track->input.range_is_reduced], noise, self->sin_elevations[i],
                              sample);
        }
    }
}

const iw_report *iw_station_process(iw_station *self, const iw_epoch *epoch)
{
    if (!iw_cadence_advance(&self->cadence, epoch->time)) {
        return NULL;
    }
    self->report.time = self->cadence.time;
    self->report.interval_s = self->cadence.interval_s;
    index_observations(self, epoch);
    add_samples(self, IW_SATS_IN_VIEW_MAX - epoch->count);
    double range_rates_m_s[IW_SATS_IN_VIEW_MAX];
    find_range_rates(self, range_rates_m_s);
    conclude_samples(self);
    self->report.range_misfit_m_s = iw_misfit_add(&self->misfit, &self->report, range_rates_m_s);
    for (size_t i = 0; i < epoch->count; i++) {
        self->observed[epoch->observations[i].sat] = NULL;
    }
    return &self->report;
}
