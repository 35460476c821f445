/* The agent's end of the station link, to one estimator or several. It keeps each report until every one of
 * them has stored it. A backlog goes in order, and each new report overtakes it. */
#ifndef IW_NET_UPLINK_H
#define IW_NET_UPLINK_H

#include "gnss/ephemeris.h"
#include "net/loop.h"
#include "net/uplink_settings.h"
#include "station/report.h"

typedef struct iw_uplink iw_uplink;

typedef struct {
    const iw_uplink_settings *settings; /* loaded; needed only during iw_uplink_new */
    const char *station;
    /* The time to add more, or to see whether all has been acknowledged. May be NULL. */
    iw_callback on_progress;
    /* Where this is set, the estimators are asked for the orbits that they relay. */
    void (*on_ephemeris)(void *context, const iw_ephemeris *ephemeris);
    void *context;
} iw_uplink_options;

/* To reload, destroy the uplink and make another: what waits in the spool's folder stays. */
iw_uplink *iw_uplink_new(iw_loop *loop, const iw_uplink_options *options, iw_error *error);
void iw_uplink_destroy(iw_uplink *self);

/* Input that can wait, such as a file, adds only while there is room; under --clock that also paces it.
 * A receiver adds at any time: what the spool then drops is noted in the estimator's record. */
bool iw_uplink_has_room(const iw_uplink *self);
void iw_uplink_add_report(iw_uplink *self, const iw_report *report);
void iw_uplink_add_end(iw_uplink *self);

/* Offers an ephemeris from this station's own receiver for relaying; never one that was relayed to it.
 * Repeats cost nothing. */
void iw_uplink_add_ephemeris(iw_uplink *self, const iw_ephemeris *ephemeris);

/* Everything that was added has been acknowledged. */
bool iw_uplink_is_settled(const iw_uplink *self);

#endif
