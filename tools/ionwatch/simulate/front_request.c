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

/* A key that is left out is NAN. `leader` switches the feature on, and the other has a default. */
static bool finish_feature(const char *leader_name, double leader, const char *name, double *value,
                           double usual, iw_error *error)
{
    bool is_stray = isnan(leader) && !isnan(*value);
    *value = isnan(leader) ? 0.0 : isnan(*value) ? usual : *value;
    return !is_stray || iw_fail(error, "%s goes with %s", name, leader_name);
}

static bool finish_plume(iw_plume *plume, iw_error *error)
{
    bool ok =
        finish_feature("tip_km", plume->tip_km, "taper_km", &plume->taper_km, 100.0, error) &&
        finish_feature("tip_km", plume->tip_km, "fade_km", &plume->fade_km, 1e6, error) &&
        finish_feature("height_km", plume->height_km, "thickness_km", &plume->thickness_km, 0.0, error) &&
        finish_feature("height_km", plume->height_km, "lean", &plume->lean, 0.0, error) &&
        finish_feature("born_s", plume->born_s, "growth_s", &plume->growth_s, 1200.0, error) &&
        finish_feature("turns_s", plume->turns_s, "turning_s", &plume->turning_s, 1800.0, error);
    double *leaders[] = {&plume->tip_km, &plume->height_km, &plume->born_s, &plume->turns_s};
    for (size_t index = 0; index < IW_COUNT(leaders); index++) {
        *leaders[index] = isnan(*leaders[index]) ? 0.0 : *leaders[index];
    }
    return ok && (plume->height_km - 0.5 * plume->thickness_km >= 100.0 || plume->height_km == 0.0 ||
                  iw_fail(error, "the plume's bottom must be 100 km up or more"));
}

bool iw_front_request_parse(iw_front_request *self, iw_disturbance_kind kind, const char *text,
                            iw_error *error)
{
    bool is_bubble = kind == IW_DISTURBANCE_BUBBLE;
    *self = (iw_front_request){.plane = {.kind = kind, .scintillation = 1.0}};
    iw_disturbance *plane = &self->plane;
    iw_plume *plume = &plane->plume;
    double slope_mm_km = 0.0;
    const key keys[] = {
        {"vertical_slope_mm_km", &slope_mm_km, {-5000, 5000, false}, true},
        {"width_km", &plane->width_km, {1, 2000, false}, true},
        {"speed_m_s", &plane->speed_m_s, {0, 5000, false}, true},
        {"direction_deg", &self->direction_deg, {-360, 360, false}, true},
        {"lat_deg", &self->lat_deg, {-90, 90, false}, false},
        {"lon_deg", &self->lon_deg, {-180, 360, false}, false},
        {"after_s", &self->after_s, {-1e6, 1e6, false}, false},
        {"tip_km", &plume->tip_km, {-5000, 5000, false}, false},
        {"taper_km", &plume->taper_km, {1, 5000, false}, false},
        {"fade_km", &plume->fade_km, {1, 1e6, false}, false},
        {"height_km", &plume->height_km, {200, 1000, false}, false},
        {"thickness_km", &plume->thickness_km, {0, 300, false}, false},
        {"lean", &plume->lean, {-2, 2, false}, false},
        {"born_s", &plume->born_s, {-1e6, 1e6, false}, false},
        {"growth_s", &plume->growth_s, {1, 1e6, false}, false},
        {"turns_s", &plume->turns_s, {-1e6, 1e6, false}, false},
        {"turning_s", &plume->turning_s, {1, 1e6, false}, false},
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
    return finish_plume(plume, error) && (!is_bubble || finish_bubble(plane, error));
}
