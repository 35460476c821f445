#include "engine/sbas_tally.h"

#include <string.h>

static void raise_peak(iw_peak *self, double value, iw_time time, const char *station)
{
    if (!isnan(value) && (self->time == 0 || value > self->value)) {
        *self = (iw_peak){.value = value, .time = time};
        memccpy(self->station, station, '\0', sizeof self->station - 1);
    }
}

void iw_sbas_tally_add_grid(iw_sbas_tally *self, const iw_grid_update *update)
{
    self->update_count++;
    self->point_count += update->count;
    self->moderate_count += iw_storm_is_tripped(update->msd);
    self->extreme_count += iw_storm_is_tripped(update->esd);
    self->has_threat_model = update->has_threat_model;
    self->idi_s = update->idi_s;
    raise_peak(&self->ipm, update->ipm, update->time, "");
    for (size_t i = 0; i < update->count; i++) {
        self->givei_counts[update->points[i].givei]++;
    }
}

void iw_sbas_tally_add_indices(iw_sbas_tally *self, const iw_indices_update *update)
{
    for (const iw_station_indices *item = update->stations; item < update->stations + update->count; item++) {
        raise_peak(&self->aatr, item->window.aatr_tecu_min, item->window.end, item->station);
        raise_peak(&self->roti, item->window.roti_max_tecu_min, item->window.end, item->station);
    }
}

static size_t monitored_count(const iw_sbas_tally *self)
{
    return self->point_count - self->givei_counts[IW_GIVEI_NOT_MONITORED];
}

void iw_sbas_tally_print_give(const iw_sbas_tally *self, FILE *stream)
{
    size_t seen = 0;
    for (int givei = 0; givei < IW_GIVEI_NOT_MONITORED; givei++) {
        seen += self->givei_counts[givei];
        if (2 * seen > monitored_count(self)) {
            fprintf(stream, "; median GIVE %g m%s", iw_give_m(givei),
                    self->has_threat_model ? "" : " (no threat model)");
            return;
        }
    }
}

static void print_peak(const iw_peak *peak, const char *name, const char *unit, FILE *stream)
{
    char time[IW_TIME_TEXT_SIZE];
    if (peak->time != 0) {
        fprintf(stream, "Highest %-4s %7.2f %-8s at %s%s%s\n", name, peak->value, unit,
                iw_time_format(peak->time, time), peak->station[0] != '\0' ? ", " : "", peak->station);
    }
}

void iw_sbas_tally_print(const iw_sbas_tally *self, FILE *stream)
{
    if (self->point_count == 0) {
        return;
    }
    fprintf(stream, "\nSBAS grid: %zu updates, %.0f%% of points monitored", self->update_count,
            100.0 * (double)monitored_count(self) / (double)self->point_count);
    iw_sbas_tally_print_give(self, stream);
    if (self->ipm.time == 0) {
        fputs("\nStorm state is unknown: too few delays had settled biases. That takes an hour or two, or "
              "--biases.\n",
              stream);
    } else {
        fprintf(stream, "\nModerate storm in %zu updates, extreme storm in %zu; IDI %.0f s\n",
                self->moderate_count, self->extreme_count, self->idi_s);
    }
    print_peak(&self->ipm, "IPM", "", stream);
    print_peak(&self->aatr, "AATR", "TECU/min", stream);
    print_peak(&self->roti, "ROTI", "TECU/min", stream);
}
