#include "gbas/sky.h"

void iw_gbas_sky_add(iw_gbas_sky *self, const iw_gbas_settings *settings, iw_gbas_satellite satellite)
{
    iw_system system = iw_sat_system(satellite.sat);
    if ((system == IW_GPS || (system == IW_GALILEO && self->galileo)) &&
        satellite.elevation_deg >= settings->ground.mask_deg && self->count < IW_GBAS_SATS_MAX) {
        self->satellites[self->count++] = satellite;
    }
}
