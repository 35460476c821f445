/* Times the gradient monitor's epochs: 27 stations of today's RBMC, about 40 satellites and ten sites, on a
 * simulated night with a train of bubbles. */
#include <stdio.h>

#include "base/memory.h"
#include "base/options.h"
#include "base/statistics.h"
#include "processor.h"
#include "sim/campaign/campaign.h"
#include "sim/draw.h"

enum {
    SITE_COUNT = 10,
    EPOCHS = 3 * 240,
};

static void time_night(const iw_scene_settings *settings, const iw_monitor_options *options,
                       iw_scene_kind kind)
{
    static double spent_ms[EPOCHS];
    iw_scene *scene = iw_scene_new(settings, NULL, kind, 0);
    iw_monitor *monitor = iw_monitor_new(options);
    size_t count = 0;
    double total_ms = 0.0;
    double satellites = 0.0, under = 0.0, bounds_mm_km = 0.0;
    for (iw_scene_epoch epoch; count < EPOCHS && iw_scene_next(scene, &epoch); count++) {
        double start_ms = processor_ms(0);
        iw_monitor_update(monitor, epoch.time, epoch.reports, epoch.count);
        for (int i = 0; i < SITE_COUNT; i++) {
            iw_place site = {{(char)('A' + i)}, {-23.4 + 0.5 * (i % 2), -47.5 + 0.25 * i, 700.0}};
            const iw_verdict *verdict = iw_monitor_judge(monitor, &site);
            satellites += (double)verdict->satellite_count / SITE_COUNT;
            for (size_t k = 0; k < verdict->satellite_count; k++) {
                const iw_sat_verdict *one = &verdict->satellites[k];
                under += one->slope_bound_mm_km < one->model_slope_mm_km;
                bounds_mm_km += one->slope_bound_mm_km;
            }
        }
        spent_ms[count] = processor_ms(0) - start_ms;
        total_ms += spent_ms[count];
    }
    iw_sort(spent_ms, count);
    printf("%-8s %.0f satellites: mean %.1f ms, 99%% %.1f ms, longest %.1f ms; %.1f%% of bounds under the "
           "model, mean %.0f mm/km\n",
           kind == IW_SCENE_DISTURBED ? "bubbles," : "quiet,", satellites / (double)count,
           total_ms / (double)count, spent_ms[count * 99 / 100], spent_ms[count - 1],
           100.0 * under / (satellites * SITE_COUNT), bounds_mm_km / (satellites * SITE_COUNT));
    iw_monitor_destroy(monitor);
    iw_scene_destroy(scene);
}

int main(void)
{
    iw_error error;
    iw_profile *profile = iw_profile_load("rbmc-southeast", &error);
    if (profile == NULL) {
        return iw_exit_failure(&error);
    }
    iw_scene_settings settings = {.profile = profile,
                                  .stations = &profile->stations,
                                  .seed = 1,
                                  .hours = 3.0,
                                  .interval = 15 * IW_SECOND,
                                  .features = IW_HARD_TRAINS};
    iw_thresholds *thresholds = iw_campaign_calibrate(&settings, &error);
    if (thresholds == NULL) {
        return iw_exit_failure(&error);
    }
    settings.all_systems = true;
    iw_monitor_options options = {
        .profile = profile, .thresholds = thresholds, .valid_for_s = IW_DEFAULT_VALID_FOR_S};
    time_night(&settings, &options, IW_SCENE_QUIET_NIGHT);
    time_night(&settings, &options, IW_SCENE_DISTURBED);
    iw_thresholds_destroy(thresholds);
    iw_profile_destroy(profile);
    return 0;
}
