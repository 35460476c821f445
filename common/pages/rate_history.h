/* The stations' latest rates, for drawing against their thresholds. */
#ifndef IW_PAGES_RATE_HISTORY_H
#define IW_PAGES_RATE_HISTORY_H

#include "engine/json.h"
#include "engine/rates.h"

/* Starts zeroed but for `span`. A large network's history is shorter, so that memory stays bounded. */
typedef struct {
    iw_time span;
    iw_rates *epochs;
    size_t count, capacity;
    size_t rate_count;
} iw_rate_history;

/* A time that goes back starts the history afresh. */
void iw_rate_history_add(iw_rate_history *self, const iw_rates *rates);

/* Writes "rates": rows of station, GPS seconds, rate, mean and limit. `stations` is like "POLI,SJSP". */
void iw_rate_history_write(const iw_rate_history *self, iw_json *json, iw_sat sat, const char *stations);

void iw_rate_history_clear(iw_rate_history *self);

#endif
