#include "gradient/wall.h"

static const double TIMING_SHARE = 0.1;    /* of a step: how well a clean edge is timed */
static const double SPEED_ERROR_MAX = 0.1; /* of the relative speed, for a usable velocity */
static const double TURN_ERROR_MAX_RAD = 0.1;
static const double SPEED_ALLOWANCE = 0.15; /* beyond the threat model, before a fit is refused */
static const double TURN_ALLOWANCE_RAD = 0.2;
static const double SLOPE_MIN_MM_KM = 25.0; /* gentler slopes are nominal */
static const double MISMATCH_MAX = 1.0;
static const double WIDE_SHARE = 0.85;
static const double POSITION_SIGMAS = 4.0;
static const double POSITION_ERROR_MIN_KM = 3.0;
static const double RELATIVE_SPEED_MIN_M_S = 5.0;
/* Errors of rate and of speed reach the slope divided by the relative speed, so below this they grow. */
static const double TABLE_SPEED_M_S = 100.0;
/* They also grow with the interval, and where the stations disagree about the wall. */
static const double TABLE_INTERVAL_S = 15.0;
static const double DOUBT_PER_MISMATCH = 3.0;
static const double CLEAR_LIMITS = 3.0; /* times the threshold */
static const double STEEPENING_RATIO = 1.05;
static const double STEEPENING_DOUBT = 10.0;
enum {
    MEAN_STEPS_MAX = 8,
    EDGE_STEPS = 4,
};

static const iw_step *first_step(const iw_crossing *crossing)
{
    return &crossing->steps[crossing->first];
}

void iw_wall_add(iw_wall *self, iw_crossing *crossing)
{
    size_t slot = self->member_count++;
    for (; slot > 0 && first_step(self->members[slot - 1].crossing)->end > first_step(crossing)->end;
         slot--) {
        self->members[slot] = self->members[slot - 1];
    }
    self->members[slot] = (iw_wall_member){.crossing = crossing};
}

/* The timing is worse where the wall's rate is near the noise, or the shapes differ. */
static iw_arrival arrival_of(const iw_crossing *crossing, iw_time time, double coefficient, iw_method method)
{
    const iw_step *step = first_step(crossing);
    double noise_share = step->threshold.sigma_mm_s / fmax(crossing->level_mm_s, step->threshold.sigma_mm_s);
    double share = method == IW_METHOD_PAPER ? sqrt(1.0 / 12.0) : hypot(TIMING_SHARE, noise_share);
    return (iw_arrival){time, share * iw_step_span_s(step) / sqrt(coefficient),
                        method == IW_METHOD_PAPER ? step->end_km : iw_crossing_pierce_km(crossing, time),
                        iw_velocity_m_s(step->start_km, step->end_km, step->end - step->start)};
}

static iw_reason fit(const iw_arrival *arrivals, size_t count, const iw_threat_model *threat,
                     iw_velocity *velocity)
{
    iw_velocity_status status = iw_velocity_solve(arrivals, count, velocity);
    if (status != IW_VELOCITY_SOLVED) {
        return status == IW_VELOCITY_COLLINEAR ? IW_REASON_POOR_GEOMETRY : IW_REASON_SIMULTANEOUS;
    }
    double allowance_m_s =
        3.0 * fmin(velocity->speed_sigma_m_s, SPEED_ERROR_MAX * fabs(velocity->relative_speed_m_s));
    if (velocity->speed_m_s > (1.0 + SPEED_ALLOWANCE) * threat->speed_max_m_s + allowance_m_s) {
        return velocity->speed_m_s > 3.0 * threat->speed_max_m_s ? IW_REASON_SIMULTANEOUS
                                                                 : IW_REASON_INCONSISTENT;
    }
    double turn_rad = iw_angle_between_rad(velocity->direction_rad, threat->direction_deg * IW_RAD_PER_DEG);
    bool fits = velocity->speed_m_s >= (1.0 - SPEED_ALLOWANCE) * threat->speed_min_m_s - allowance_m_s &&
                turn_rad <= threat->direction_spread_deg * IW_RAD_PER_DEG + TURN_ALLOWANCE_RAD;
    return fits ? IW_REASON_CONVERGED : IW_REASON_INCONSISTENT;
}

iw_reason iw_wall_screen(iw_wall *self, const iw_threat_model *threat)
{
    iw_arrival arrivals[IW_ARRIVALS_MAX];
    for (size_t i = 0; i < self->member_count; i++) {
        const iw_crossing *crossing = self->members[i].crossing;
        arrivals[i] = arrival_of(crossing, first_step(crossing)->end, 1.0, IW_METHOD_PAPER);
    }
    return fit(arrivals, self->member_count, threat, &self->velocity);
}

