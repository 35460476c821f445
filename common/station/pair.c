#include "station/pair.h"

#include <math.h>
#include <string.h>

#include "gnss/signal.h"

/* Two bands on one side of this, such as L2 and L5, would magnify noise tenfold. */
#define DIVIDE_HZ 1400e6

/* Bands and tracking modes that most satellites send and most receivers track come first, so that stations
 * agree, and so share each satellite's code bias. */
static const char *const BAND_ORDER[IW_SYSTEM_COUNT] = {
    [IW_BEIDOU] = "216758", [IW_GALILEO] = "15786", [IW_GPS] = "125",
    [IW_QZSS] = "1256",     [IW_GLONASS] = "12463",
};
static const char *const MODE_ORDER[2] = {"CIXPWYLSQBDZ", "WPYDCIQLXSBZ"};

/* False where neither is listed. */
static inline bool comes_before(const char *order, char letter, char other)
{
    while (*order != '\0' && *order != letter && *order != other) {
        order++;
    }
    return *order != '\0' && *order != other;
}

/* A signal with code comes before any without, since it alone gives a level. Then band decides, then mode. */
static inline bool is_better(iw_system system, const iw_signal *signal, const iw_signal *other, bool is_low)
{
    bool has_code = isfinite(signal->code_m);
    if (has_code != (bool)isfinite(other->code_m)) {
        return has_code;
    }
    if (signal->name[1] != other->name[1]) {
        if (comes_before(BAND_ORDER[system], other->name[1], signal->name[1])) {
            return false;
        }
        if (comes_before(BAND_ORDER[system], signal->name[1], other->name[1])) {
            return true;
        }
    }
    return comes_before(MODE_ORDER[is_low], signal->name[2], other->name[2]);
}

static bool is_usable(const iw_signal *signal)
{
    return signal->frequency_hz > 0.0 && isfinite(signal->phase_cycles);
}

/* Every band lies above 1559 MHz or below 1300 MHz, and a pair is one of each. */
static inline const iw_signal *best_signal(const iw_observation *observation, bool is_low, double except_hz)
{
    iw_system system = iw_sat_system(observation->sat);
    const iw_signal *best = NULL;
    for (size_t i = 0; i < observation->signal_count; i++) {
        const iw_signal *signal = &observation->signals[i];
        if ((signal->frequency_hz < DIVIDE_HZ) == is_low && is_usable(signal) &&
            signal->frequency_hz != except_hz && (best == NULL || is_better(system, signal, best, is_low))) {
            best = signal;
        }
    }
    return best;
}

bool iw_pair_choose(const iw_observation *observation, iw_pair *pair)
{
    *pair = (iw_pair){best_signal(observation, false, 0.0), best_signal(observation, true, 0.0)};
    return pair->high != NULL && pair->low != NULL;
}

const iw_signal *iw_pair_third(const iw_observation *observation, iw_pair pair)
{
    return observation->signal_count > 2 ? best_signal(observation, true, pair.low->frequency_hz) : NULL;
}

const iw_signal *iw_signal_find(const iw_observation *observation, const char name[IW_SIGNAL_NAME_SIZE])
{
    for (size_t i = 0; i < observation->signal_count; i++) {
        const iw_signal *signal = &observation->signals[i];
        if (memcmp(signal->name, name, IW_SIGNAL_NAME_SIZE - 1) == 0 && is_usable(signal)) {
            return signal;
        }
    }
    return NULL;
}

double iw_pair_delay_factor(double high_hz, double low_hz)
{
    double high2 = high_hz * high_hz;
    double low2 = low_hz * low_hz;
    return high2 * low2 / (IW_L1_HZ * IW_L1_HZ * (high2 - low2));
}

iw_combinations iw_pair_combine(iw_pair pair)
{
    double f1 = pair.high->frequency_hz;
    double f2 = pair.low->frequency_hz;
    double phase1_m = pair.high->phase_cycles * (IW_LIGHT_SPEED_M_S / f1);
    double apart_m = phase1_m - pair.low->phase_cycles * (IW_LIGHT_SPEED_M_S / f2);
    double codes_apart_m = pair.low->code_m - pair.high->code_m;
    double factor = iw_pair_delay_factor(f1, f2);
    double wide = f2 / (f1 - f2);
    double narrow = f2 / (f1 + f2);
    return (iw_combinations){
        .delay_m = factor * apart_m,
        .code_delay_m = factor * codes_apart_m,
        .range_m = phase1_m + wide * narrow * apart_m,
        .wide_lane_m = phase1_m - pair.high->code_m + wide * apart_m - narrow * codes_apart_m,
    };
}
