#include "gradient/threat_model.h"

#include <math.h>

double iw_threat_slope_max_mm_km(const iw_threat_model *self, double elevation_deg)
{
    if (elevation_deg >= self->elevation_high_deg) {
        return self->slope_max_mm_km;
    }
    if (elevation_deg <= self->elevation_low_deg) {
        return self->slope_low_mm_km;
    }
    double share =
        (elevation_deg - self->elevation_low_deg) / (self->elevation_high_deg - self->elevation_low_deg);
    return self->slope_low_mm_km + share * (self->slope_max_mm_km - self->slope_low_mm_km);
}

double iw_threat_fade_max(const iw_threat_model *self, iw_range equatorward_km)
{
    return exp(iw_greatest(equatorward_km.high / self->fade_equatorward_km,
                           -equatorward_km.low / self->fade_poleward_km));
}

double iw_threat_slope_ratio_max(const iw_threat_model *self, double elapsed_s, iw_range equatorward_km)
{
    return (1.0 + self->slope_spread) * exp(self->slope_change_per_hour * elapsed_s / 3600.0) *
           iw_threat_fade_max(self, equatorward_km);
}

bool iw_threat_check(const iw_threat_model *self, iw_error *error)
{
    if (self->slope_max_mm_km == 0.0 || self->speed_max_m_s == 0.0 || self->width_min_km == 0.0 ||
        self->delay_max_m == 0.0) {
        return iw_fail(error,
                       "needs slope_max_mm_km, speed_max_m_s, width_min_km, width_max_km and delay_max_m");
    }
    if (self->speed_min_m_s > self->speed_max_m_s || self->width_min_km > self->width_max_km ||
        self->length_min_km > self->length_max_km) {
        return iw_fail(error, "has a smallest speed, width or length above the largest");
    }
    if (self->slope_low_mm_km > self->slope_max_mm_km || self->elevation_low_deg > self->elevation_high_deg ||
        (self->elevation_high_deg > 0.0 && self->slope_low_mm_km == 0.0)) {
        return iw_fail(
            error,
            "must rise from slope_low_mm_km at elevation_low_deg to slope_max_mm_km at elevation_high_deg");
    }
    if (!self->has_wedges && !self->has_bubbles) {
        return iw_fail(error, "needs wedges = yes, bubbles = yes, or both");
    }
    if (self->has_bubbles && self->length_min_km < 2.0 * self->width_min_km) {
        return iw_fail(error, "needs a length_min_km that holds two walls of width_min_km");
    }
    return true;
}
