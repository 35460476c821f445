#include "engine/settings.h"

#include <string.h>

#include "base/number.h"
#include "engine/feed.h"
#include "formats/dataset.h"
#include "gradient/monitor.h"

static bool parse_risk(void *context, const char *text, iw_error *error)
{
    double *risk = context;
    return (iw_number_parse(text, risk) && (*risk == 1e-8 || *risk == 1e-5)) ||
           iw_fail(error, "'%s' is neither 1e-8 nor 1e-5", text);
}

void iw_engine_settings_init(iw_engine_settings *self)
{
    *self = (iw_engine_settings){
        .profile_name = IW_DEFAULT_PROFILE,
        .risk = 1e-8,
        .valid_for_s = IW_DEFAULT_VALID_FOR_S,
        .options = {
            {"profile", "NAME|FILE", "world (the default), brazil, conus, germany, sao-paulo or a file",
             .text = &self->profile_name},
            {"thresholds", "FILE", "from 'ionwatch calibrate thresholds' (default: cautious ones)",
             .text = &self->thresholds_path},
            {"site", "NAME=LAT,LON,HEIGHT",
             "a site to serve; repeat it (default: the profile's, or the centre)",
             .parse = iw_places_add_text, .context = &self->sites},
            iw_date_option(&self->date),
            {"method", "refined|paper", "how fronts are measured (default: refined)",
             .parse = iw_method_parse, .context = &self->method},
            {"risk", "1e-8|1e-5", "that noise makes a bound too low (default: 1e-8)", .parse = parse_risk,
             .context = &self->risk},
            {"valid-for", "SECONDS", "how long after its epoch each bound must hold (default: 35)",
             .integer = &self->valid_for_s, .minimum = 1, .maximum = 600},
            IW_SBAS_OPTIONS(&self->sbas),
        }};
}

bool iw_engine_settings_load(iw_engine_settings *self, iw_error *error)
{
    self->profile = iw_profile_load(self->profile_name, error);
    if (self->profile == NULL || !iw_sbas_settings_load(&self->sbas, error)) {
        return false;
    }
    if (self->sites.count > IW_SITES_MAX || self->profile->sites.count > IW_SITES_MAX) {
        return iw_fail(error, "there are more than %d sites", IW_SITES_MAX);
    }
    if (self->thresholds_path != NULL) {
        self->thresholds = iw_thresholds_load(self->thresholds_path, error);
        return self->thresholds != NULL;
    }
    return true;
}

void iw_engine_settings_clear(iw_engine_settings *self)
{
    iw_places_clear(&self->sites);
    iw_sbas_settings_clear(&self->sbas);
    if (self->profile != NULL) {
        iw_profile_destroy(self->profile);
    }
    if (self->thresholds != NULL) {
        iw_thresholds_destroy(self->thresholds);
    }
}
