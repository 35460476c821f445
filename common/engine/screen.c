#include "engine/screen.h"

#include "base/log.h"
#include "base/memory.h"
#include "engine/name_table.h"
#include "engine/symptoms.h"

/* Three bad epochs in a row exclude a station, and so does more than one in ten. */
enum {
    SUSPICION_OF_SYMPTOM = 10,
    SUSPICION_MAX = 3 * SUSPICION_OF_SYMPTOM,
};

static const iw_time PROBATION_FIRST = 10 * IW_MINUTE;
static const iw_time PROBATION_MAX = IW_DAY;

typedef struct {
    iw_station_habits habits;
    int suspicion;
    iw_fault fault; /* while it is excluded */
    iw_time last_trusted, last_symptom, readmitted, probation;
} subject;

struct iw_screen {
    const iw_places *surveyed;
    bool logs;
    iw_name_table subjects;
    const iw_report **trusted;
    iw_fault *faults;
    size_t trusted_capacity, fault_capacity;
};

iw_screen *iw_screen_new(const iw_places *surveyed, bool logs)
{
    iw_screen *self = iw_allocate(1, sizeof *self);
    *self = (iw_screen){.surveyed = surveyed, .logs = logs};
    return self;
}

void iw_screen_destroy(iw_screen *self)
{
    if (self != NULL) {
        iw_name_table_clear(&self->subjects);
        free(self->trusted);
        free(self->faults);
        free(self);
    }
}

static subject *subject_of(iw_screen *self, const char *station)
{
    subject *found = iw_name_table_get(&self->subjects, station, sizeof *found);
    const iw_place *place = found->habits.has_position ? NULL : iw_places_find(self->surveyed, station);
    if (place != NULL) {
        found->habits.has_position = true;
        found->habits.position = place->position;
    }
    return found;
}

static void exclude(const iw_screen *self, subject *station, const iw_report *report, iw_fault fault)
{
    bool relapsed = station->probation > 0 && report->time - station->readmitted < PROBATION_MAX;
    station->probation = relapsed ? 2 * station->probation : PROBATION_FIRST;
    station->probation = station->probation < PROBATION_MAX ? station->probation : PROBATION_MAX;
    station->fault = fault;
    char time[IW_TIME_TEXT_SIZE];
    if (self->logs) {
        iw_log_event(IW_LOG_WARNING, "station-excluded", report->station, "%s is left out from %s: %s",
                     report->station, iw_time_format(report->time, time), iw_fault_words(fault));
    }
}

static void readmit(const iw_screen *self, subject *station, const iw_report *report)
{
    station->fault = IW_FAULT_NONE;
    station->suspicion = 0;
    station->readmitted = report->time;
    char time[IW_TIME_TEXT_SIZE];
    if (self->logs) {
        iw_log_event(IW_LOG_NOTE, "station-readmitted", report->station, "%s is used again from %s",
                     report->station, iw_time_format(report->time, time));
    }
}

static void judge(iw_screen *self, const iw_report *report, iw_fault symptom, iw_screening *result)
{
    subject *station = subject_of(self, report->station);
    if (symptom != IW_FAULT_NONE) {
        station->last_symptom = report->time;
        station->suspicion += station->fault == IW_FAULT_NONE ? SUSPICION_OF_SYMPTOM : 0;
        if (station->fault == IW_FAULT_NONE && station->suspicion >= SUSPICION_MAX) {
            exclude(self, station, report, symptom);
            result->tainted =
                station->last_trusted > result->tainted ? station->last_trusted : result->tainted;
        }
        return;
    }
    if (station->fault != IW_FAULT_NONE && report->time - station->last_symptom >= station->probation) {
        readmit(self, station, report);
    }
    if (station->fault == IW_FAULT_NONE) {
        station->suspicion -= station->suspicion > 0;
        station->last_trusted = report->time;
        self->trusted[result->trusted.report_count++] = report;
    }
}

iw_screening iw_screen_apply(iw_screen *self, const iw_aligned_epoch *epoch)
{
    size_t count = epoch->report_count;
    self->trusted = iw_reserve(self->trusted, &self->trusted_capacity, count, sizeof(void *));
    self->faults = iw_reserve(self->faults, &self->fault_capacity, count, sizeof *self->faults);
    for (size_t i = 0; i < count; i++) {
        const iw_report *report = epoch->reports[i];
        self->faults[i] = iw_symptoms_of_report(&subject_of(self, report->station)->habits, report);
    }
    iw_symptoms_of_epoch(epoch, self->faults);
    iw_screening result = {.trusted = {epoch->time, self->trusted, 0}};
    for (size_t i = 0; i < count; i++) {
        judge(self, epoch->reports[i], self->faults[i], &result);
    }
    return result;
}

iw_fault iw_screen_fault(const iw_screen *self, const char *station)
{
    const subject *found = iw_name_table_find(&self->subjects, station);
    return found != NULL ? found->fault : IW_FAULT_NONE;
}

bool iw_screen_still_trusts(const iw_screen *self, const iw_report *report)
{
    const subject *found = iw_name_table_find(&self->subjects, report->station);
    return found == NULL || (found->fault == IW_FAULT_NONE && report->time >= found->readmitted);
}
