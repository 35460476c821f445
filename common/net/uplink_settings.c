#include "net/uplink_settings.h"

#include <string.h>

#include "net/socket.h"

static const double DEFAULT_SPOOL_LIMIT_MB = 1000.0;

static bool add_text(void *context, const char *text, iw_error *error)
{
    iw_estimator_texts *list = context;
    if (list->count == IW_ESTIMATORS_MAX) {
        return iw_fail(error, "there can be at most %d estimators", IW_ESTIMATORS_MAX);
    }
    list->texts[list->count++] = text;
    return true;
}

static bool add_endpoint(void *context, const char *text, iw_error *error)
{
    const iw_estimator_texts *list = context;
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->texts[i], text) == 0) {
            return iw_fail(error, "%s is given twice", text);
        }
    }
    const char *checked = NULL;
    return iw_endpoint_parse(&checked, text, error) && add_text(context, checked, error);
}

void iw_uplink_settings_init(iw_uplink_settings *self)
{
    *self = (iw_uplink_settings){
        .spool_limit_mb = DEFAULT_SPOOL_LIMIT_MB,
        .options = {
            {"estimator", "ENDPOINT", "where to send; repeat it (default: " IW_DEFAULT_STATION_ENDPOINT ")",
             .parse = add_endpoint, .context = &self->endpoints},
            {"estimator-key", "FILE", "its public NAME.key: one for all, or one for each in order",
             .parse = add_text, .context = &self->server_key_paths},
            {"key", "FILE", "this station's NAME.key_secret, from 'ionwatch keygen'",
             .text = &self->key_path},
            {"spool", "FOLDER", "keep reports here until every estimator has stored them",
             .text = &self->spool_folder},
            {"spool-limit", "MB", "beyond this the spool drops its oldest (default: 1000)",
             .number = &self->spool_limit_mb, .minimum = 0.05, .maximum = 1e5},
        }};
}

bool iw_uplink_settings_load(iw_uplink_settings *self, iw_error *error)
{
    if (self->endpoints.count == 0) {
        add_text(&self->endpoints, IW_DEFAULT_STATION_ENDPOINT, error);
    }
    size_t key_count = self->server_key_paths.count;
    if ((self->key_path == NULL) != (key_count == 0)) {
        return iw_fail(error, "--key and --estimator-key go together");
    }
    if (key_count > 1 && key_count != self->endpoints.count) {
        return iw_fail(error, "give one --estimator-key, or one for each --estimator");
    }
    for (size_t i = 0; key_count > 0 && i < self->endpoints.count; i++) {
        if (!iw_key_load(self->server_key_paths.texts[i % key_count], &self->server_keys[i], error)) {
            return false;
        }
    }
    return self->key_path == NULL || iw_key_pair_load(self->key_path, &self->keys, error);
}
