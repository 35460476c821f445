#include "gradient/velocity.h"

#include "base/linear.h"

/* The least ratio of the stations' spread across their longest axis to that along it. */
static const double ASPECT_MIN = 0.1;

static bool is_collinear(const double *design, size_t count)
{
    double east_east = 0.0, north_north = 0.0, east_north = 0.0;
    for (const double *row = design; row < design + 3 * count; row += 3) {
        east_east += row[0] * row[0];
        north_north += row[1] * row[1];
        east_north += row[0] * row[1];
    }
    double mean = 0.5 * (east_east + north_north);
    double half_gap = hypot(0.5 * (east_east - north_north), east_north);
    return !(mean - half_gap > ASPECT_MIN * ASPECT_MIN * (mean + half_gap));
}

static iw_arrival mean_arrival(const iw_arrival *arrivals, size_t count)
{
    iw_arrival mean = {.time = arrivals[0].time};
    double share = 1.0 / (double)count;
    for (size_t i = 0; i < count; i++) {
        mean.time += (arrivals[i].time - arrivals[0].time) / (iw_time)count;
        mean.pierce_km = iw_add_scaled(mean.pierce_km, share, arrivals[i].pierce_km);
        mean.pierce_velocity_m_s =
            iw_add_scaled(mean.pierce_velocity_m_s, share, arrivals[i].pierce_velocity_m_s);
    }
    return mean;
}

/* u' C v for the slowness block of a 3 by 3 covariance. */
static double covariance_between(const double *covariance, iw_planar u, iw_planar v)
{
    return u.east * (covariance[0] * v.east + covariance[1] * v.north) +
           u.north * (covariance[3] * v.east + covariance[4] * v.north);
}

static void from_slowness(iw_velocity *self, const double *slowness_s_km, const double *covariance,
                          iw_planar frame_m_s)
{
    double slowness = hypot(slowness_s_km[0], slowness_s_km[1]);
    iw_planar normal = {slowness_s_km[0] / slowness, slowness_s_km[1] / slowness};
    iw_planar across = {normal.north, -normal.east};
    double relative_m_s = 1000.0 / slowness;
    double speed_m_s = relative_m_s + normal.east * frame_m_s.east + normal.north * frame_m_s.north;
    double sign = speed_m_s < 0.0 ? -1.0 : 1.0; /* the pierce points overtake the wall */

    double speed_error = relative_m_s * sqrt(covariance_between(covariance, normal, normal)) / slowness;
    double turn_rad = sqrt(covariance_between(covariance, across, across)) / slowness;
    double correlation = -relative_m_s * covariance_between(covariance, normal, across) /
                         (slowness * slowness * speed_error * turn_rad);
    double turn_error = turn_rad * (across.east * frame_m_s.east + across.north * frame_m_s.north);

    self->normal =
        iw_add_scaled(iw_scaled(self->axes.east, sign * normal.east), sign * normal.north, self->axes.north);
    self->speed_m_s = fabs(speed_m_s);
    self->direction_rad = fmod(atan2(sign * normal.east, sign * normal.north) + 2.0 * M_PI, 2.0 * M_PI);
    self->relative_speed_m_s = sign * relative_m_s;
    self->relative_speed_sigma_m_s = speed_error;
    self->direction_sigma_rad = turn_rad;
    self->correlation = sign * correlation;
    self->speed_sigma_m_s = sqrt(fmax(0.0, speed_error * speed_error + turn_error * turn_error +
                                               2.0 * correlation * speed_error * turn_error));
}

/* The fit is time = t0 + slowness . position, in the frame that moves with the pierce points. There the
 * positions keep the network's shape, and a wall that stands still on the shell is no special case. */
iw_velocity_status iw_velocity_solve(const iw_arrival *arrivals, size_t count, iw_velocity *velocity)
{
    iw_arrival mean = mean_arrival(arrivals, count);
    velocity->axes = iw_axes_at(iw_unit(mean.pierce_km));
    iw_planar frame_m_s = iw_planar_of(&velocity->axes, mean.pierce_velocity_m_s);
    double design[3 * IW_ARRIVALS_MAX];
    double times_s[IW_ARRIVALS_MAX];
    double weights[IW_ARRIVALS_MAX];
    for (size_t i = 0; i < count; i++) {
        iw_planar position_km = iw_planar_of(&velocity->axes, arrivals[i].pierce_km);
        times_s[i] = iw_time_to_seconds(arrivals[i].time - mean.time);
        design[3 * i] = position_km.east - 1e-3 * frame_m_s.east * times_s[i];
        design[3 * i + 1] = position_km.north - 1e-3 * frame_m_s.north * times_s[i];
        design[3 * i + 2] = 1.0;
        weights[i] = 1.0 / (arrivals[i].sigma_s * arrivals[i].sigma_s);
    }
    double solution[3];
    double covariance[9];
    double chi2 = 0.0;
    if (is_collinear(design, count) ||
        !iw_least_squares_solve(&(iw_least_squares){design, times_s, weights, count, 3}, solution, covariance,
                                &chi2)) {
        return IW_VELOCITY_COLLINEAR;
    }
    if (hypot(solution[0], solution[1]) <= 3.0 * sqrt(fmin(covariance[0], covariance[4]))) {
        return IW_VELOCITY_SIMULTANEOUS;
    }
    for (size_t i = 0; count > 3 && i < 9; i++) {
        covariance[i] *= fmax(1.0, chi2 / (double)(count - 3));
    }
    from_slowness(velocity, solution, covariance, frame_m_s);
    velocity->time = mean.time;
    velocity->offset_km = -1e-3 * velocity->relative_speed_m_s * solution[2];
    return IW_VELOCITY_SOLVED;
}

double iw_velocity_lead_km(const iw_velocity *self, iw_vector pierce_km, iw_time time)
{
    return iw_dot(self->normal, pierce_km) - 1e-3 * self->speed_m_s * iw_time_to_seconds(time - self->time) -
           self->offset_km;
}
