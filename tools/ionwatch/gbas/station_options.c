#include "gbas/station_options.h"

#include "base/log.h"

#include <string.h>

static bool parse_method(void *method, const char *name, iw_error *error)
{
    for (iw_gbas_method each = 0; each < IW_GBAS_METHOD_COUNT; each++) {
        if (strcmp(name, iw_gbas_method_name(each)) == 0) {
            *(iw_gbas_method *)method = each;
            return true;
        }
    }
    return iw_fail(error, "'%s' is not optimised, targeted or sigma-vig", name);
}

void iw_gbas_options_init(iw_gbas_options *self)
{
    *self = (iw_gbas_options){
        .method = IW_GBAS_OPTIMISED,
        .options = {{"gbas", "FILE", "the ground station's approaches, limits and error models",
                     .text = &self->path},
                    {"inflation", "optimised|targeted|sigma-vig",
                     "the first two go by satellite (default: optimised)", .parse = parse_method,
                     .context = &self->method}},
    };
}

bool iw_gbas_options_load(iw_gbas_options *self, iw_error *error)
{
    return iw_gbas_settings_load(&self->settings, self->path, error);
}

void iw_gbas_options_check_radius(const iw_gbas_options *self, const iw_verdict *verdict)
{
    double furthest_km = iw_gbas_furthest_km(&self->settings);
    if (verdict->site_radius_km < furthest_km) {
        iw_log(IW_LOG_WARNING,
               "the bounds for %s hold to %g km from the site, but aircraft are screened to %g km: raise "
               "site_radius_km "
               "in the estimator's profile",
               verdict->site.name, verdict->site_radius_km, furthest_km);
    }
}
