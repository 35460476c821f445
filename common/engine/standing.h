/* Each station's standing, as the status messages tell it. */
#ifndef IW_ENGINE_STANDING_H
#define IW_ENGINE_STANDING_H

#include "engine/screen.h"
#include "station/thresholds.h"

typedef struct iw_standing iw_standing;

/* `thresholds` may be NULL. Both must outlive this. */
iw_standing *iw_standing_new(const iw_thresholds *thresholds, const iw_screen *screen);
void iw_standing_destroy(iw_standing *self);

void iw_standing_expect(iw_standing *self, const char *station);
void iw_standing_count_offer(iw_standing *self, const char *station, iw_offer offer, iw_time now);

/* `station` is NULL where the sender is unknown. */
void iw_standing_count_dropped(iw_standing *self, const char *station);

void iw_standing_count_lost(iw_standing *self, const char *station, uint64_t count);
void iw_standing_set_flooding(iw_standing *self, const char *station, bool flooding);

/* True where the epoch changed a station's state, calibration or uncovered satellites. */
bool iw_standing_update(iw_standing *self, const iw_aligned_epoch *epoch, const iw_aligned_epoch *trusted);

/* The stations whose reports have been used, as of the last epoch: it depends on the data alone.
 * Like the heartbeat, it is valid until the next call. */
iw_status iw_standing_status(iw_standing *self);

/* Every station that is known, as of `now` or of the last epoch, whichever is later. */
iw_status iw_standing_heartbeat(iw_standing *self, iw_time now);

#endif
