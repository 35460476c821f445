#include "engine/standing.h"

#include <string.h>

#include "base/memory.h"
#include "engine/name_table.h"

typedef struct {
    iw_station_status status;
    iw_time refused_at; /* by the caller's clock, when a report last came too late or too early */
    bool flooding;

    iw_uncovered uncovered[IW_SATS_IN_VIEW_MAX];
} member;

struct iw_standing {
    const iw_thresholds *thresholds;
    const iw_screen *screen;
    iw_name_table members;
    iw_time time;
    uint64_t dropped_messages;
    iw_station_status *listed;
    size_t listed_capacity;
};

iw_standing *iw_standing_new(const iw_thresholds *thresholds, const iw_screen *screen)
{
    iw_standing *self = iw_allocate(1, sizeof *self);
    self->thresholds = thresholds;
    self->screen = screen;
    return self;
}

void iw_standing_destroy(iw_standing *self)
{
    if (self != NULL) {
        iw_name_table_clear(&self->members);
        free(self->listed);
        free(self);
    }
}

static member *member_of(iw_standing *self, const char *station)
{
    member *found = iw_name_table_get(&self->members, station, sizeof *found);
    memcpy(found->status.station, station, IW_STATION_NAME_SIZE - 1);
    found->status.uncovered = found->uncovered;
    return found;
}

void iw_standing_expect(iw_standing *self, const char *station)
{
    member_of(self, station);
}

void iw_standing_count_offer(iw_standing *self, const char *station, iw_offer offer, iw_time now)
{
    member *sender = member_of(self, station);
    if (offer == IW_OFFER_LATE || offer == IW_OFFER_FUTURE) {
        sender->refused_at = now;
        sender->status.late_reports += offer == IW_OFFER_LATE;
        sender->status.future_reports += offer == IW_OFFER_FUTURE;
    }
}

void iw_standing_count_dropped(iw_standing *self, const char *station)
{
    self->dropped_messages++;
    if (station != NULL) {
        member_of(self, station)->status.dropped_messages++;
    }
}

void iw_standing_count_lost(iw_standing *self, const char *station, uint64_t count)
{
    member_of(self, station)->status.lost_reports += count;
}

void iw_standing_set_flooding(iw_standing *self, const char *station, bool flooding)
{
    member_of(self, station)->flooding = flooding;
}

/* True where the uncovered satellites changed. */
static bool take_samples(iw_station_status *status, const iw_report *report)
{
    bool changed = false;
    size_t count = 0;
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        status->usable_rates += sample->orbit == IW_ORBIT_OK && sample->flag == IW_RATE_OK;
        if (sample->orbit != IW_ORBIT_OK) {
            iw_uncovered *entry = &status->uncovered[count++];
            changed = changed || entry->sat != sample->sat || entry->cause != sample->orbit;
            *entry = (iw_uncovered){sample->sat, sample->orbit};
        }
    }
    changed = changed || count != status->uncovered_count;
    status->uncovered_count = count;
    return changed;
}

static bool take_report(iw_standing *self, const iw_report *report)
{
    iw_station_status *status = &member_of(self, report->station)->status;
    bool was_calibrated = status->calibrated;
    if (report->interval_s > 0.0 && report->interval_s != status->interval_s) {
        status->interval_s = report->interval_s;
        status->calibrated =
            iw_thresholds_find(self->thresholds, report->station, report->interval_s) != NULL;
    }
    status->last_time = report->time;
    status->position = report->position;
    status->reports++;
    return take_samples(status, report) || status->calibrated != was_calibrated;
}

static iw_station_state state_at(const member *station, iw_time now)
{
    if (station->status.fault != IW_FAULT_NONE || station->flooding) {
        return IW_STATION_EXCLUDED;
    }
    iw_time limit = iw_silence_limit(station->status.interval_s);
    if (station->status.reports > 0 && now - station->status.last_time <= limit) {
        return IW_STATION_REPORTING;
    }
    return station->refused_at != 0 && now - station->refused_at <= limit ? IW_STATION_LATE
                                                                          : IW_STATION_SILENT;
}

bool iw_standing_update(iw_standing *self, const iw_aligned_epoch *epoch, const iw_aligned_epoch *trusted)
{
    bool changed = false;
    self->time = epoch->time;
    for (size_t i = 0, used = 0; i < epoch->report_count; i++) {
        const iw_report *report = epoch->reports[i];
        iw_station_status *status = &member_of(self, report->station)->status;
        status->fault = iw_screen_fault(self->screen, report->station);
        if (used < trusted->report_count && trusted->reports[used] == report) {
            used++;
            changed = take_report(self, report) || changed;
        } else {
            status->withheld_reports++;
        }
    }
    for (size_t i = 0; i < self->members.count; i++) {
        member *station = self->members.entries[i].item;
        iw_station_state state = state_at(station, epoch->time);
        changed = changed || state != station->status.state;
        station->status.state = state;
    }
    return changed;
}

static iw_status list(iw_standing *self, iw_time now, bool heartbeat)
{
    self->listed =
        iw_reserve(self->listed, &self->listed_capacity, self->members.count, sizeof *self->listed);
    size_t count = 0;
    for (size_t i = 0; i < self->members.count; i++) {
        const member *station = self->members.entries[i].item;
        if (heartbeat || station->status.reports + station->status.withheld_reports > 0) {
            self->listed[count] = station->status;
            self->listed[count].fault = station->flooding ? IW_FAULT_FLOOD : station->status.fault;
            self->listed[count++].state = state_at(station, now);
        }
    }
    return (iw_status){.time = self->time,
                       .heartbeat = heartbeat,
                       .dropped_messages = self->dropped_messages,
                       .station_count = count,
                       .stations = self->listed};
}

iw_status iw_standing_status(iw_standing *self)
{
    return list(self, self->time, false);
}

iw_status iw_standing_heartbeat(iw_standing *self, iw_time now)
{
    return list(self, now > self->time ? now : self->time, true);
}
