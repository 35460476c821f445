/* One station's reports, from a stream or a watched folder. */
#ifndef IW_AGENT_LIVE_H
#define IW_AGENT_LIVE_H

#include "gnss/ephemeris.h"
#include "settings.h"
#include "station/report.h"

typedef struct iw_live iw_live;

typedef struct {
    iw_callback on_readable;
    void (*on_ephemeris)(void *context, const iw_ephemeris *ephemeris); /* only the receiver's own */
    void *context;
} iw_live_listener;

/* `settings` are needed only during the call. */
iw_live *iw_live_new(iw_loop *loop, const iw_agent_settings *settings, iw_live_listener listener,
                     iw_error *error);
void iw_live_destroy(iw_live *self);

/* Valid until the next call. After a NULL, on_readable tells when to try again. */
const iw_report *iw_live_next(iw_live *self);

void iw_live_add_ephemeris(iw_live *self, const iw_ephemeris *ephemeris);

/* The input is a receiver's present output, which must not be kept waiting. */
bool iw_live_is_urgent(const iw_live *self);

bool iw_live_has_ended(const iw_live *self);

/* False, with the reason, where no report has had a rate with an orbit. */
bool iw_live_was_usable(iw_live *self, iw_error *error);

#endif