static iw_reason correlate_members(iw_wall *self, iw_method method, iw_arrival *arrivals)
{
    const iw_crossing *reference = self->members[0].crossing;
    iw_time start = method == IW_METHOD_PAPER ? first_step(reference)->end : iw_crossing_entry(reference);
    for (size_t i = 0; i < self->member_count; i++) {
        iw_wall_member *member = &self->members[i];
        member->correlation =
            i == 0 ? (iw_correlation){1.0, 0.0, true} : iw_correlate(reference, member->crossing, method);
        if (!member->correlation.converged) {
            return IW_REASON_NOT_CONVERGED;
        }
        if (member->correlation.coefficient < IW_CORRELATION_MIN) {
            return IW_REASON_LOW_CORRELATION;
        }
        iw_time time = start + iw_time_from_seconds(member->correlation.delay_s);
        arrivals[i] = arrival_of(member->crossing, time, member->correlation.coefficient, method);
    }
    return IW_REASON_CONVERGED;
}

iw_reason iw_wall_solve(iw_wall *self, const iw_threat_model *threat, iw_method method)
{
    iw_arrival arrivals[IW_ARRIVALS_MAX];
    const iw_velocity *velocity = &self->velocity;
    iw_reason reason = correlate_members(self, method, arrivals);
    reason =
        reason == IW_REASON_CONVERGED ? fit(arrivals, self->member_count, threat, &self->velocity) : reason;
    if (reason != IW_REASON_CONVERGED) {
        return reason;
    }
    if (velocity->relative_speed_sigma_m_s > SPEED_ERROR_MAX * fabs(velocity->relative_speed_m_s) ||
        velocity->direction_sigma_rad > TURN_ERROR_MAX_RAD) {
        return IW_REASON_POOR_GEOMETRY;
    }
    iw_wall_measure(self, threat, method);
    for (size_t i = 0; i < self->member_count; i++) {
        if (fabs(self->members[i].slope_mm_km) < SLOPE_MIN_MM_KM) {
            return IW_REASON_INCONSISTENT;
        }
    }
    return iw_wall_mismatch(self) <= MISMATCH_MAX ? IW_REASON_CONVERGED : IW_REASON_INCONSISTENT;
}

static double depth_km(const iw_velocity *velocity, iw_vector pierce_km, iw_time time)
{
    return -copysign(1.0, velocity->relative_speed_m_s) * iw_velocity_lead_km(velocity, pierce_km, time);
}

/* How much of the wall a step crossed. */
static double crossed_km(const iw_velocity *velocity, const iw_step *step)
{
    double length_km =
        depth_km(velocity, step->end_km, step->end) - depth_km(velocity, step->start_km, step->start);
    return fmax(length_km, 1e-3 * RELATIVE_SPEED_MIN_M_S * iw_step_span_s(step));
}

/* The delay that the wall added in each step, without what the changing obliquity did to the depth so far. */
static double change_mm(const iw_crossing *crossing, size_t index, double *depth_so_far_mm)
{
    const iw_step *step = &crossing->steps[index];
    double stretch = index > 0 ? step->obliquity / step[-1].obliquity - 1.0 : 0.0;
    double total_mm = iw_crossing_excess_mm_s(crossing, index) * iw_step_span_s(step);
    double wall_mm = total_mm - stretch * *depth_so_far_mm;
    *depth_so_far_mm += total_mm;
    return wall_mm;
}

/* The steepest mean over a third of the narrowest wall: long enough to quiet the noise, and short enough that
 * some window lies wholly on the wall. The first step is partly off it, so it counts only until there is
 * another. */
