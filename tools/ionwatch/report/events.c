#include "report/events.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "engine/feed_json.h"
#include "engine/name_table.h"
#include "pages/rate_history.h"
#include "pages/text.h"

enum {
    DETAILED_MAX = 40,
    ESTIMATES_MAX = 80,
    STATIONS_SHOWN = 8,
};

static const iw_time HISTORY = 45 * IW_MINUTE;
static const iw_time AFTERMATH = 20 * IW_MINUTE;

/* The rates about a moment, which are written once its aftermath is in the history. */
typedef struct {
    iw_sat sat;
    iw_time time;
    char stations[STATIONS_SHOWN * IW_STATION_NAME_SIZE + 1];
    iw_text rates;
} excerpt;

typedef struct {
    excerpt excerpt;
    iw_time last_time, sampled_time;
    double steepest_mm_km;
    bool brief;
    iw_text latest;
    iw_text estimates[ESTIMATES_MAX];
    size_t estimate_count;
} event;

struct iw_events {
    iw_name_table events;
    iw_rate_history history;
    excerpt peak; /* of the rate, against its threshold */
    double peak_ratio;
};

iw_events *iw_events_new(void)
{
    iw_events *self = iw_allocate(1, sizeof *self);
    self->history.span = HISTORY;
    return self;
}

static void forget(iw_text *text)
{
    free(text->bytes);
    *text = (iw_text){0};
}

static void abridge(event *self)
{
    while (self->estimate_count > 0) {
        forget(&self->estimates[--self->estimate_count]);
    }
    forget(&self->excerpt.rates);
    self->brief = true;
}

void iw_events_destroy(iw_events *self)
{
    for (size_t i = 0; i < self->events.count; i++) {
        event *each = self->events.entries[i].item;
        abridge(each);
        forget(&each->latest);
    }
    iw_name_table_clear(&self->events);
    iw_rate_history_clear(&self->history);
    forget(&self->peak.rates);
    free(self);
}

static void add_station(excerpt *self, const char *station)
{
    size_t length = strlen(self->stations);
    if (strstr(self->stations, station) == NULL && length + IW_STATION_NAME_SIZE < sizeof self->stations) {
        snprintf(self->stations + length, sizeof self->stations - length, "%s,", station);
    }
}

static void write_alone(iw_text *text, iw_verdict verdict, iw_sat_verdict satellite, iw_front front)
{
    satellite.fronts = &front;
    satellite.front_count = 1;
    verdict.satellites = &satellite;
    verdict.satellite_count = 1;
    FILE *stream = iw_text_open(text);
    iw_feed_write_json(stream, &(iw_feed_record){.kind = IW_FEED_GRADIENT, .gradient = &verdict});
    fclose(stream);
}

static void take_front(iw_events *self, const iw_verdict *verdict, const iw_sat_verdict *satellite,
                       const iw_front *front)
{
    char key[32];
    snprintf(key, sizeof key, "%010" PRIu32 "/%d", front->id, satellite->sat);
    event *known = iw_name_table_get(&self->events, key, sizeof *known);
    if (known->last_time == verdict->time) {
        return; /* another site has told of it */
    }
    if (known->last_time == 0) {
        known->excerpt = (excerpt){.sat = satellite->sat, .time = verdict->time};
    }
    known->last_time = verdict->time;
    for (size_t i = 0; i < front->station_count; i++) {
        add_station(&known->excerpt, front->stations[i].station);
        known->steepest_mm_km = fmax(known->steepest_mm_km, fabs(front->stations[i].slope_mm_km));
    }
    write_alone(&known->latest, *verdict, *satellite, *front);
    /* An estimate changes most at first. */
    iw_time spacing = known->estimate_count < ESTIMATES_MAX / 2 ? 10 * IW_SECOND : IW_MINUTE;
    if (!known->brief && known->estimate_count < ESTIMATES_MAX &&
        verdict->time - known->sampled_time >= spacing) {
        known->sampled_time = verdict->time;
        write_alone(&known->estimates[known->estimate_count++], *verdict, *satellite, *front);
    }
}

