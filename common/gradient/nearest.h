/* The stations that are consulted about one place. */
#ifndef IW_GRADIENT_NEAREST_H
#define IW_GRADIENT_NEAREST_H

#include <stdbool.h>
#include <stddef.h>

#include "gnss/geometry.h"

enum {
    IW_NEIGHBOURS_MAX = 12
};

/* Set the point and the reach, and leave the rest zero. */
typedef struct {
    iw_vector point; /* on the unit sphere */
    double reach_km;
    size_t count;
    size_t stations[IW_NEIGHBOURS_MAX]; /* nearest first */
    double distances_km[IW_NEIGHBOURS_MAX];
} iw_nearest;

void iw_nearest_offer(iw_nearest *self, size_t station, iw_vector point);

/* In a straight line between two points of the unit sphere, on the ground. */
static inline double iw_chord_km(iw_vector a, iw_vector b)
{
    return IW_EARTH_RADIUS_KM * iw_length(iw_difference(a, b));
}

#endif
