/* Times geometry screening on random skies. screening_peer.py times the NumPy implementation. */
#include <stdio.h>

#include "base/options.h"
#include "base/random.h"
#include "gbas/screening.h"
#include "processor.h"

/* Half of the satellites carry Brazil's maximum, as in a night with warnings. */
static iw_gbas_sky draw_sky(uint64_t trial, size_t count)
{
    iw_random random = iw_random_start(1, trial);
    iw_gbas_sky sky = {.count = count};
    for (size_t i = 0; i < count; i++) {
        iw_gbas_satellite *satellite = &sky.satellites[i];
        iw_sat_make(i < 12 ? IW_GPS : IW_GALILEO, (int)i + 1, &satellite->sat);
        satellite->elevation_deg = asin(iw_random_uniform(&random, 0.09, 1.0)) / IW_RAD_PER_DEG;
        satellite->azimuth_deg = iw_random_uniform(&random, 0.0, 360.0);
        sky.delay_max_m = 35.0;
        satellite->slope_mm_km = i % 2 == 0 ? 860.0 : iw_random_uniform(&random, 100.0, 860.0);
    }
    return sky;
}

static void time_method(iw_gbas_method method, size_t count, long trials)
{
    iw_gbas_settings settings = iw_gbas_default_settings();
    double total_ms = 0.0;
    double longest_ms = 0.0;
    long available = 0;
    for (long trial = 0; trial < trials; trial++) {
        iw_gbas_sky sky = draw_sky((uint64_t)trial, count);
        double start_ms = processor_ms(0);
        available += iw_gbas_screen(&settings, &sky, method).available;
        double spent_ms = processor_ms(0) - start_ms;
        total_ms += spent_ms;
        longest_ms = fmax(longest_ms, spent_ms);
    }
    printf("%zu satellites, %-9s  mean %.2f ms, longest %.2f ms; %ld of %ld skies available\n", count,
           iw_gbas_method_name(method), total_ms / (double)trials, longest_ms, available, trials);
}

int main(int argc, char **argv)
{
    long trials = 1000;
    const iw_option options[] = {
        {"skies", "N", "how many to draw (default: 1000)", .integer = &trials, .minimum = 1, .maximum = 1e6},
        {0},
    };
    const iw_usage usage = {.synopsis = "benchmark_screening [OPTION]...",
                            .description = "Processor time to screen one epoch.",
                            .tables = {options}};
    iw_operands none;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &none, &status)) {
        for (size_t count = 12; count <= 22; count += 10) {
            for (iw_gbas_method method = 0; method < IW_GBAS_METHOD_COUNT; method++) {
                time_method(method, count, trials);
            }
        }
    }
    return status;
}