static bool cut_if_due(const iw_events *self, excerpt *wanted, iw_time now)
{
    if (wanted->rates.bytes != NULL || now - wanted->time < AFTERMATH) {
        return false;
    }
    FILE *stream = iw_text_open(&wanted->rates);
    iw_json json = iw_json_start_line(stream, "rate-history");
    iw_rate_history_write(&self->history, &json, wanted->sat, wanted->stations);
    iw_json_end_line(&json);
    fclose(stream);
    return true;
}

static void keep_the_steepest(iw_events *self)
{
    event *weakest = NULL;
    size_t count = 0;
    for (size_t i = 0; i < self->events.count; i++) {
        event *each = self->events.entries[i].item;
        if (each->excerpt.rates.bytes != NULL) {
            count++;
            weakest = weakest == NULL || each->steepest_mm_km < weakest->steepest_mm_km ? each : weakest;
        }
    }
    if (count > DETAILED_MAX) {
        abridge(weakest);
    }
}

static void cut_excerpts(iw_events *self, iw_time now)
{
    cut_if_due(self, &self->peak, now);
    for (size_t i = 0; i < self->events.count; i++) {
        event *each = self->events.entries[i].item;
        if (!each->brief && cut_if_due(self, &each->excerpt, now)) {
            keep_the_steepest(self);
        }
    }
}

static void take_rates(iw_events *self, const iw_rates *rates)
{
    iw_rate_history_add(&self->history, rates);
    for (size_t i = 0; i < rates->count; i++) {
        const iw_rate *rate = &rates->rates[i];
        double ratio = fabs(rate->rate_mm_s - rate->mean_mm_s) / rate->limit_mm_s;
        if (ratio > self->peak_ratio) {
            forget(&self->peak.rates);
            self->peak = (excerpt){.sat = rate->sat, .time = rates->time};
            self->peak_ratio = ratio;
            add_station(&self->peak, rate->station);
        }
    }
    for (size_t i = 0; i < rates->count && self->peak.time == rates->time; i++) {
        if (rates->rates[i].sat == self->peak.sat) {
            add_station(&self->peak, rates->rates[i].station);
        }
    }
    cut_excerpts(self, rates->time);
}

void iw_events_take(iw_events *self, const iw_feed_record *record)
{
    if (record->kind == IW_FEED_RATES) {
        take_rates(self, record->rates);
    }
    for (size_t i = 0; record->kind == IW_FEED_GRADIENT && i < record->gradient->satellite_count; i++) {
        const iw_sat_verdict *satellite = &record->gradient->satellites[i];
        for (size_t front = 0; front < satellite->front_count; front++) {
            take_front(self, record->gradient, satellite, &satellite->fronts[front]);
        }
    }
}

static void write_excerpt(FILE *stream, const char *type, const excerpt *cut)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_json json = iw_json_start_line(stream, type);
    iw_json_text(&json, "sat", iw_sat_format(cut->sat, name));
    iw_json_time(&json, "time_gps", cut->time);
    iw_json_end_line(&json);
    fputs(cut->rates.bytes != NULL ? cut->rates.bytes : "", stream);
}

void iw_events_write(iw_events *self, FILE *stream)
{
    cut_excerpts(self, INT64_MAX);
    if (self->peak_ratio > 0.0) {
        write_excerpt(stream, "peak", &self->peak);
    }
    for (size_t i = 0; i < self->events.count; i++) {
        const event *each = self->events.entries[i].item;
        write_excerpt(stream, "event", &each->excerpt);
        for (size_t estimate = 0; estimate < each->estimate_count; estimate++) {
            fputs(each->estimates[estimate].bytes, stream);
        }
        if (each->brief || each->sampled_time != each->last_time) {
            fputs(each->latest.bytes, stream);
        }
    }
}
