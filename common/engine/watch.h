/* The gradient monitor behind the screen. When a station is excluded, what it said earlier must stop counting
 * too: the monitor is built anew from the archive without it, or starts from nothing if there is none. */
#ifndef IW_ENGINE_WATCH_H
#define IW_ENGINE_WATCH_H

#include "engine/archive.h"
#include "engine/screen.h"
#include "engine/settings.h"

typedef struct iw_watch iw_watch;

/* All three must outlive the watch. */
iw_watch *iw_watch_new(const iw_engine_settings *settings, const iw_places *sites, const iw_archive *archive);
void iw_watch_destroy(iw_watch *self);

/* Returns the reports that were trusted, valid until the next call. */
iw_aligned_epoch iw_watch_update(iw_watch *self, const iw_aligned_epoch *epoch);

/* Hands over a verdict for each site. */
void iw_watch_judge(iw_watch *self, iw_feed_handler handler, void *context);

/* For an epoch that is only being recalled: judges it in silence, if a hold from it could last to `present`.
 */
void iw_watch_recall_holds(iw_watch *self, iw_time present);

/* How much of the past has a say in a verdict. */
iw_time iw_watch_memory(const iw_engine_settings *settings);

const iw_screen *iw_watch_screen(const iw_watch *self);

#endif
