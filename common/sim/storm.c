#include "sim/storm.h"

#include <string.h>

static const double ONSET_LOCAL_HOUR = 13.0;
static const double MASK_DEG = 5.0;

/* A tongue of dense plasma from the subtropics towards the pole, with a trough beside it, then blobs. */
static const struct {
    double plume_m, plume_hours;
    size_t blob_count;
    double blob_m;
} WEATHERS[] = {
    [IW_WEATHER_QUIET] = {0, 0, 0, 0},
    [IW_WEATHER_BLOBS] = {0, 0, 12, 6},
    [IW_WEATHER_MODERATE] = {8.5, 5, 4, 3},
    [IW_WEATHER_EXTREME] = {28, 7, 4, 10},
};

static iw_time hours(double count)
{
    return iw_time_from_seconds(3600.0 * count);
}

iw_time iw_storm_day_start(const iw_places *stations)
{
    iw_time midnight = 0;
    iw_time_parse("2014-03-09", &midnight);
    return midnight + hours(round(5.0 - iw_places_centre(stations).lon_deg / 15.0));
}

static iw_vector moved(iw_vector point, double direction_deg, double distance_km)
{
    return iw_unit(
        iw_add_scaled(point, distance_km / IW_SHELL_RADIUS_KM, iw_heading_at(point, direction_deg)));
}

static void add_feature(iw_storm_ionosphere *self, iw_storm_feature feature, double direction_deg)
{
    feature.along = iw_heading_at(feature.centre, direction_deg);
    feature.across = iw_cross(feature.centre, feature.along);
    self->features[self->feature_count++] = feature;
}

static void add_plume(iw_storm_ionosphere *self, iw_weather weather, iw_geodetic centre, iw_time onset,
                      iw_random *random)
{
    double poleward_deg = iw_random_uniform(random, 20.0, 50.0);
    double direction_deg = centre.lat_deg >= 0.0 ? -poleward_deg : 180.0 + poleward_deg;
    iw_storm_feature plume = {.start = onset, .end = onset + hours(WEATHERS[weather].plume_hours)};
    plume.centre =
        moved(iw_point_at(centre.lat_deg, centre.lon_deg), 90.0, iw_random_uniform(random, 0.0, 700.0));
    plume.length_km = iw_random_uniform(random, 1500.0, 2500.0);
    plume.width_km = iw_random_uniform(random, 180.0, 260.0);
    plume.height_m = WEATHERS[weather].plume_m * iw_random_uniform(random, 0.92, 1.08);
    plume.drift_km_s = copysign(iw_random_uniform(random, 0.02, 0.06), centre.lat_deg);
    add_feature(self, plume, direction_deg);

    iw_storm_feature trough = plume;
    trough.centre = moved(plume.centre, 90.0, 4.0 * plume.width_km);
    trough.height_m = -self->quiet.floor_m;
    add_feature(self, trough, direction_deg);
}

static void add_blob(iw_storm_ionosphere *self, double height_max_m, const iw_places *stations, iw_time onset,
                     iw_random *random)
{
    iw_geodetic near = stations->items[iw_random_bits(random) % stations->count].position;
    double bearing_deg = iw_random_uniform(random, 0.0, 360.0);
    iw_storm_feature blob = {0};
    blob.centre =
        moved(iw_point_at(near.lat_deg, near.lon_deg), bearing_deg, iw_random_uniform(random, 0.0, 700.0));
    blob.width_km = iw_random_uniform(random, 60.0, 150.0);
    blob.length_km = blob.width_km * iw_random_uniform(random, 1.0, 2.0);
    blob.height_m = height_max_m * iw_random_uniform(random, 0.5, 1.0);
    blob.drift_km_s = iw_random_uniform(random, -0.03, 0.03);
    blob.start = onset + hours(iw_random_uniform(random, 7.0, 11.0));
    blob.end = blob.start + hours(iw_random_uniform(random, 2.0, 4.0));
    add_feature(self, blob, iw_random_uniform(random, 0.0, 360.0));
}

