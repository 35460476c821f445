#include "station/live_station.h"

#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "gnss/signal.h"
#include "gnss/thinning.h"
#include "station/station.h"
#include "station/yield.h"

#define MOVED_M 100.0
#define PRUNING_PERIOD (10 * IW_MINUTE)

/* A caster may repeat this much when a client connects. A longer step back means that a time was wrong. */
#define REPEATED_MAX IW_MINUTE

enum {
    EPOCHS_TO_TRUST_TIME = 3,
    EPHEMERIDES_WITHOUT_EPOCH_MAX = 100000,
};

struct iw_live_station {
    char name[IW_STATION_NAME_SIZE];
    iw_orbit_store *orbits;
    iw_station *station; /* NULL until the position is known, and after a step or a move */
    iw_geodetic position;
    iw_position_origin origin;
    uint64_t conflict_count, step_count;
    iw_time latest, pruned;
    size_t steady_count; /* of epochs in a row, each soon after the last */
    size_t ephemerides_without_epoch;
    bool had_epoch, had_kept_epoch;
    iw_yield yield;
    iw_thinning thinning;
    iw_epoch epoch;
};

iw_live_station *iw_live_station_new(const char *name, iw_time interval)
{
    iw_live_station *self = iw_allocate(1, sizeof *self);
    snprintf(self->name, sizeof self->name, "%s", name);
    self->orbits = iw_orbit_store_new();
    self->thinning.interval = interval;
    return self;
}

static void start_afresh(iw_live_station *self)
{
    iw_station_destroy(self->station);
    self->station = NULL;
}

void iw_live_station_destroy(iw_live_station *self)
{
    if (self != NULL) {
        iw_station_destroy(self->station);
        iw_orbit_store_destroy(self->orbits);
        free(self);
    }
}

iw_orbit_store *iw_live_station_orbits(iw_live_station *self)
{
    return self->orbits;
}

void iw_live_station_add_ephemeris(iw_live_station *self, const iw_ephemeris *ephemeris)
{
    iw_orbit_store_add_ephemeris(self->orbits, ephemeris);
    if (++self->ephemerides_without_epoch % EPHEMERIDES_WITHOUT_EPOCH_MAX == 0) {
        iw_orbit_store_prune(self->orbits, ephemeris->time);
    }
}

void iw_live_station_place(iw_live_station *self, iw_geodetic position, iw_position_origin origin)
{
    double apart_m =
        iw_length(iw_difference(iw_ecef_from_geodetic(position), iw_ecef_from_geodetic(self->position)));
    bool differs = self->origin != IW_POSITION_UNKNOWN && apart_m > MOVED_M;
    bool is_trusted = origin >= self->origin;
    if (differs && iw_log_tally(&self->conflict_count)) {
        iw_log_event(
            IW_LOG_WARNING, "position-differs", self->name,
            "%s: the input puts the station at %.5f,%.5f,%.0f, which is %.0f m from the position in use; %s",
            self->name, position.lat_deg, position.lon_deg, position.height_m, apart_m,
            is_trusted ? "starting afresh there" : "is this the right receiver?");
    }
    if (is_trusted && (differs || self->station == NULL)) {
        start_afresh(self);
        self->position = position;
    }
    self->origin = is_trusted ? origin : self->origin;
}

static void tune_glonass(iw_live_station *self, iw_epoch *epoch)
{
    for (iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        for (size_t index = 0; iw_sat_system(one->sat) == IW_GLONASS && index < one->signal_count; index++) {
            if (one->signals[index].frequency_hz == 0.0) {
                iw_signal_tune(&one->signals[index], IW_GLONASS,
                               iw_orbit_store_glonass_channel(self->orbits, one->sat, epoch->time));
            }
        }
    }
}

/* One epoch with a wild time must cost neither the orbits nor the epochs that follow it. */
static void follow_time(iw_live_station *self, iw_time time)
{
    iw_time step = time - self->latest;
    if (step < -REPEATED_MAX) {
        char from[IW_TIME_TEXT_SIZE];
        char to[IW_TIME_TEXT_SIZE];
        if (iw_log_tally(&self->step_count)) {
            iw_log_event(IW_LOG_WARNING, "time-stepped", self->name,
                         "%s: time steps back from %s to %s; starting afresh", self->name,
                         iw_time_format(self->latest, from), iw_time_format(time, to));
        }
        start_afresh(self);
    } else if (step <= 0) {
        return;
    }
    self->latest = time;
    self->steady_count = step > 0 && step <= PRUNING_PERIOD ? self->steady_count + 1 : 0;
    if (self->steady_count >= EPOCHS_TO_TRUST_TIME && llabs(time - self->pruned) >= PRUNING_PERIOD) {
        iw_orbit_store_prune(self->orbits, time);
        self->pruned = time;
        self->ephemerides_without_epoch = 0;
    }
}

const iw_report *iw_live_station_process(iw_live_station *self, const iw_epoch *epoch)
{
    self->had_epoch = true;
    memcpy(&self->epoch, epoch, offsetof(iw_epoch, observations) + epoch->count * sizeof(iw_observation));
    if (!iw_thinning_keep(&self->thinning, &self->epoch)) {
        return NULL;
    }
    self->had_kept_epoch = true;
    follow_time(self, epoch->time);
    if (self->origin == IW_POSITION_UNKNOWN) {
        return NULL;
    }
    if (self->station == NULL) {
        iw_orbit_source orbits = iw_orbit_store_source(self->orbits);
        self->station = iw_station_new(self->name, &self->position, &orbits);
    }
    tune_glonass(self, &self->epoch);
    const iw_report *report = iw_station_process(self->station, &self->epoch);
    iw_yield_add(&self->yield, &self->epoch, report);
    return report;
}

static const char *why_nothing(const iw_live_station *self)
{
    if (self->had_epoch && !self->had_kept_epoch) {
        return "no epoch falls on a multiple of --interval";
    }
    if (self->had_epoch && self->origin == IW_POSITION_UNKNOWN) {
        return "the input does not state its position: give --position LAT,LON,HEIGHT";
    }
    const char *reason = iw_yield_why_no_rate(&self->yield);
    if (reason == NULL && iw_orbit_store_is_empty(self->orbits)) {
        return "no orbits have come from the input or an estimator: have the receiver send them, or give "
               "--orbits";
    }
    return reason != NULL ? reason : iw_yield_why_no_geometry(&self->yield, true);
}

const char *iw_live_station_review(iw_live_station *self)
{
    const char *reason = why_nothing(self);
    self->had_epoch = self->had_kept_epoch = false;
    self->yield = (iw_yield){0};
    return reason;
}
