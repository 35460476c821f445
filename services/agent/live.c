#include "live.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/aligner.h"
#include "formats/catalogue.h"
#include "formats/folder_watch.h"
#include "receiver.h"
#include "station/live_station.h"

#define NO_LAG INT64_MAX

enum {
    LOOK_PERIOD_MS = 1000,
    FILES_A_PERIOD = 500, /* a larger folder is looked at less often */
    ORBIT_PATIENCE = 4,   /* times the timeout: ephemerides come in bursts */
};

struct iw_live {
    char name[IW_STATION_NAME_SIZE];
    iw_live_listener listener;
    iw_live_station *station;
    iw_receiver *receiver, *orbit_receiver;
    iw_folder_watch *watch;
    iw_timer *look_timer, *review_timer;
    size_t skipped_looks;
    bool is_present, can_wait, is_urgent, has_started, was_usable, was_off_time;
    bool is_held_up;   /* the caller has stopped asking */
    iw_time least_lag; /* of an epoch behind the clock, since the last review */
    const char *complaint;
};

static void on_orbits(void *context)
{
    iw_live *self = context;
    iw_stream_record record;
    while (iw_receiver_next(self->orbit_receiver, &record)) {
        if (record.kind == IW_STREAM_EPHEMERIS) {
            iw_live_add_ephemeris(self, &record.ephemeris);
        }
    }
}

static void on_look(void *context)
{
    iw_live *self = context;
    if (self->skipped_looks > 0) {
        self->skipped_looks--;
        return;
    }
    self->skipped_looks = iw_folder_watch_look(self->watch, iw_clock_gps() + IW_HOUR) / FILES_A_PERIOD;
    self->listener.on_readable(self->listener.context);
}

static void review_clock(iw_live *self)
{
    bool is_off_time = self->is_present && llabs(self->least_lag) > IW_CLOCK_TOLERANCE;
    if (is_off_time && !self->was_off_time) {
        iw_log_event(IW_LOG_WARNING, "time-differs", self->name,
                     "%s: epochs arrive %.0f s %s this machine's clock; unless that clock is wrong, they "
                     "enter no bound",
                     self->name, fabs(iw_time_to_seconds(self->least_lag)),
                     self->least_lag > 0 ? "behind" : "ahead of");
    }
    self->was_off_time = is_off_time;
}

/* Why the time since the last review gave no rate. NULL if it did, or if there is nothing to judge. */
static const char *review(iw_live *self)
{
    const char *reason = iw_live_station_review(self->station);
    self->was_usable |= reason == NULL;
    if (self->receiver != NULL) {
        iw_receiver_review(self->receiver);
    }
    if (self->least_lag == NO_LAG) {
        return self->receiver != NULL && !self->is_held_up ? iw_receiver_why_empty(self->receiver) : NULL;
    }
    review_clock(self);
    self->least_lag = NO_LAG;
    return reason;
}

static void on_review(void *context)
{
    iw_live *self = context;
    if (!self->has_started) {
        self->has_started = true;
        return;
    }
    bool had_epochs = self->least_lag != NO_LAG;
    const char *reason = review(self);
    if (reason != NULL && reason != self->complaint) {
        iw_log_event(IW_LOG_WARNING, "no-rates", self->name, "%s has no usable rate: %s", self->name, reason);
    } else if (reason == NULL && had_epochs && self->complaint != NULL) {
        iw_log_event(IW_LOG_NOTE, "rates", self->name, "%s has usable rates now", self->name);
    }
    self->complaint = reason != NULL || had_epochs ? reason : self->complaint;
}

static bool read_orbit_files(iw_live *self, const iw_agent_settings *settings, iw_error *error)
{
    iw_catalogue files = {.orbits = iw_live_station_orbits(self->station), .date = settings->date};
    bool good = true;
    for (size_t i = 0; good && i < settings->path_count; i++) {
        good = iw_catalogue_add_path(&files, settings->paths[i], error);
    }
    if (good && files.count > 0) {
        iw_log(IW_LOG_WARNING, "%s: beside live input, files give only orbits", files.recordings[0].name);
    }
    files.orbits = NULL;
    iw_catalogue_clear(&files);
    return good;
}

static bool open_streams(iw_live *self, iw_loop *loop, const iw_agent_settings *settings, iw_error *error)
{
    iw_channel_options main = {settings->stream,    settings->ca_path,          self->name,
                               settings->timeout_s, self->listener.on_readable, self->listener.context};
    iw_channel_options second = {settings->orbit_stream,
                                 settings->ca_path,
                                 self->name,
                                 ORBIT_PATIENCE * settings->timeout_s,
                                 on_orbits,
                                 self};
    if (main.address.kind != IW_ADDRESS_NONE) {
        self->receiver = iw_receiver_new(loop, &main, settings->date, error);
        if (self->receiver == NULL) {
            return false;
        }
    }
    if (second.address.kind != IW_ADDRESS_NONE) {
        self->orbit_receiver = iw_receiver_new(loop, &second, settings->date, error);
        return self->orbit_receiver != NULL;
    }
    return true;
}

