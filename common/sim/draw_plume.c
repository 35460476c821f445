#include "gnss/geomagnetic.h"
#include "sim/background.h"
#include "sim/draw.h"

/* The ranges follow the accounts that docs/simulation.md lists. */
#define HEIGHT_MIN_KM 250.0
#define HEIGHT_MAX_KM 475.0
#define LEAN_MAX 0.58 /* 30 degrees */
#define TIP_MAX_KM 800.0
#define GROWTH_MIN_S 600.0
#define GROWTH_MAX_S 1800.0

static bool coin(iw_random *random)
{
    return (iw_random_bits(random) & 1) != 0;
}

void iw_plume_draw_height(iw_plume *self, iw_random *random)
{
    self->thickness_km = coin(random) ? iw_random_uniform(random, 50.0, HEIGHT_MAX_KM - HEIGHT_MIN_KM) : 0.0;
    self->height_km = iw_random_uniform(random, HEIGHT_MIN_KM + 0.5 * self->thickness_km,
                                        HEIGHT_MAX_KM - 0.5 * self->thickness_km);
    self->lean = iw_random_uniform(random, 0.0, LEAN_MAX);
}

void iw_disturbance_aim_tip(iw_disturbance *self, double magnetic_east_deg)
{
    double side_deg = copysign(90.0, iw_dip_latitude_deg(self->origin));
    iw_vector equatorward = iw_heading_at(self->origin, iw_magnetic_east_deg(self->origin) + side_deg);
    iw_vector line =
        isnan(magnetic_east_deg) ? self->along : iw_heading_at(self->origin, magnetic_east_deg + 90.0);
    self->plume.equatorward = iw_scaled(line, copysign(1.0, iw_dot(line, equatorward)));
}

/* Half of the tips lie as near to the origin as the model allows, or nearer. */
static void draw_tip(iw_disturbance *self, const iw_threat_model *threat, iw_random *random)
{
    iw_plume *plume = &self->plume;
    double least_km =
        threat->extent_poleward_km / (1.0 - exp(-threat->extent_poleward_km / threat->fade_poleward_km));
    least_km = isnan(least_km) ? 1.0 : least_km;
    plume->tip_km = coin(random) ? least_km * iw_random_uniform(random, 0.3, 1.5)
                                 : least_km + iw_random_uniform(random, 0.0, TIP_MAX_KM);
    plume->taper_km = plume->tip_km * iw_random_uniform(random, 0.5, 1.0);
    plume->fade_km =
        threat->fade_equatorward_km * (coin(random) ? 1.01 : iw_random_uniform(random, 1.0, 5.0));
    iw_disturbance_aim_tip(self, iw_threat_has_drift(threat) && coin(random) ? threat->direction_deg : NAN);
    self->step_m /= iw_plume_envelope(plume, plume->tip_km);
}

void iw_disturbance_draw_plume(iw_disturbance *self, const iw_draw_settings *settings, iw_random *random)
{
    iw_plume *plume = &self->plume;
    if (settings->features & IW_HARD_FINITE) {
        draw_tip(self, settings->threat, random);
    }
    if (settings->features & IW_HARD_NEWBORN) {
        plume->growth_s = iw_random_uniform(random, GROWTH_MIN_S, GROWTH_MAX_S);
        plume->born_s = -plume->growth_s * iw_random_uniform(random, 0.5, 2.5);
    }
    if (settings->features & IW_HARD_REVERSING) {
        plume->turning_s = iw_random_uniform(random, 600.0, 3600.0);
        plume->turns_s = iw_random_uniform(random, -5400.0, 1200.0);
    }
}
