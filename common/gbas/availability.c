#include "gbas/availability.h"

#include "base/memory.h"

typedef struct {
    iw_gbas_sky fixed, fed;
    bool differ;
} skies;

static skies skies_of(const iw_verdict *verdict, const iw_gbas_settings *settings, bool galileo)
{
    skies both = {.fixed = {galileo, verdict->delay_max_m}, .fed = {galileo, verdict->delay_max_m}};
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *listed = &verdict->satellites[i];
        double model_mm_km = listed->model_slope_mm_km;
        iw_gbas_satellite satellite = {listed->sat, listed->elevation_deg, listed->azimuth_deg, model_mm_km,
                                       model_mm_km};
        iw_gbas_sky_add(&both.fixed, settings, satellite);
        satellite.slope_mm_km = listed->slope_bound_mm_km;
        bool withdrawn = listed->withdraw;
        if (!withdrawn) {
            iw_gbas_sky_add(&both.fed, settings, satellite);
        }
        both.differ = both.differ || withdrawn || satellite.slope_mm_km != model_mm_km;
    }
    return both;
}

static iw_gbas_count judge(const skies *both, const iw_gbas_settings *settings, iw_gbas_method method)
{
    bool fixed = iw_gbas_screen(settings, &both->fixed, method).available;
    return (iw_gbas_count){
        fixed, both->differ ? iw_gbas_screen_with_feed(settings, &both->fed, method).available : fixed};
}

static void add_period(iw_gbas_period *sum, const iw_gbas_period *part)
{
    sum->epochs += part->epochs;
    sum->galileo_epochs += part->galileo_epochs;
    sum->withdrawn_epochs += part->withdrawn_epochs;
    sum->gps.threat_model += part->gps.threat_model;
    sum->gps.with_feed += part->gps.with_feed;
    sum->with_galileo.threat_model += part->with_galileo.threat_model;
    sum->with_galileo.with_feed += part->with_galileo.with_feed;
}

void iw_gbas_availability_add(iw_gbas_availability *self, const iw_gbas_settings *settings,
                              iw_gbas_method method, const iw_verdict *verdict)
{
    skies gps = skies_of(verdict, settings, false);
    skies all = skies_of(verdict, settings, true);
    iw_gbas_period epoch = {.start = verdict->time - verdict->time % IW_HOUR,
                            .epochs = 1,
                            .galileo_epochs = all.fixed.count > gps.fixed.count,
                            .withdrawn_epochs = all.fed.count < all.fixed.count,
                            .gps = judge(&gps, settings, method)};
    epoch.with_galileo = epoch.galileo_epochs > 0 ? judge(&all, settings, method) : epoch.gps;
    if (self->hour_count == 0 || self->hours[self->hour_count - 1].start != epoch.start) {
        self->hours =
            iw_reserve(self->hours, &self->hour_capacity, self->hour_count + 1, sizeof *self->hours);
        self->hours[self->hour_count++].start = epoch.start;
    }
    add_period(&self->hours[self->hour_count - 1], &epoch);
    add_period(&self->total, &epoch);
}
