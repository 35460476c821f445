/* The search of one update for threats: each grid point's deprived fits against the users in its square. */
#ifndef IW_SBAS_THREAT_SEARCH_H
#define IW_SBAS_THREAT_SEARCH_H

#include "sbas/threat_tally.h"

typedef struct {
    iw_time time;
    double lat_deg, lon_deg;
    iw_ipp ipp;
    bool is_fitted, is_user;
} iw_timed_ipp;

typedef struct {
    iw_time time;
    iw_branch branch;
    const iw_igps *mask;
    const iw_timed_ipp *rows; /* from `time` to the end of the message's life */
    size_t row_count;
} iw_threat_scene;

typedef struct iw_threat_search iw_threat_search;

iw_threat_search *iw_threat_search_new(const iw_preset *preset, const iw_threat_options *options);
void iw_threat_search_destroy(iw_threat_search *self);

/* The result does not depend on the number of threads. */
void iw_threat_search_run(iw_threat_search *self, const iw_threat_scene *scene, iw_threat_tally *tally);

#endif
