/* One station's processing: observations in, rates and levelled delays out. It never looks ahead. */
#ifndef IW_STATION_STATION_H
#define IW_STATION_STATION_H

#include "station/report.h"

typedef struct iw_station iw_station;

/* `position` and `orbits` are copied. With either NULL, samples have no geometry. */
iw_station *iw_station_new(const char *name, const iw_geodetic *position, const iw_orbit_source *orbits);
void iw_station_destroy(iw_station *self);

/* Saves time where only rates are wanted, and changes none of them. */
void iw_station_skip_levels(iw_station *self);

/* The report is valid until the next call. NULL for an epoch that is not later than the last. */
const iw_report *iw_station_process(iw_station *self, const iw_epoch *epoch);

#endif
