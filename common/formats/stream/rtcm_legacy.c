/* Messages 1004 (GPS) and 1012 (GLONASS). */
#include "formats/stream/messages.h"
#include "gnss/signal.h"

#define CODE_UNIT_M 0.02
#define PHASE_UNIT_M 0.0005
#define ROLLOVER_CYCLES 1500.0

enum {
    GPS_NUMBER_MAX = 32, /* higher ones are SBAS */
};

/* The most negative value means "invalid". */
static double offset_m(iw_bits *bits, size_t width, double unit_m)
{
    int64_t value = iw_bits_signed(bits, width);
    return value != -(INT64_C(1) << (width - 1)) ? (double)value * unit_m : NAN;
}

/* DF013: the step doubles every 24 values. */
static double lock_s(int64_t indicator)
{
    int doublings = (int)(indicator / 24);
    return indicator == 127 ? 937.0 : ldexp((double)(24 + indicator % 24), doublings) - 24.0;
}

/* The sender shifts the phase by 1500 cycles whenever its lead over the code would overflow the field. */
static void add_signal(iw_messages *self, iw_measurement *one, double l1_code_m, double lead_m)
{
    int band = one->code[0] - '0';
    double cycles_per_m = iw_band_frequency_hz(iw_sat_system(one->sat), band,
                                               iw_epoch_builder_channel(self->builder, one->sat)) /
                          IW_LIGHT_SPEED_M_S;
    if (isfinite(lead_m) && cycles_per_m > 0.0) {
        double *lead_cycles = &self->phase_lead_cycles[one->sat][band - 1];
        double step_cycles = lead_m * cycles_per_m - *lead_cycles;
        *lead_cycles += *lead_cycles != 0.0 ? remainder(step_cycles, ROLLOVER_CYCLES) : step_cycles;
        one->phase = l1_code_m * cycles_per_m + *lead_cycles;
        iw_epoch_builder_add(self->builder, one);
    }
}

static void read_satellite(iw_messages *self, iw_bits bits, iw_system system, int station_id)
{
    static const char *const L2_CODES[2][4] = {{"2X", "2P", "2D", "2W"}, {"2C", "2P", "2P", "2P"}};
    bool is_glonass = system == IW_GLONASS;
    iw_measurement one = {.ambiguity = station_id};
    int number = (int)iw_bits_unsigned(&bits, 6);
    if (number > GPS_NUMBER_MAX || !iw_sat_make(system, number, &one.sat)) {
        return;
    }
    one.code = iw_bits_unsigned(&bits, 1) != 0 ? "1P" : "1C";
    if (is_glonass) {
        iw_epoch_builder_set_channel(self->builder, one.sat, (int)iw_bits_unsigned(&bits, 5) - 7);
    }
    double l1_code_m = (double)iw_bits_unsigned(&bits, is_glonass ? 25 : 24) * CODE_UNIT_M;
    double lead_m = offset_m(&bits, 20, PHASE_UNIT_M);
    one.lock_s = lock_s(iw_bits_unsigned(&bits, 7));
    l1_code_m +=
        (double)iw_bits_unsigned(&bits, is_glonass ? 7 : 8) * IW_LIGHT_SPEED_M_S / (is_glonass ? 500 : 1000);
    one.code_m = l1_code_m;
    add_signal(self, &one, l1_code_m, lead_m);

    bits.position += 8; /* signal strength */
    one.code = L2_CODES[is_glonass][iw_bits_unsigned(&bits, 2)];
    one.code_m = l1_code_m + offset_m(&bits, 14, CODE_UNIT_M);
    lead_m = offset_m(&bits, 20, PHASE_UNIT_M);
    one.lock_s = lock_s(iw_bits_unsigned(&bits, 7));
    add_signal(self, &one, l1_code_m, lead_m);
}

bool iw_rtcm_legacy_decode(iw_messages *self, iw_bits *bits, iw_system system, int station_id)
{
    size_t width = system == IW_GLONASS ? 130 : 125;
    size_t count = (size_t)iw_bits_unsigned(bits, 5);
    bits->position += 4; /* smoothing */
    if (!iw_bits_have(bits, count * width)) {
        return false;
    }
    for (; count > 0; count--, bits->position += width) {
        read_satellite(self, *bits, system, station_id);
    }
    return true;
}
