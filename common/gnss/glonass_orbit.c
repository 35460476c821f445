#include "gnss/glonass_orbit.h"

/* PZ-90 */
#define GRAVITY_M3_S2 3.986004418e14
#define EQUATOR_RADIUS_M 6378136.0
#define J2 1.08262575e-3
#define SPIN_RAD_S 7.292115e-5

bool iw_glonass_is_plausible(const iw_glonass_state *self)
{
    iw_vector position = self->position_m;
    iw_vector spin = {0.0, 0.0, SPIN_RAD_S};
    iw_vector velocity = iw_add_scaled(self->velocity_m_s, 1.0, iw_cross(spin, position));
    double inclination_deg = acos(iw_unit(iw_cross(position, velocity)).z) / IW_RAD_PER_DEG;
    return fabs(iw_length(position) - 25510e3) < 500e3 && fabs(iw_length(velocity) - 3953.0) < 80.0 &&
           fabs(iw_dot(iw_unit(position), velocity)) < 80.0 && fabs(inclination_deg - 64.8) < 5.0 &&
           iw_length(self->lunisolar_m_s2) < 1e-4;
}

/* Gravity with J2, the centrifugal and Coriolis terms, and the broadcast pull of Moon and Sun. */
static iw_vector acceleration_m_s2(const iw_glonass_state *state)
{
    iw_vector r = state->position_m;
    iw_vector v = state->velocity_m_s;
    double inverse_square = 1.0 / iw_dot(r, r);
    double central = GRAVITY_M3_S2 * inverse_square * sqrt(inverse_square);
    double oblate = 1.5 * J2 * EQUATOR_RADIUS_M * EQUATOR_RADIUS_M * inverse_square * central;
    double radial = -central - oblate * (1.0 - 5.0 * r.z * r.z * inverse_square);
    iw_vector sum = {(radial + SPIN_RAD_S * SPIN_RAD_S) * r.x + 2.0 * SPIN_RAD_S * v.y,
                     (radial + SPIN_RAD_S * SPIN_RAD_S) * r.y - 2.0 * SPIN_RAD_S * v.x,
                     (radial - 2.0 * oblate) * r.z};
    return iw_add_scaled(sum, 1.0, state->lunisolar_m_s2);
}

static iw_glonass_state moved(iw_glonass_state state, iw_vector velocity, iw_vector acceleration,
                              double span_s)
{
    state.position_m = iw_add_scaled(state.position_m, span_s, velocity);
    state.velocity_m_s = iw_add_scaled(state.velocity_m_s, span_s, acceleration);
    return state;
}

static iw_glonass_state runge_kutta_step(iw_glonass_state start, double step_s)
{
    static const double NEXT_STAGE[] = {0.5, 0.5, 1.0, 0.0};
    static const double WEIGHTS[] = {1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0};
    iw_glonass_state end = start;
    iw_glonass_state stage = start;
    for (int index = 0; index < 4; index++) {
        iw_vector acceleration = acceleration_m_s2(&stage);
        end = moved(end, stage.velocity_m_s, acceleration, WEIGHTS[index] * step_s);
        stage = moved(start, stage.velocity_m_s, acceleration, NEXT_STAGE[index] * step_s);
    }
    return end;
}

iw_glonass_state iw_glonass_advance(iw_glonass_state state, double span_s)
{
    int step_count = (int)ceil(fabs(span_s) / IW_GLONASS_STEP_S);
    for (int step = 0; step < step_count; step++) {
        state = runge_kutta_step(state, span_s / step_count);
    }
    return state;
}
