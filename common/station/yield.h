/* What a station's data have given so far, and the reason where that is nothing. */
#ifndef IW_STATION_YIELD_H
#define IW_STATION_YIELD_H

#include "station/report.h"

/* Start from {0}. */
typedef struct {
    size_t epoch_count;
    bool had_phase, had_unknown_channel, had_two_bands, had_pair;
    bool had_short_step, had_slip, had_rate;
    bool had_stale_orbit, had_located_rate;
} iw_yield;

/* `report` is what iw_station_process made of the epoch, and may be NULL. */
void iw_yield_add(iw_yield *self, const iw_epoch *epoch, const iw_report *report);

/* Each is a phrase for a person, or NULL if nothing is lacking. */
const char *iw_yield_why_no_rate(const iw_yield *self);
const char *iw_yield_why_no_geometry(const iw_yield *self, bool has_position);

#endif
