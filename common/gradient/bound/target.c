#include "gradient/bound/target.h"

iw_target iw_target_between(iw_vector station, const iw_vector pierces[2], iw_time time, iw_time step)
{
    iw_target self = {.time = time, .axes = iw_axes_at(pierces[0])};
    double per_s = 1000.0 / iw_time_to_seconds(step);
    iw_vector parallax_km = iw_parallax_km(station, pierces[0]);
    self.velocity_m_s = iw_planar_of(&self.axes, iw_scaled(pierces[1], IW_SHELL_RADIUS_KM * per_s));
    self.parallax_km = iw_planar_of(&self.axes, parallax_km);
    self.parallax_rate_m_s = iw_planar_of(
        &self.axes, iw_scaled(iw_difference(iw_parallax_km(station, pierces[1]), parallax_km), per_s));
    return self;
}
