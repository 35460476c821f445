/* The two signals of a satellite that measure its delay, and their combinations. */
#ifndef IW_STATION_PAIR_H
#define IW_STATION_PAIR_H

#include "gnss/observation.h"

/* Points into an observation. `high` has the higher frequency. */
typedef struct {
    const iw_signal *high, *low;
} iw_pair;

/* All in metres. Those that need code are NAN without it; those of phase hold an unknown constant. */
typedef struct {
    double delay_m;      /* geometry-free phase, as delay at L1 (Caamano 2025, eq. 1) */
    double code_delay_m; /* the same from code */
    double range_m;      /* ionosphere-free phase */
    double wide_lane_m;  /* Melbourne-Wübbena: free of both geometry and ionosphere */
} iw_combinations;

/* The most preferred pair of well-separated bands. False if there is none. */
bool iw_pair_choose(const iw_observation *observation, iw_pair *pair);

/* The best signal that pairs with pair.high and is on another band than pair.low. NULL if there is none. */
const iw_signal *iw_pair_third(const iw_observation *observation, iw_pair pair);

/* NULL if the satellite has no usable signal of that name now. */
const iw_signal *iw_signal_find(const iw_observation *observation, const char name[IW_SIGNAL_NAME_SIZE]);

/* Metres of delay at L1 for each metre by which the lower signal lags the higher. */
double iw_pair_delay_factor(double high_hz, double low_hz);

iw_combinations iw_pair_combine(iw_pair pair);

#endif
