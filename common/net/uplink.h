/* The agent's end of the station link. It keeps each message until the estimator acknowledges it, and sends
 * again from the oldest whenever acknowledgements stop. */
#ifndef IW_NET_UPLINK_H
#define IW_NET_UPLINK_H

#include "net/loop.h"
#include "station/report.h"

typedef struct iw_uplink iw_uplink;

typedef struct {
    const char *endpoint; /* must outlive the uplink */
    const char *station;
    iw_callback on_progress; /* the time to add more, or to see whether all has been acknowledged */
    void *context;
} iw_uplink_options;

iw_uplink *iw_uplink_new(iw_loop *loop, const iw_uplink_options *options, iw_error *error);
void iw_uplink_destroy(iw_uplink *self);

bool iw_uplink_has_room(const iw_uplink *self);

/* Call these from on_progress, and only while there is room. */
void iw_uplink_add_report(iw_uplink *self, const iw_report *report);
void iw_uplink_add_end(iw_uplink *self);

/* Everything that was added has been acknowledged. */
bool iw_uplink_is_settled(const iw_uplink *self);

#endif