static void measure_refined(iw_wall_member *member, const iw_velocity *velocity,
                            const iw_threat_model *threat)
{
    const iw_crossing *crossing = member->crossing;
    double changes_mm[MEAN_STEPS_MAX];
    double lengths_km[MEAN_STEPS_MAX];
    double depth_so_far_mm = 0.0;
    double steepest_mm_km = 0.0;
    double latest_mm_km = 0.0;
    for (size_t i = crossing->first; i < crossing->end; i++) {
        size_t taken = i - crossing->first;
        changes_mm[i % MEAN_STEPS_MAX] = change_mm(crossing, i, &depth_so_far_mm);
        lengths_km[i % MEAN_STEPS_MAX] = crossed_km(velocity, &crossing->steps[i]);
        double sum_mm = 0.0;
        double sum_km = 0.0;
        size_t used = 0;
        bool full = false;
        while (!full && (used == 0 || used < taken)) {
            sum_mm += changes_mm[(i - used) % MEAN_STEPS_MAX];
            sum_km += lengths_km[(i - used) % MEAN_STEPS_MAX];
            full = ++used == MEAN_STEPS_MAX ||
                   sum_km + lengths_km[i % MEAN_STEPS_MAX] > threat->width_min_km / 3.0;
        }
        latest_mm_km = sum_mm / sum_km;
        steepest_mm_km = full ? fmax(steepest_mm_km, latest_mm_km) : steepest_mm_km;
    }
    member->slope_mm_km = fmax(steepest_mm_km, latest_mm_km);
    iw_time entry = iw_crossing_entry(crossing);
    iw_time exit = iw_crossing_exit(crossing);
    member->width_km = fabs(depth_km(velocity, iw_crossing_pierce_km(crossing, exit), exit) -
                            depth_km(velocity, iw_crossing_pierce_km(crossing, entry), entry));
}

static void measure_as_published(iw_wall_member *member, const iw_velocity *velocity)
{
    const iw_crossing *crossing = member->crossing;
    member->slope_mm_km = 0.0;
    member->width_km = 0.0;
    for (size_t i = crossing->first; i < crossing->end; i++) {
        const iw_step *step = &crossing->steps[i];
        double length_km = crossed_km(velocity, step);
        member->slope_mm_km =
            fmax(member->slope_mm_km, fabs(step->rate_mm_s) * iw_step_span_s(step) / length_km);
        member->width_km += length_km;
    }
}

static double vertical_slope_at_edge_mm_km(const iw_crossing *crossing, const iw_velocity *velocity)
{
    double steepest_mm_km = 0.0;
    for (size_t i = crossing->first; i < crossing->end && i < crossing->first + EDGE_STEPS; i++) {
        const iw_step *step = &crossing->steps[i];
        double slant_mm = iw_crossing_excess_mm_s(crossing, i) * iw_step_span_s(step);
        steepest_mm_km = fmax(steepest_mm_km, slant_mm / (step->obliquity * crossed_km(velocity, step)));
    }
    return steepest_mm_km;
}

static double slowness(const iw_crossing *crossing, const iw_velocity *velocity)
{
    const iw_step *ends[] = {first_step(crossing), &crossing->steps[crossing->end - 1]};
    double scale = 1.0;
    for (size_t i = 0; i < 2; i++) {
        scale = fmax(scale, 1e-3 * TABLE_SPEED_M_S * iw_step_span_s(ends[i]) / crossed_km(velocity, ends[i]));
    }
    return scale;
}

/* Whether the latest step is well steeper than any mean so far, as when a steep wall follows a gentle one
 * closely. */
static bool is_steepening(const iw_wall_member *member, const iw_velocity *velocity)
{
    const iw_crossing *crossing = member->crossing;
    const iw_step *step = &crossing->steps[crossing->end - 1];
    double excess_mm_s = iw_crossing_excess_mm_s(crossing, crossing->end - 1) - step->threshold.limit_mm_s;
    return crossing->state != IW_CROSSING_PASSED &&
           excess_mm_s * iw_step_span_s(step) >
               STEEPENING_RATIO * fabs(member->slope_mm_km) * crossed_km(velocity, step);
}

/* The k of docs/fronts.md, without the stations' disagreement. */
static double doubt_about(const iw_wall_member *member, const iw_velocity *velocity)
{
    const iw_crossing *crossing = member->crossing;
    double faintness = CLEAR_LIMITS * first_step(crossing)->threshold.limit_mm_s /
                       fmax(crossing->level_mm_s, first_step(crossing)->threshold.sigma_mm_s);
    return slowness(crossing, velocity) * fmax(1.0, faintness) *
           (is_steepening(member, velocity) ? STEEPENING_DOUBT : 1.0);
}