iw_storm_ionosphere iw_storm_ionosphere_draw(iw_weather weather, const iw_places *stations, iw_time start,
                                             iw_random *random)
{
    iw_geodetic centre = iw_places_centre(stations);
    iw_storm_ionosphere self = {.quiet = iw_quiet_ionosphere_draw(centre, start, random)};
    /* The two longest waves are drawn for the tropics, and would be a storm here. */
    self.quiet.waves[0].delay_m.amplitude = fmin(self.quiet.waves[0].delay_m.amplitude, 0.5);
    self.quiet.waves[1].delay_m.amplitude = fmin(self.quiet.waves[1].delay_m.amplitude, 0.15);
    self.quiet.crest_m /= 2.0;

    iw_time onset_of_day = hours(ONSET_LOCAL_HOUR - centre.lon_deg / 15.0);
    iw_time onset = start + (onset_of_day - start % IW_DAY + 2 * IW_DAY) % IW_DAY;
    if (WEATHERS[weather].plume_m > 0.0) {
        add_plume(&self, weather, centre, onset, random);
    }
    for (size_t i = 0; i < WEATHERS[weather].blob_count; i++) {
        add_blob(&self, WEATHERS[weather].blob_m, stations, onset, random);
    }
    return self;
}

/* It swells over the first quarter of its life and fades over the last. */
static double feature_delay_m(const iw_storm_feature *self, iw_vector pierce, iw_time time)
{
    if (time <= self->start || time >= self->end || iw_dot(pierce, self->centre) < 0.0) {
        return 0.0;
    }
    double age = (double)(time - self->start) / (double)(self->end - self->start);
    double strength = pow(sin(M_PI / 2.0 * fmin(1.0, 4.0 * fmin(age, 1.0 - age))), 2);
    double drifted_km = self->drift_km_s * iw_time_to_seconds(time - self->start);
    double along = IW_SHELL_RADIUS_KM * iw_dot(pierce, self->along) / self->length_km;
    double across = (IW_SHELL_RADIUS_KM * iw_dot(pierce, self->across) - drifted_km) / self->width_km;
    return strength * self->height_m * exp(-(along * along + across * across) / 2.0);
}

static double vertical_delay_m(const void *context, iw_vector pierce, iw_time time)
{
    const iw_storm_ionosphere *self = context;
    iw_background quiet = iw_quiet_ionosphere_background(&self->quiet);
    double delay_m = quiet.vertical_delay_m(quiet.context, pierce, time);
    for (size_t i = 0; i < self->feature_count; i++) {
        delay_m += feature_delay_m(&self->features[i], pierce, time);
    }
    return delay_m;
}

iw_background iw_storm_ionosphere_background(const iw_storm_ionosphere *self)
{
    return (iw_background){vertical_delay_m, self, self->quiet.mapping_height_km};
}

size_t iw_storm_ionosphere_sample(const iw_storm_ionosphere *self, const iw_constellation *sky,
                                  const iw_place *station, iw_time time, iw_random *random,
                                  iw_ipp ipps[IW_SATS_IN_VIEW_MAX])
{
    iw_observer observer = iw_observer_at(station->position);
    size_t count = 0;
    for (size_t i = 0; i < sky->count; i++) {
        iw_sight sight = iw_sight_to(&observer, iw_sim_satellite_position_m(&sky->satellites[i], time));
        if (sight.elevation_deg >= MASK_DEG) {
            iw_ipp *ipp = &ipps[count++];
            *ipp = (iw_ipp){.pierce = sight.pierce,
                            .origin = observer.axes.up,
                            .elevation_deg = sight.elevation_deg,
                            .vertical_delay_m = vertical_delay_m(self, sight.pierce, time)};
            memccpy(ipp->station, station->name, '\0', sizeof ipp->station - 1);
            iw_sat_format(sky->satellites[i].sat, ipp->sat);
            if (random != NULL) {
                ipp->sigma_m = 0.04 + 0.03 * sight.obliquity;
                ipp->vertical_delay_m += ipp->sigma_m * iw_random_normal(random);
            }
        }
    }
    return count;
}
