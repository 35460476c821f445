#include "sim/plume.h"

enum {
    THICK_LAYERS = 12
};

int iw_plume_layer_count(const iw_plume *self)
{
    return self->thickness_km > 0.0 ? THICK_LAYERS : 1;
}

iw_plume_layer iw_plume_layer_of(const iw_plume *self, int index, iw_vector station, const iw_sight *sight)
{
    if (self->height_km == 0.0) {
        return (iw_plume_layer){sight->pierce, sight->obliquity, 0.0};
    }
    int count = iw_plume_layer_count(self);
    double above_km = self->thickness_km * ((index + 0.5) / count - 0.5);
    double shell_sine =
        sqrt(fmax(0.0, 1.0 - 1.0 / (sight->obliquity * sight->obliquity))); /* of the zenith angle */
    double sine = shell_sine * IW_SHELL_RADIUS_KM / (IW_EARTH_RADIUS_KM + self->height_km + above_km);
    double onward_rad = asin(shell_sine) - asin(sine);
    iw_vector away = iw_add_scaled(iw_scaled(sight->pierce, iw_dot(sight->pierce, station)), -1.0, station);
    iw_vector pierce = iw_add_scaled(iw_scaled(sight->pierce, cos(onward_rad)),
                                     sin(onward_rad) / fmax(iw_length(away), 1e-12), away);
    return (iw_plume_layer){pierce, 1.0 / sqrt(1.0 - sine * sine) / count, self->lean * above_km};
}

double iw_plume_past_tip_km(const iw_plume *self, iw_vector pierce)
{
    return self->tip_km + IW_SHELL_RADIUS_KM * iw_dot(pierce, self->equatorward);
}

double iw_plume_envelope(const iw_plume *self, double past_tip_km)
{
    if (self->taper_km == 0.0) {
        return 1.0;
    }
    return past_tip_km < self->taper_km ? fmax(0.0, past_tip_km / self->taper_km)
                                        : exp((self->taper_km - past_tip_km) / self->fade_km);
}

double iw_plume_maturity(const iw_plume *self, double elapsed_s)
{
    return self->growth_s > 0.0 ? fmin(1.0, fmax(0.0, (elapsed_s - self->born_s) / self->growth_s)) : 1.0;
}

double iw_plume_drift_share(const iw_plume *self, double elapsed_s)
{
    return self->turning_s > 0.0 ? fmin(1.0, fmax(-1.0, 2.0 * (self->turns_s - elapsed_s) / self->turning_s))
                                 : 1.0;
}

static double since_turn_s(const iw_plume *self, double elapsed_s)
{
    double away_s = fabs(elapsed_s - self->turns_s);
    return 2.0 * away_s < self->turning_s ? -away_s * away_s / self->turning_s
                                          : 0.25 * self->turning_s - away_s;
}

double iw_plume_drifted_s(const iw_plume *self, double elapsed_s)
{
    return self->turning_s > 0.0 ? since_turn_s(self, elapsed_s) - since_turn_s(self, 0.0) : elapsed_s;
}
