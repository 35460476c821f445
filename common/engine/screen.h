/* Keeps bad stations out. A report with a symptom is withheld at once; a station that keeps showing symptoms
 * is excluded until it has been clean for a probation, which doubles each time. */
#ifndef IW_ENGINE_SCREEN_H
#define IW_ENGINE_SCREEN_H

#include "engine/aligner.h"
#include "engine/feed.h"

typedef struct iw_screen iw_screen;

typedef struct {
    iw_aligned_epoch trusted; /* it may have no report; valid until the next call */
    iw_time tainted;          /* the last trusted epoch of any station that is excluded just now; else 0 */
} iw_screening;

/* `surveyed` says where stations belong, and must outlive the screen. */
iw_screen *iw_screen_new(const iw_places *surveyed, bool logs);
void iw_screen_destroy(iw_screen *self);

iw_screening iw_screen_apply(iw_screen *self, const iw_aligned_epoch *epoch);

/* Why the station is excluded now. */
iw_fault iw_screen_fault(const iw_screen *self, const char *station);

/* False for a report from before its station's latest exclusion ended. */
bool iw_screen_still_trusts(const iw_screen *self, const iw_report *report);

#endif
