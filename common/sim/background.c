#include "sim/background.h"

#define PEAK_LOCAL_TIME (15 * IW_HOUR + 30 * IW_MINUTE)
#define FLOOR_MAX_M 20.0
#define CREST_SIN_LATITUDE 0.26 /* 15 degrees, magnetic */
#define CREST_SIN_WIDTH 0.17

/* The dipole's northern pole, near 80.5 N, 72.7 W. */
static const iw_vector MAGNETIC_POLE = {0.0491, -0.1576, 0.9863};

double iw_background_slant_delay_m(const iw_background *self, const iw_sight *sight, iw_time time)
{
    if (!self->vertical_delay_m) {
        return 0.0;
    }
    double obliquity = sight->obliquity;
    if (self->mapping_height_km > 0.0) {
        double ratio = IW_SHELL_RADIUS_KM / (IW_EARTH_RADIUS_KM + self->mapping_height_km);
        obliquity = 1.0 / sqrt(1.0 - ratio * ratio * (1.0 - 1.0 / (obliquity * obliquity)));
    }
    return obliquity * self->vertical_delay_m(self->context, sight->pierce, time);
}

iw_vector iw_heading_at(iw_vector point, double direction_deg)
{
    iw_axes axes = iw_axes_at(point);
    double direction_rad = direction_deg * IW_RAD_PER_DEG;
    return iw_add_scaled(iw_scaled(axes.north, cos(direction_rad)), sin(direction_rad), axes.east);
}

double iw_direction_at_deg(iw_vector point, iw_vector heading)
{
    iw_axes axes = iw_axes_at(point);
    return 180.0 + atan2(-iw_dot(heading, axes.east), -iw_dot(heading, axes.north)) / IW_RAD_PER_DEG;
}

typedef struct {
    double amplitude_min_m, amplitude_max_m;
    double wavelength_min_km, wavelength_max_km;
    double speed_min_m_s, speed_max_m_s;
} wave_range;

/* The first is the regional gradient: its steepest part has 3 mm/km at the median, and over 10 one time
 * in 15. */
static const wave_range WAVE_RANGES[IW_QUIET_WAVE_COUNT] = {
    {0.35, 6.0, 2000.0, 4500.0, 5.0, 30.0},   {0.03, 0.3, 600.0, 1500.0, 20.0, 120.0},
    {0.01, 0.08, 250.0, 500.0, 80.0, 250.0},  {0.005, 0.04, 120.0, 250.0, 60.0, 200.0},
    {0.002, 0.012, 40.0, 120.0, 50.0, 150.0},
};

static iw_travelling_wave draw_wave(const wave_range *range, iw_vector centre, iw_random *random)
{
    iw_travelling_wave wave;
    double amplitude_m =
        exp(iw_random_uniform(random, log(range->amplitude_min_m), log(range->amplitude_max_m)));
    wave.normal = iw_heading_at(centre, iw_random_uniform(random, 0.0, 360.0));
    wave.speed_km_s = iw_random_uniform(random, range->speed_min_m_s, range->speed_max_m_s) / 1000.0;
    wave.delay_m = iw_swing_draw(random, amplitude_m, range->wavelength_min_km, range->wavelength_max_km);
    return wave;
}

iw_quiet_ionosphere iw_quiet_ionosphere_draw(iw_geodetic centre, iw_time time, iw_random *random)
{
    double activity = iw_random_uniform(random, 0.0, 1.0);
    iw_quiet_ionosphere self = {
        .reference_time = time,
        .floor_m = 0.5 + activity,
        .day_m = 2.0 + 6.0 * activity,
        .crest_m = 1.0 + 6.0 * activity,
        .mapping_height_km = iw_random_uniform(random, 350.0, 500.0),
    };
    for (int index = 0; index < IW_QUIET_WAVE_COUNT; index++) {
        self.waves[index] =
            draw_wave(&WAVE_RANGES[index], iw_point_at(centre.lat_deg, centre.lon_deg), random);
    }
    return self;
}

void iw_quiet_ionosphere_make_room(iw_quiet_ionosphere *self, double depth_m)
{
    self->floor_m = fmax(self->floor_m, fmin(depth_m, FLOOR_MAX_M));
}

static double daily_delay_m(const iw_quiet_ionosphere *self, iw_vector pierce, iw_time time)
{
    double peak_lon_rad = (double)(PEAK_LOCAL_TIME - time % IW_DAY) * (2.0 * M_PI / (double)IW_DAY);
    double daylight = 0.5 * (1.0 + pierce.x * iw_quick_sine(peak_lon_rad + M_PI_2) +
                             pierce.y * iw_quick_sine(peak_lon_rad));
    double sin_latitude = iw_dot(pierce, MAGNETIC_POLE);
    double north = (sin_latitude - CREST_SIN_LATITUDE) * (1.0 / CREST_SIN_WIDTH);
    double south = (sin_latitude + CREST_SIN_LATITUDE) * (1.0 / CREST_SIN_WIDTH);
    double north_crest = 1.0 / (1.0 + north * north);
    double south_crest = 1.0 / (1.0 + south * south);
    /* The crests outlast the day's own delay into the evening. */
    return daylight * (self->day_m * daylight * daylight +
                       self->crest_m * (north_crest * north_crest + south_crest * south_crest));
}

static double quiet_delay_m(const void *context, iw_vector pierce, iw_time time)
{
    const iw_quiet_ionosphere *self = context;
    double elapsed_s = iw_time_to_seconds(time - self->reference_time);
    double delay_m = self->floor_m + daily_delay_m(self, pierce, time);
    for (int index = 0; index < IW_QUIET_WAVE_COUNT; index++) {
        const iw_travelling_wave *wave = &self->waves[index];
        double place_km = IW_SHELL_RADIUS_KM * iw_dot(pierce, wave->normal) - wave->speed_km_s * elapsed_s;
        delay_m += wave->delay_m.amplitude + iw_swing_at(&wave->delay_m, place_km);
    }
    return delay_m;
}

iw_background iw_quiet_ionosphere_background(const iw_quiet_ionosphere *self)
{
    return (iw_background){quiet_delay_m, self, self->mapping_height_km};
}
