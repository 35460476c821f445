/* Reports in, feed out: the one engine that `analyze` and the estimator both run. It has no socket or clock;
 * `now` is the caller's GPS time, and is 0 for recorded data. */
#ifndef IW_ENGINE_ENGINE_H
#define IW_ENGINE_ENGINE_H

#include "engine/archive.h"
#include "engine/feed.h"
#include "engine/settings.h"

#define IW_CENTRE_SITE_NAME "CENTRE"

typedef struct iw_engine iw_engine;

typedef struct {
    const iw_engine_settings *settings; /* loaded; must outlive the engine */
    iw_time deadline;                   /* for late stations; 0 for recorded data, which waits for all */
    iw_feed_handler handler;
    void *context;
    iw_archive archive; /* of each report that was queued; may be left zero */
} iw_engine_options;

iw_engine *iw_engine_new(const iw_engine_options *options);
void iw_engine_destroy(iw_engine *self);

/* Recorded data must name each station before the first step, and end each. */
void iw_engine_expect(iw_engine *self, const char *station);
void iw_engine_end_station(iw_engine *self, const char *station);

/* A report that is late, early or malformed is counted, and goes no further. */
iw_offer iw_engine_offer(iw_engine *self, const iw_report *report, iw_time now);
size_t iw_engine_room(const iw_engine *self, const char *station);

/* Counts a message that could not be read. `station` is NULL where the sender is unknown. */
void iw_engine_count_dropped(iw_engine *self, const char *station, const char *cause);

/* For the status: reports that an agent had to drop, and a station whose messages are being thrown away. */
void iw_engine_count_lost(iw_engine *self, const char *station, uint64_t count);
void iw_engine_set_flooding(iw_engine *self, const char *station, bool flooding);

/* Before the first offer: takes in silence as much of the archive as has a say at `now`. The SBAS chain,
 * whose state is saved apart, gets only the epochs after `sbas_time`, or all where that is 0. Returns their
 * count. */
size_t iw_engine_resume(iw_engine *self, iw_time now, iw_time sbas_time);

/* Instead of offers and steps: runs the archive, and hands over the records from `from` on. */
void iw_engine_run_archive(iw_engine *self, iw_time from, iw_time before);

/* To save and restore its state. */
iw_sbas *iw_engine_sbas(iw_engine *self);

/* As iw_aligner_ready. */
bool iw_engine_ready(const iw_engine *self, iw_time now, iw_time *time);

/* Runs the earliest epoch, and hands its records to the handler. Call it when that is ready, or when you know
 * that no more of its reports will come. */
void iw_engine_step(iw_engine *self);

/* For a heartbeat. Valid until the next call on the engine. */
iw_status iw_engine_status(iw_engine *self, iw_time now);

/* Once every station has ended and every epoch has run, hands over the last status and returns true. */
bool iw_engine_try_finish(iw_engine *self);

#endif
