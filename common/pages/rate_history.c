#include "pages/rate_history.h"

#include <string.h>

#include "base/memory.h"

enum {
    RATES_MAX = 500000,
    EPOCHS_MAX = 4000,
};

/* Drops the oldest epochs until `coming` fits. */
static void make_room(iw_rate_history *self, const iw_rates *coming)
{
    size_t dropped = 0;
    while (dropped < self->count &&
           (coming->time - self->epochs[dropped].time > self->span || self->count - dropped == EPOCHS_MAX ||
            self->rate_count + coming->count > RATES_MAX)) {
        self->rate_count -= self->epochs[dropped].count;
        free(self->epochs[dropped++].rates);
    }
    if (dropped > 0) {
        self->count -= dropped;
        memmove(self->epochs, self->epochs + dropped, self->count * sizeof *self->epochs);
    }
}

void iw_rate_history_add(iw_rate_history *self, const iw_rates *rates)
{
    if (self->count > 0 && rates->time < self->epochs[self->count - 1].time) {
        iw_rate_history_clear(self);
    }
    make_room(self, rates);
    iw_rates copy = {
        .time = rates->time, .count = rates->count, .rates = iw_allocate(rates->count, sizeof(iw_rate))};
    for (size_t i = 0; i < rates->count; i++) {
        copy.rates[i] = rates->rates[i];
    }
    self->epochs = iw_reserve(self->epochs, &self->capacity, self->count + 1, sizeof *self->epochs);
    self->epochs[self->count++] = copy;
    self->rate_count += rates->count;
}

void iw_rate_history_write(const iw_rate_history *self, iw_json *json, iw_sat sat, const char *stations)
{
    iw_json_open(json, "rates", '[');
    for (size_t epoch = 0; epoch < self->count; epoch++) {
        for (size_t i = 0; i < self->epochs[epoch].count; i++) {
            const iw_rate *rate = &self->epochs[epoch].rates[i];
            if (rate->sat == sat && strstr(stations, rate->station) != NULL) {
                iw_json_open(json, NULL, '[');
                iw_json_text(json, NULL, rate->station);
                iw_json_number(json, NULL, iw_time_to_seconds(self->epochs[epoch].time), 1);
                iw_json_number(json, NULL, rate->rate_mm_s, 2);
                iw_json_number(json, NULL, rate->mean_mm_s, 2);
                iw_json_number(json, NULL, rate->limit_mm_s, 2);
                iw_json_close(json, ']');
            }
        }
    }
    iw_json_close(json, ']');
}

void iw_rate_history_clear(iw_rate_history *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free(self->epochs[i].rates);
    }
    free(self->epochs);
    self->epochs = NULL;
    self->count = self->capacity = self->rate_count = 0;
}
