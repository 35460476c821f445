#include "gbas/range_error.h"

#include <math.h>

/* The pattern's speed is tried as a, the distance that it goes in one time constant. The error is so flat in
 * a that the worst lies within this margin of the best of these steps, which run from half the distance
 * upwards. */
static const double STEP_RATIO = 1.6;
static const double STEP_MARGIN = 1.005;
static const double PASSING_MAX_KM = 3000.0;

/* The weight of the slope between aircraft and station: the integral of |1 - 2 exp(-s / a)| from 0 to x. */
static double between_km(double distance_km, double passing_km)
{
    double turn_km = fmin(distance_km, passing_km * M_LN2);
    return 2.0 * passing_km * (1.0 - 2.0 * exp(-turn_km / passing_km) + exp(-distance_km / passing_km)) +
           distance_km - 2.0 * turn_km;
}

/* The weight of the slope that both have already flown through. No one wall is wider than `width_km`, which
 * cuts off the part of that weight which falls steadily with distance. */
static double behind_km(double distance_km, double passing_km, double flown_km, double width_km)
{
    double kept = exp(-distance_km / passing_km);
    double memory_km = passing_km + flown_km;
    return 2.0 * (1.0 - kept) * memory_km * -expm1(-width_km / memory_km) + 2.0 * kept * flown_km;
}

double iw_gbas_range_error_m(const iw_gbas_settings *settings, double distance_km, double slope_mm_km,
                             double depth_m)
{
    double smoothing_s = settings->aircraft.smoothing_s;
    double flown_km = 1e-3 * smoothing_s * settings->approach.speed_m_s;
    double worst_mm =
        slope_mm_km * (distance_km + 2.0 * flown_km); /* a wall that is slower than the aircraft */
    double passing_km = fmax(0.5 * distance_km, 0.5);
    while (passing_km < PASSING_MAX_KM) {
        /* A wall that the station's divergence monitor has not flagged is gentler the faster it passes. */
        double flagged_mm_s = settings->ground.divergence_rate_mm_s;
        double seen_mm_km =
            flagged_mm_s > 0.0 ? fmin(slope_mm_km, flagged_mm_s * smoothing_s / passing_km) : slope_mm_km;
        double error_mm =
            slope_mm_km * between_km(distance_km, passing_km) +
            seen_mm_km * behind_km(distance_km, passing_km, flown_km, 1000.0 * depth_m / seen_mm_km);
        worst_mm = fmax(worst_mm, STEP_MARGIN * error_mm);
        passing_km *= STEP_RATIO;
    }
    return fmin(1e-3 * worst_mm, 3.0 * depth_m);
}
