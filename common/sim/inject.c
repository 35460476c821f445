#include "sim/inject.h"

#include "gnss/signal.h"

static void delay_signals(const iw_observation *real, double delay_m, iw_observation *injected)
{
    injected->sat = real->sat;
    injected->signal_count = 0;
    for (size_t index = 0; index < real->signal_count; index++) {
        iw_signal signal = real->signals[index];
        if (signal.frequency_hz > 0.0) {
            double ratio = IW_L1_HZ / signal.frequency_hz;
            signal.code_m += ratio * ratio * delay_m;
            signal.phase_cycles -= ratio * ratio * delay_m * signal.frequency_hz / IW_LIGHT_SPEED_M_S;
            injected->signals[injected->signal_count++] = signal;
        }
    }
}

size_t iw_inject(const iw_disturbances *disturbances, const iw_observer *observer,
                 const iw_orbit_source *orbits, const iw_epoch *real, iw_epoch *injected)
{
    injected->time = real->time;
    injected->count = 0;
    for (size_t index = 0; index < real->count; index++) {
        const iw_observation *observation = &real->observations[index];
        iw_vector satellite_m;
        if (orbits->locate(orbits->context, observation->sat, real->time, &satellite_m) != IW_ORBIT_OK) {
            continue;
        }
        iw_sight sight = iw_sight_to(observer, satellite_m);
        iw_observation *result = &injected->observations[injected->count];
        delay_signals(
            observation,
            iw_disturbances_effect(disturbances, observer->axes.up, &sight, real->time).slant_delay_m,
            result);
        injected->count += result->signal_count > 0;
    }
    return real->count - injected->count;
}
