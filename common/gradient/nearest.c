#include "gradient/nearest.h"

void iw_nearest_offer(iw_nearest *self, size_t station, iw_vector point)
{
    double distance_km = iw_chord_km(self->point, point);
    bool full = self->count == IW_NEIGHBOURS_MAX;
    if (distance_km > self->reach_km || (full && distance_km >= self->distances_km[IW_NEIGHBOURS_MAX - 1])) {
        return;
    }
    size_t slot = full ? IW_NEIGHBOURS_MAX - 1 : self->count++;
    for (; slot > 0 && self->distances_km[slot - 1] > distance_km; slot--) {
        self->stations[slot] = self->stations[slot - 1];
        self->distances_km[slot] = self->distances_km[slot - 1];
    }
    self->stations[slot] = station;
    self->distances_km[slot] = distance_km;
}
