/* Judges one site: the state and the bound of each satellite in its view (Caamano 2025, figure 2). */
#ifndef IW_GRADIENT_SITE_H
#define IW_GRADIENT_SITE_H

#include "gradient/bound/held_bound.h"
#include "gradient/monitor.h"
#include "gradient/network.h"

typedef struct iw_site iw_site;

/* What all sites share. */
typedef struct {
    const iw_monitor_options *options;
    const iw_monitor_settings *settings;
    const iw_network *network;
    iw_time step;  /* since the epoch before */
    double sigmas; /* that go with the risk */
    iw_bound_space *space;
} iw_site_context;

iw_site *iw_site_new(const iw_place *place, const iw_site_context *context);
void iw_site_destroy(iw_site *self);

bool iw_site_is(const iw_site *self, const iw_place *place);

/* Valid until this site is judged again. `wanted` is by satellite, or NULL for all. */
const iw_verdict *iw_site_judge(iw_site *self, const iw_site_context *context, const bool *wanted);

#endif
