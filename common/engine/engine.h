/* Reports in, feed out: the one engine that `analyze` and the estimator both run. It has no socket or clock;
 * `now` is the caller's GPS time, and is 0 for recorded data. */
#ifndef IW_ENGINE_ENGINE_H
#define IW_ENGINE_ENGINE_H

#include "engine/aligner.h"
#include "engine/feed.h"
#include "engine/settings.h"

#define IW_CENTRE_SITE_NAME "CENTRE"

typedef struct iw_engine iw_engine;

typedef struct {
    const iw_engine_settings *settings; /* loaded; must outlive the engine */
    iw_time deadline;                   /* for late stations; 0 for recorded data, which waits for all */
    iw_feed_handler handler;
    void *context;
} iw_engine_options;

iw_engine *iw_engine_new(const iw_engine_options *options);
void iw_engine_destroy(iw_engine *self);

/* Recorded data must name each station before the first step, and end each. */
void iw_engine_expect(iw_engine *self, const char *station);
void iw_engine_end_station(iw_engine *self, const char *station);

/* False only where the station's queue is full. A report that is late, early or malformed is counted, and
 * goes no further. */
bool iw_engine_offer(iw_engine *self, const iw_report *report, iw_time now);
size_t iw_engine_room(const iw_engine *self, const char *station);

/* Counts a message that could not be read. `station` is NULL where the sender is unknown. */
void iw_engine_count_dropped(iw_engine *self, const char *station, const char *cause);

/* As iw_aligner_ready. */
bool iw_engine_ready(const iw_engine *self, iw_time now, iw_time *time);

/* Runs the earliest epoch, and hands its records to the handler. Call it when that is ready, or when you know
 * that no more of its reports will come. */
void iw_engine_step(iw_engine *self);

/* Hands a status to the handler. */
void iw_engine_heartbeat(iw_engine *self, iw_time now);

/* Once every station has ended and every epoch has run, hands over the last status and returns true. */
bool iw_engine_try_finish(iw_engine *self);

#endif
