/* Files that people type or edit. */
#include "fuzz.h"

#include "base/config.h"
#include "engine/settings.h"
#include "gbas/settings.h"
#include "net/keys.h"
#include "station/threshold_table.h"

bool fuzz_profile(iw_bytes bytes)
{
    iw_error error = {0};
    iw_profile *profile = iw_profile_load_untabled(fuzz_file("profile.ini", bytes), &error);
    if (!fuzz_outcome(profile != NULL, &error)) {
        return false;
    }
    iw_threat_model threat = iw_profile_threat_at(profile, iw_point_at(-23.6, -46.7));
    FUZZ_REQUIRE(threat.slope_max_mm_km > 0.0 && threat.speed_min_m_s <= threat.speed_max_m_s);
    iw_profile_destroy(profile);
    return true;
}

bool fuzz_overbound(iw_bytes bytes)
{
    const iw_threat_model threat = {
        .slope_max_mm_km = 400, .speed_min_m_s = 50, .width_min_km = 25, .curvature_radius_min_km = 1e4};
    char *text = fuzz_text(bytes);
    iw_error error = {0};
    iw_overbound *table = iw_overbound_parse("table", text, &threat, IW_METHOD_REFINED, &error);
    bool accepted = fuzz_outcome(table != NULL, &error);
    for (int slope_mm_km = 5; accepted && slope_mm_km < 400; slope_mm_km += 10) {
        double bound_mm_km = iw_overbound_slope_mm_km(table, slope_mm_km, 5.6, threat.slope_max_mm_km);
        FUZZ_REQUIRE(bound_mm_km > 0.0 && bound_mm_km <= threat.slope_max_mm_km);
    }
    free(table);
    free(text);
    return accepted;
}

static bool read_configuration(const char *path)
{
    iw_engine_settings engine;
    iw_engine_settings_init(&engine);
    iw_usage usage = {.tables = {engine.options}, .operand_name = "PATH"};
    iw_config config = {0};
    iw_error error = {0};
    bool accepted = iw_config_load(&config, path, &usage, 1, (char *[]){"fuzz", NULL}, &error);
    iw_engine_settings_clear(&engine);
    iw_config_clear(&config);
    return fuzz_outcome(accepted, &error);
}

/* As a service's configuration, an SBAS preset, a GBAS station's settings, and a key. */
bool fuzz_settings(iw_bytes bytes)
{
    const char *path = fuzz_file("settings.ini", bytes);
    iw_error errors[3] = {0};
    iw_preset preset;
    iw_gbas_settings gbas;
    iw_key_pair pair;
    bool accepted = read_configuration(path);
    accepted |= fuzz_outcome(iw_preset_load(&preset, path, &errors[0]), &errors[0]);
    accepted |= fuzz_outcome(iw_gbas_settings_load(&gbas, path, &errors[1]), &errors[1]);
    accepted |= fuzz_outcome(iw_key_pair_load(path, &pair, &errors[2]), &errors[2]);
    return accepted;
}

bool fuzz_thresholds(iw_bytes bytes)
{
    iw_error error = {0};
    iw_thresholds *thresholds = iw_thresholds_load(fuzz_file("thresholds.json", bytes), &error);
    if (thresholds == NULL) {
        return fuzz_outcome(false, &error);
    }
    for (size_t index = 0; index < thresholds->count; index++) {
        const iw_station_thresholds *station = &thresholds->stations[index];
        for (int elevation_deg = 0; elevation_deg <= 90; elevation_deg++) {
            iw_threshold threshold = iw_threshold_at(station, elevation_deg, station->interval_s);
            FUZZ_REQUIRE(threshold.sigma_mm_s > 0.0 && isfinite(threshold.limit_mm_s + threshold.mean_mm_s));
        }
    }
    iw_thresholds_destroy(thresholds);
    return true;
}
