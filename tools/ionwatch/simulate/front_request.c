#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "simulate/request.h"

typedef struct {
    const char *name;
    double *value;
    iw_number_range range;
    bool is_required;
} key;

static bool parse_pair(const key *keys, size_t count, char *pair, iw_error *error)
{
    char *value = strchr(pair, '=');
    if (!value) {
        return iw_fail(error, "'%s' is not KEY=VALUE", pair);
    }
    *value++ = '\0';
    pair += strspn(pair, " ");
    for (size_t index = 0; index < count; index++) {
        if (strcmp(pair, keys[index].name) == 0) {
            iw_error cause;
            if (!isnan(*keys[index].value)) {
                return iw_fail(error, "%s is given twice", pair);
            }
            return iw_number_parse_within(value, keys[index].range, keys[index].value, &cause) ||
                   iw_fail(error, "%s %s", pair, cause.message);
        }
    }
    return iw_fail(error, "there is no key '%s'", pair);
}

static bool parse_pairs(const key *keys, size_t count, const char *text, iw_error *error)
{
    for (size_t index = 0; index < count; index++) {
        *keys[index].value = NAN;
    }
    char *copy = iw_duplicate_text(text);
    bool ok = true;
    for (char *rest = copy; ok && rest;) {
        ok = parse_pair(keys, count, strsep(&rest, ","), error);
    }
    free(copy);
    for (size_t index = 0; ok && index < count; index++) {
        ok = !keys[index].is_required || !isnan(*keys[index].value) ||
             iw_fail(error, "%s is missing", keys[index].name);
    }
    return ok;
}

static bool finish_bubble(iw_disturbance *bubble, iw_error *error)
{
    bubble->step_m = -fabs(bubble->step_m);
    bubble->trailing_width_km =
        isnan(bubble->trailing_width_km) ? bubble->width_km : bubble->trailing_width_km;
    double walls_km = bubble->width_km + bubble->trailing_width_km;
    return bubble->length_km >= walls_km ||
           iw_fail(error, "length_km includes both walls, so it must be at least %g", walls_km);
}

bool iw_front_request_parse(iw_front_request *self, iw_disturbance_kind kind, const char *text,
                            iw_error *error)
{
    bool is_bubble = kind == IW_DISTURBANCE_BUBBLE;
    *self = (iw_front_request){.plane = {.kind = kind, .scintillation = 1.0}};
    iw_disturbance *plane = &self->plane;
    double slope_mm_km = 0.0;
    const key keys[] = {
        {"vertical_slope_mm_km", &slope_mm_km, {-5000, 5000, false}, true},
        {"width_km", &plane->width_km, {1, 2000, false}, true},
        {"speed_m_s", &plane->speed_m_s, {0, 5000, false}, true},
        {"direction_deg", &self->direction_deg, {-360, 360, false}, true},
        {"lat_deg", &self->lat_deg, {-90, 90, false}, false},
        {"lon_deg", &self->lon_deg, {-180, 360, false}, false},
        {"after_s", &self->after_s, {-1e6, 1e6, false}, false},
        /* The last two are a bubble's. */
        {"length_km", &plane->length_km, {2, 5000, false}, true},
        {"trailing_width_km", &plane->trailing_width_km, {1, 2000, false}, false},
    };
    if (!parse_pairs(keys, IW_COUNT(keys) - (is_bubble ? 0 : 2), text, error)) {
        return false;
    }
    if (isnan(self->lat_deg) != isnan(self->lon_deg)) {
        return iw_fail(error, "lat_deg and lon_deg go together");
    }
    plane->step_m = slope_mm_km * plane->width_km / 1000.0;
    return !is_bubble || finish_bubble(plane, error);
}
