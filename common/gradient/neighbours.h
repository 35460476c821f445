/* The stations that a site's bounds rest on, chosen for their spread. */
#ifndef IW_GRADIENT_NEIGHBOURS_H
#define IW_GRADIENT_NEIGHBOURS_H

#include <stddef.h>

#include "gnss/geometry.h"

enum {
    IW_SITE_STATIONS_MAX = 20
};

typedef struct {
    iw_vector point; /* of the site, on the unit sphere */
    double reach_km;
    size_t count;
    size_t stations[IW_SITE_STATIONS_MAX]; /* the nearest first; any first few are well spread too */
} iw_neighbours;

typedef struct {
    size_t station;
    iw_vector point;
} iw_neighbour_candidate;

/* Of candidates that are within reach. Equals are taken in the order given. */
iw_neighbours iw_neighbours_choose(iw_vector point, double reach_km, const iw_neighbour_candidate *candidates,
                                   size_t count);

#endif
