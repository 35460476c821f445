#include "gnss/signal.h"

double iw_band_frequency_hz(iw_system system, int band, int glonass_channel)
{
    static const double FREQUENCIES_HZ[IW_SYSTEM_COUNT][10] = {
        [IW_BEIDOU] = {[1] = 1575.42e6,
                       [2] = 1561.098e6,
                       [5] = 1176.45e6,
                       [6] = 1268.52e6,
                       [7] = 1207.14e6,
                       [8] = 1191.795e6},
        [IW_GALILEO] = {[1] = 1575.42e6, [5] = 1176.45e6, [6] = 1278.75e6, [7] = 1207.14e6, [8] = 1191.795e6},
        [IW_GPS] = {[1] = 1575.42e6, [2] = 1227.60e6, [5] = 1176.45e6},
        [IW_QZSS] = {[1] = 1575.42e6, [2] = 1227.60e6, [5] = 1176.45e6, [6] = 1278.75e6},
        [IW_GLONASS] = {[1] = 1602e6, [2] = 1246e6, [3] = 1202.025e6, [4] = 1600.995e6, [6] = 1248.06e6},
    };
    if (band < 1 || band > 9) {
        return 0.0;
    }
    if (system == IW_GLONASS && band <= 2) {
        if (glonass_channel < -7 || glonass_channel > 6) {
            return 0.0;
        }
        return FREQUENCIES_HZ[system][band] + glonass_channel * (band == 1 ? 562.5e3 : 437.5e3);
    }
    return FREQUENCIES_HZ[system][band];
}

bool iw_signal_tune(iw_signal *self, iw_system system, int glonass_channel)
{
    char band = self->name[1];
    /* RINEX 2.12 has letters: A and B are on band 1, C and D on band 2. */
    self->frequency_hz =
        iw_band_frequency_hz(system, band >= 'A' ? 1 + (band > 'B') : band - '0', glonass_channel);
    if (self->frequency_hz > 0.0 && self->phase_is_metres) {
        self->phase_cycles *= self->frequency_hz / IW_LIGHT_SPEED_M_S;
        self->phase_is_metres = false;
    }
    return self->frequency_hz > 0.0;
}
