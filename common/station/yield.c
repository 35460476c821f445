#include "station/yield.h"

#include "station/cadence.h"

static void note_signals(iw_yield *self, const iw_observation *observation)
{
    for (size_t i = 0; i < observation->signal_count; i++) {
        const iw_signal *signal = &observation->signals[i];
        bool other_band = signal->name[1] != observation->signals[0].name[1];
        self->had_phase = true;
        self->had_two_bands |= other_band;
        self->had_unknown_channel |=
            other_band && signal->frequency_hz == 0.0 && iw_sat_system(observation->sat) == IW_GLONASS;
    }
}

void iw_yield_add(iw_yield *self, const iw_epoch *epoch, const iw_report *report)
{
    if (report == NULL || self->had_located_rate) {
        return;
    }
    self->epoch_count++;
    self->had_short_step |= report->interval_s > 0.0 && report->interval_s <= IW_INTERVAL_MAX_S;
    for (size_t i = 0; !self->had_pair && i < epoch->count; i++) {
        note_signals(self, &epoch->observations[i]);
    }
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        self->had_pair |= sample->flag != IW_RATE_UNTRACKED;
        self->had_slip |= sample->flag == IW_RATE_SLIP;
        self->had_rate |= sample->flag == IW_RATE_OK;
        self->had_stale_orbit |= sample->orbit == IW_ORBIT_STALE;
        self->had_located_rate |= sample->flag == IW_RATE_OK && sample->orbit == IW_ORBIT_OK;
    }
}

static const char *why_no_pair(const iw_yield *self)
{
    if (!self->had_phase) {
        return "it holds no carrier phase of GPS, Galileo, BeiDou, QZSS or GLONASS";
    }
    if (self->had_unknown_channel) {
        return "its dual-frequency phase is of GLONASS, whose channels are unknown; add a GLONASS navigation "
               "file";
    }
    return self->had_two_bands
               ? "no satellite has phase on two well-separated bands, one near L1 and one near L2 or L5"
               : "its carrier phase is single-frequency";
}

const char *iw_yield_why_no_rate(const iw_yield *self)
{
    if (self->had_rate) {
        return NULL;
    }
    if (self->epoch_count == 0) {
        return "it holds no whole epoch of observations";
    }
    if (!self->had_pair) {
        return why_no_pair(self);
    }
    if (self->epoch_count == 1) {
        return "it holds only one epoch, and a rate needs two";
    }
    if (!self->had_short_step) {
        return "its epochs are more than 30 s apart";
    }
    return self->had_slip ? "its phase slips or loses lock at every epoch"
                          : "no satellite keeps one pair of signals for two epochs in a row";
}

const char *iw_yield_why_no_geometry(const iw_yield *self, bool has_position)
{
    if (self->had_located_rate) {
        return NULL;
    }
    if (!has_position) {
        return "its position is zero or absent; give it in the file's header or in a profile";
    }
    return self->had_stale_orbit ? "the orbits are for another time"
                                 : "the orbits do not cover its satellites at its times";
}
