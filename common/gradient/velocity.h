/* A plane wall's velocity from when and where it met three or more pierce points, by weighted least squares.
 */
#ifndef IW_GRADIENT_VELOCITY_H
#define IW_GRADIENT_VELOCITY_H

#include <stddef.h>

#include "base/gps_time.h"
#include "gradient/planar.h"

enum {
    IW_ARRIVALS_MAX = 12
};

typedef struct {
    iw_time time;
    double sigma_s;
    iw_vector pierce_km;
    iw_vector pierce_velocity_m_s;
} iw_arrival;

/* At `time` the edge is `offset_km` ahead of axes.up, the centre of the arrivals. */
typedef struct {
    iw_time time;
    iw_axes axes;
    iw_vector normal;
    double offset_km;
    double speed_m_s, direction_rad;
    double relative_speed_m_s; /* past the pierce points, with sign */

    /* The covariance, as standard deviations and a correlation. The speed's is that of the relative speed. */
    double relative_speed_sigma_m_s, direction_sigma_rad, correlation;
    double speed_sigma_m_s;
} iw_velocity;

typedef enum {
    IW_VELOCITY_COLLINEAR,
    IW_VELOCITY_SIMULTANEOUS,
    IW_VELOCITY_SOLVED,
} iw_velocity_status;

iw_velocity_status iw_velocity_solve(const iw_arrival *arrivals, size_t count, iw_velocity *velocity);

/* How far a point is ahead of the edge. */
double iw_velocity_lead_km(const iw_velocity *self, iw_vector pierce_km, iw_time time);

#endif