static bool open_watch(iw_live *self, iw_loop *loop, const iw_agent_settings *settings, iw_error *error)
{
    iw_folder_watch_options options = {settings->watched_folder, self->receiver == NULL ? self->name : NULL,
                                       settings->date, iw_live_station_orbits(self->station),
                                       iw_watchdog_feed};
    self->watch = iw_folder_watch_new(&options, error);
    self->look_timer = self->watch != NULL ? iw_timer_new(loop, LOOK_PERIOD_MS, on_look, self) : NULL;
    return self->watch != NULL;
}

iw_live *iw_live_new(iw_loop *loop, const iw_agent_settings *settings, iw_live_listener listener,
                     iw_error *error)
{
    iw_live *self = iw_allocate(1, sizeof *self);
    *self = (iw_live){.listener = listener,
                      .station = iw_live_station_new(settings->station, settings->interval_s * IW_SECOND),
                      .is_present = settings->stream.kind != IW_ADDRESS_NONE && settings->date == 0,
                      .can_wait = settings->stream.kind == IW_ADDRESS_STANDARD_INPUT,
                      .least_lag = NO_LAG};
    memcpy(self->name, settings->station, sizeof self->name);
    self->is_urgent = self->is_present && !self->can_wait;
    const iw_place *listed = iw_places_find(iw_profile_surveyed(settings->profile), self->name);
    if (settings->has_position) {
        iw_live_station_place(self->station, settings->position, IW_POSITION_GIVEN);
    } else if (listed != NULL) {
        iw_live_station_place(self->station, listed->position, IW_POSITION_PROFILE);
    }
    if (!read_orbit_files(self, settings, error) || !open_streams(self, loop, settings, error) ||
        (settings->watched_folder != NULL && !open_watch(self, loop, settings, error))) {
        iw_live_destroy(self);
        return NULL;
    }
    /* Long enough for two epochs, and so for a rate. */
    double period_s = 2.0 * fmax(settings->timeout_s, 1.5 * (double)settings->interval_s);
    self->review_timer = iw_timer_new(loop, (unsigned)(period_s * 1e3), on_review, self);
    return self;
}

void iw_live_destroy(iw_live *self)
{
    if (self != NULL) {
        iw_timer_destroy(self->look_timer);
        iw_timer_destroy(self->review_timer);
        iw_folder_watch_destroy(self->watch);
        iw_receiver_destroy(self->receiver);
        iw_receiver_destroy(self->orbit_receiver);
        iw_live_station_destroy(self->station);
        free(self);
    }
}

static const iw_report *take_epoch(iw_live *self, const iw_epoch *epoch)
{
    iw_time lag = iw_clock_gps() - epoch->time;
    self->least_lag = llabs(lag) < llabs(self->least_lag) ? lag : self->least_lag;
    self->is_urgent =
        self->receiver != NULL && (llabs(lag) < IW_MINUTE || (self->is_present && !self->can_wait));
    return iw_live_station_process(self->station, epoch);
}

const iw_report *iw_live_next(iw_live *self)
{
    const iw_report *report = NULL;
    iw_stream_record record;
    while (report == NULL && (self->receiver != NULL ? iw_receiver_next(self->receiver, &record)
                                                     : iw_folder_watch_next(self->watch, &record))) {
        if (record.kind == IW_STREAM_EPOCH) {
            report = take_epoch(self, record.epoch);
        } else if (record.kind == IW_STREAM_EPHEMERIS) {
            iw_live_add_ephemeris(self, &record.ephemeris);
            self->listener.on_ephemeris(self->listener.context, &record.ephemeris);
        } else {
            iw_live_station_place(self->station, iw_geodetic_from_ecef(record.position_m),
                                  record.kind == IW_STREAM_FIX ? IW_POSITION_FIX : IW_POSITION_STATED);
        }
    }
    self->is_held_up = report != NULL;
    return report;
}

void iw_live_add_ephemeris(iw_live *self, const iw_ephemeris *ephemeris)
{
    iw_live_station_add_ephemeris(self->station, ephemeris);
}

bool iw_live_is_urgent(const iw_live *self)
{
    return self->is_urgent;
}

bool iw_live_has_ended(const iw_live *self)
{
    return self->receiver != NULL && iw_receiver_has_ended(self->receiver);
}

bool iw_live_was_usable(iw_live *self, iw_error *error)
{
    const char *reason =
        self->least_lag != NO_LAG || self->complaint == NULL ? review(self) : self->complaint;
    return self->was_usable ||
           iw_fail(error, "%s has no usable rate: %s", self->name, reason != NULL ? reason : "no epoch came");
}