void iw_wall_measure(iw_wall *self, const iw_threat_model *threat, iw_method method)
{
    for (iw_wall_member *member = self->members; member < self->members + self->member_count; member++) {
        if (method == IW_METHOD_PAPER) {
            measure_as_published(member, &self->velocity);
        } else {
            measure_refined(member, &self->velocity, threat);
        }
        member->slope_mm_km *= member->crossing->sign * copysign(1.0, self->velocity.relative_speed_m_s);
        member->vertical_slope_mm_km = vertical_slope_at_edge_mm_km(member->crossing, &self->velocity);
    }
    double doubt = 1.0 + DOUBT_PER_MISMATCH * fmin(iw_wall_mismatch(self), MISMATCH_MAX);
    for (iw_wall_member *member = self->members; member < self->members + self->member_count; member++) {
        double scale = doubt * doubt_about(member, &self->velocity);
        member->error_scale = (method == IW_METHOD_PAPER ? 1.0 : scale) *
                              fmax(1.0, iw_step_span_s(first_step(member->crossing)) / TABLE_INTERVAL_S);
    }
}

static double widest_km(const iw_wall *self)
{
    double width_km = 0.0;
    for (size_t i = 0; i < self->member_count; i++) {
        width_km = fmax(width_km, self->members[i].width_km);
    }
    return width_km;
}

bool iw_wall_is_wide(const iw_wall *self, const iw_threat_model *threat)
{
    return widest_km(self) >= WIDE_SHARE * threat->width_min_km;
}

/* INFINITY until the wall has passed some station. */
static double narrowest_km(const iw_wall *self)
{
    double width_km = INFINITY;
    for (size_t i = 0; i < self->member_count; i++) {
        if (self->members[i].crossing->state == IW_CROSSING_PASSED) {
            width_km = fmin(width_km, self->members[i].width_km);
        }
    }
    return width_km;
}

double iw_wall_mismatch(const iw_wall *self)
{
    double steepest_mm_km = 0.0;
    double gentlest_mm_km = INFINITY;
    for (size_t i = 0; i < self->member_count; i++) {
        steepest_mm_km = fmax(steepest_mm_km, self->members[i].vertical_slope_mm_km);
        gentlest_mm_km = fmin(gentlest_mm_km, self->members[i].vertical_slope_mm_km);
    }
    if (gentlest_mm_km <= 0.0) {
        return INFINITY;
    }
    return log(steepest_mm_km / gentlest_mm_km) + log(fmax(1.0, widest_km(self) / narrowest_km(self)));
}

iw_wall_position iw_wall_locate(const iw_wall *self, const iw_threat_model *threat, iw_vector pierce_km,
                                iw_time time)
{
    const iw_velocity *velocity = &self->velocity;
    double elapsed_s = fabs(iw_time_to_seconds(time - velocity->time));
    double across_km = fabs(iw_dot(iw_cross(velocity->normal, velocity->axes.up), pierce_km));
    double fit_km =
        hypot(1e-3 * velocity->speed_sigma_m_s * elapsed_s, velocity->direction_sigma_rad * across_km);
    /* The stations span up to 200 km and many minutes, over which the wall may already bend and change speed.
     */
    double bend_km = across_km * (0.5 * across_km + 100.0) / threat->curvature_radius_min_km;
    double surge_km = 1e-3 * velocity->speed_m_s * elapsed_s * threat->speed_change_per_hour *
                      (0.5 * elapsed_s + 900.0) / 3600.0;
    return (iw_wall_position){depth_km(velocity, pierce_km, time),
                              POSITION_ERROR_MIN_KM + POSITION_SIGMAS * fit_km + bend_km + surge_km};
}

bool iw_wall_can_be_on(const iw_wall *self, const iw_threat_model *threat, const iw_target *target)
{
    iw_wall_position position =
        iw_wall_locate(self, threat, iw_scaled(target->axes.up, IW_SHELL_RADIUS_KM), target->time);
    double speed_m_s =
        self->velocity.speed_m_s + hypot(target->velocity_m_s.east, target->velocity_m_s.north);
    double error_km = position.error_km + 1e-3 * speed_m_s * target->span_s + target->radius_km;
    double width_km =
        isinf(narrowest_km(self)) ? fmax(threat->width_max_km, widest_km(self)) : widest_km(self);
    return position.depth_km >= -error_km && position.depth_km <= width_km + error_km;
}

iw_time iw_wall_last_seen(const iw_wall *self)
{
    iw_time last = INT64_MIN;
    for (size_t i = 0; i < self->member_count; i++) {
        const iw_crossing *crossing = self->members[i].crossing;
        iw_time seen = crossing->steps[crossing->end - 1].end;
        last = seen > last ? seen : last;
    }
    return last;
}

bool iw_wall_is_in_network(const iw_wall *self, iw_time now)
{
    return now - iw_wall_last_seen(self) <= IW_WALL_LINGERING;
}
