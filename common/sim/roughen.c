#include "sim/draw.h"
#include "sim/truth.h"

#define HOUR_S 3600.0
#define TILT_MAX_DEG 35.0
#define LEAN_MAX 0.25 /* tangent of the angle by which a bend turns the normal */
#define SWING_MAX 0.6 /* of a speed or a depth, so that neither reaches zero */
#define SHRINK 0.9
#define SHRINK_PASSES 250

/* Half of each wavelength is under the narrowest wall, so that no ripple is itself a front of the model. */
static void draw_ripples(iw_disturbance *self, double width_min_km, iw_random *random)
{
    double wall_km = fmin(self->width_km, self->trailing_width_km);
    for (int index = 0; index < IW_RIPPLE_COUNT; index++) {
        iw_ripple *ripple = &self->ripples[index];
        ripple->fill = iw_swing_draw(random, 0.0, 0.3 * width_min_km, 1.8 * width_min_km);
        ripple->fill.amplitude =
            fmin(0.1, iw_random_uniform(random, 0.1, 0.5) / (wall_km * ripple->fill.rate));
        ripple->skew = iw_random_uniform(random, -0.5, 0.5);
    }
}

/* Mostly near the limit, where an estimator is weakest. */
static double share_of_limit(iw_random *random)
{
    return fmin(1.0, iw_random_uniform(random, 0.2, 1.3));
}

static iw_swing draw_bend(double curvature_per_km, iw_random *random)
{
    double lean = iw_random_uniform(random, 0.2, 1.0) * LEAN_MAX;
    double rate = curvature_per_km * share_of_limit(random) / lean;
    return (iw_swing){lean / rate, rate, iw_random_uniform(random, 0.0, 2.0 * M_PI)};
}

/* A fraction that changes by up to `change_per_hour`. */
static iw_swing draw_change(double change_per_hour, iw_random *random)
{
    iw_swing change = iw_swing_draw(random, 0.0, 2.0 * HOUR_S, 8.0 * HOUR_S);
    change.amplitude = fmin(SWING_MAX, share_of_limit(random) * change_per_hour / HOUR_S / change.rate);
    return change;
}

static double squeeze_at_origin(const iw_disturbance *self)
{
    return hypot(1.0, iw_swing_slope_at(&self->bend_km, 0.0));
}

/* Sets the mean speed so that the wall has `speed_m_s` at the origin. */
static void keep_speed(iw_disturbance *self, double speed_m_s)
{
    self->speed_m_s = speed_m_s * squeeze_at_origin(self) - 1000.0 * iw_swing_slope_at(&self->surge_km, 0.0) +
                      self->slide_m_s * iw_swing_slope_at(&self->bend_km, 0.0);
}

static void keep_cross_section(iw_disturbance *self)
{
    double squeeze = squeeze_at_origin(self);
    self->step_m /= (1.0 + iw_swing_at(&self->spread, 0.0)) * (1.0 + iw_swing_at(&self->growth, 0.0));
    self->width_km *= squeeze;
    self->trailing_width_km *= squeeze;
    self->length_km *= squeeze;
}

/* The features add to one another's changes, so together they may need shrinking. */
static void shrink_to_fit(iw_disturbance *self, const iw_departure *allowed)
{
    double speed_m_s = self->speed_m_s;
    for (int pass = 0; pass < SHRINK_PASSES; pass++) {
        keep_speed(self, speed_m_s);
        iw_departure found = iw_disturbance_departure(self);
        bool speed_fits = found.speed_change_per_hour <= allowed->speed_change_per_hour;
        bool slope_fits = found.slope_change_per_hour <= allowed->slope_change_per_hour;
        bool spread_fits = found.slope_spread <= allowed->slope_spread;
        if (speed_fits && slope_fits && spread_fits) {
            return;
        }
        self->surge_km.amplitude *= speed_fits ? 1.0 : SHRINK;
        self->growth.amplitude *= slope_fits ? 1.0 : SHRINK;
        self->spread.amplitude *= slope_fits && spread_fits ? 1.0 : SHRINK;
        self->slide_m_s *= speed_fits && slope_fits ? 1.0 : SHRINK;
        /* A shorter bend that leans less keeps its curvature. */
        self->bend_km.amplitude *= SHRINK * SHRINK;
        self->bend_km.rate /= SHRINK;
    }
}

void iw_disturbance_roughen(iw_disturbance *self, const iw_draw_settings *settings, iw_random *random)
{
    double scale = settings->tolerance_scale > 0.0 ? settings->tolerance_scale : 1.0;
    iw_departure model = iw_threat_departure_allowed(settings->threat);
    iw_departure allowed = {scale * model.curvature_per_km, scale * model.speed_change_per_hour,
                            scale * model.slope_change_per_hour, scale * model.slope_spread};
    if ((settings->features & IW_HARD_RAGGED) && self->kind == IW_DISTURBANCE_BUBBLE) {
        draw_ripples(self, settings->threat->width_min_km, random);
    }
    if (settings->features & IW_HARD_TILTED) {
        self->slide_m_s =
            self->speed_m_s * tan(iw_random_uniform(random, -1.0, 1.0) * TILT_MAX_DEG * IW_RAD_PER_DEG);
    }
    if ((settings->features & IW_HARD_CURVED) && allowed.curvature_per_km > 0.0) {
        self->bend_km = draw_bend(allowed.curvature_per_km, random);
    }
    if (settings->features & IW_HARD_CHANGING) {
        self->surge_km = draw_change(allowed.speed_change_per_hour, random);
        self->surge_km.amplitude *= self->speed_m_s / 1000.0 / self->surge_km.rate;
        self->growth = draw_change(allowed.slope_change_per_hour, random);
    }
    if (settings->features & IW_HARD_UNEVEN) {
        double spread = share_of_limit(random) * allowed.slope_spread;
        self->spread = iw_swing_draw(random, fmin(SWING_MAX, spread / (2.0 + spread)), 300.0, 1500.0);
    }
    shrink_to_fit(self, &allowed);
    keep_cross_section(self);
}
