#include "gradient/threat_model.h"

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
