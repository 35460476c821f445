#include "gnss/kepler.h"

static bool is_within(double value, double limit)
{
    return fabs(value) <= limit;
}

static bool axis_is_plausible(double axis_km, iw_system system)
{
    bool is_synchronous = is_within(axis_km - 42164.0, 500.0);
    switch (system) {
    case IW_GPS:
        return is_within(axis_km - 26560.0, 500.0);
    case IW_GALILEO: /* E14 and E18 fly at 27,978 km, the rest at 29,600 km */
        return is_within(axis_km - 28800.0, 1300.0);
    case IW_BEIDOU:
        return is_synchronous || is_within(axis_km - 27906.0, 500.0);
    default:
        return is_synchronous;
    }
}

bool iw_kepler_is_plausible(const iw_kepler *self, iw_system system)
{
    const double turn = 2.0 * M_PI + 1e-6;
    return axis_is_plausible(self->root_axis_sqrt_m * self->root_axis_sqrt_m / 1e3, system) &&
           self->eccentricity >= 0.0 && self->eccentricity <= 0.2 && self->week_second >= 0.0 &&
           self->week_second <= 604800.0 && is_within(self->mean_anomaly_rad, turn) &&
           is_within(self->perigee_rad, turn) && is_within(self->node_rad, turn) &&
           is_within(self->inclination_rad, 1.2) && is_within(self->motion_correction_rad_s, 1e-7) &&
           is_within(self->inclination_rate_rad_s, 1e-7) && is_within(self->node_rate_rad_s, 1e-6) &&
           is_within(self->cuc_rad, 1e-3) && is_within(self->cus_rad, 1e-3) &&
           is_within(self->cic_rad, 1e-3) && is_within(self->cis_rad, 1e-3) && is_within(self->crc_m, 1e4) &&
           is_within(self->crs_m, 1e4);
}

/* Newton's method on M = E - e sin E. The error after a step is below e times the step's square. */
static double eccentric_anomaly_rad(double mean_rad, double eccentricity)
{
    double anomaly = mean_rad;
    double step = 1.0;
    for (int round = 0; round < 10 && fabs(step) > 1e-6; round++) {
        step = (anomaly - eccentricity * sin(anomaly) - mean_rad) / (1.0 - eccentricity * cos(anomaly));
        anomaly -= step;
    }
    return anomaly;
}

static iw_vector turned_about_x(iw_vector v, double angle_rad)
{
    double sine = sin(angle_rad);
    double cosine = cos(angle_rad);
    return (iw_vector){v.x, v.y * cosine - v.z * sine, v.y * sine + v.z * cosine};
}

static iw_vector turned_about_z(iw_vector v, double angle_rad)
{
    double sine = sin(angle_rad);
    double cosine = cos(angle_rad);
    return (iw_vector){v.x * cosine - v.y * sine, v.x * sine + v.y * cosine, v.z};
}

/* With the x axis through the ascending node and the z axis through the pole. */
static iw_vector position_from_node_m(const iw_kepler *self, double gravity_m3_s2, double age_s)
{
    double axis_m = self->root_axis_sqrt_m * self->root_axis_sqrt_m;
    double e = self->eccentricity;
    double motion_rad_s = sqrt(gravity_m3_s2 / (axis_m * axis_m * axis_m)) + self->motion_correction_rad_s;
    double anomaly = eccentric_anomaly_rad(self->mean_anomaly_rad + motion_rad_s * age_s, e);
    double radius_ratio = 1.0 - e * cos(anomaly);
    iw_vector from_perigee = {cos(anomaly) - e, sqrt(1.0 - e * e) * sin(anomaly), 0.0};
    iw_vector unit = turned_about_z(iw_scaled(from_perigee, 1.0 / radius_ratio), self->perigee_rad);
    double sine_twice = 2.0 * unit.x * unit.y;
    double cosine_twice = unit.x * unit.x - unit.y * unit.y;
    double radius_m = axis_m * radius_ratio + self->crs_m * sine_twice + self->crc_m * cosine_twice;
    double inclination_rad = self->inclination_rad + self->inclination_rate_rad_s * age_s +
                             self->cis_rad * sine_twice + self->cic_rad * cosine_twice;
    unit = turned_about_z(unit, self->cus_rad * sine_twice + self->cuc_rad * cosine_twice);
    return turned_about_x(iw_scaled(unit, radius_m), inclination_rad);
}

/* Told by the orbit and not the number, since BeiDou gives its numbers out anew. */
static bool is_beidou_geostationary(const iw_kepler *self, iw_sat sat)
{
    return iw_sat_system(sat) == IW_BEIDOU && fabs(self->inclination_rad) < 0.5;
}

iw_vector iw_kepler_position_m(const iw_kepler *self, iw_sat sat, double age_s)
{
    iw_system system = iw_sat_system(sat);
    double gravity_m3_s2 = system == IW_GPS || system == IW_QZSS ? 3.986005e14 : 3.986004418e14;
    double spin_rad_s = system == IW_BEIDOU ? 7.292115e-5 : 7.2921151467e-5;
    iw_vector position = position_from_node_m(self, gravity_m3_s2, age_s);
    double node_rad = self->node_rad + self->node_rate_rad_s * age_s - spin_rad_s * self->week_second;
    if (is_beidou_geostationary(self, sat)) {
        /* These elements refer to a plane tilted by 5 degrees, where the node is well defined. */
        position = turned_about_x(turned_about_z(position, node_rad), 5.0 * IW_RAD_PER_DEG);
        node_rad = 0.0;
    }
    return turned_about_z(position, node_rad - spin_rad_s * age_s);
}
