#include "gbas/station_options.h"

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
