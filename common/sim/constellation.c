#include "sim/constellation.h"

#include "base/memory.h"
#include "base/random.h"
#include "gnss/signal.h"

/* Real satellites' differential code biases span about 10 ns either way. */
#define CODE_BIAS_SIGMA_M 1.5
#define GOLDEN_FRACTION 0.6180339887498949

typedef struct {
    iw_system system;
    int first_number, count_max, planes;
    double radius_m, inclination_deg, first_node_deg;
    double gravity_m3_s2, earth_rate_rad_s;
    double unevenness; /* of the slots in a plane, as a fraction of their spacing */
    const char *signals[2];
} system_design;

/* BeiDou starts at 6, since receivers take 1 to 5 for geostationary. */
static const system_design BEIDOU = {
    IW_BEIDOU,   6, IW_CONSTELLATION_BEIDOU_MAX, 3, 27906100.0, 55.0, 75.0, 3.986004418e14, 7.292115e-5, 0.0,
    {"2I", "6I"}};
static const system_design GALILEO = {IW_GALILEO,
                                      1,
                                      IW_CONSTELLATION_GALILEO_MAX,
                                      3,
                                      29599800.0,
                                      56.0,
                                      35.0,
                                      3.986004418e14,
                                      7.2921151467e-5,
                                      0.0,
                                      {"1C", "5Q"}};
static const system_design GPS = {IW_GPS, 1,           IW_CONSTELLATION_GPS_MAX, 6,   26559710.0,  55.0,
                                  0.0,    3.986005e14, 7.2921151467e-5,          0.3, {"1C", "2W"}};

static iw_sim_satellite place_satellite(const system_design *design, int index, int count)
{
    int plane = index % design->planes;
    int slot = index / design->planes;
    int slots = (count - plane + design->planes - 1) / design->planes;
    double shift = design->unevenness * (fmod(index * GOLDEN_FRACTION, 1.0) - 0.5);
    double inclination_rad = design->inclination_deg * IW_RAD_PER_DEG;
    iw_sim_satellite satellite = {
        .radius_m = design->radius_m,
        .inclination_rad = inclination_rad,
        .cos_inclination = cos(inclination_rad),
        .sin_inclination = sin(inclination_rad),
        .anomaly_rad = 2.0 * M_PI * ((slot + shift) / slots + (double)plane / count),
        .motion_rad_s = sqrt(design->gravity_m3_s2 / pow(design->radius_m, 3.0)),
        .node_rad = design->first_node_deg * IW_RAD_PER_DEG + 2.0 * M_PI * plane / design->planes,
        .earth_rate_rad_s = design->earth_rate_rad_s,
    };
    iw_sat_make(design->system, design->first_number + index, &satellite.sat);
    for (int band = 0; band < 2; band++) {
        satellite.signals[band] = design->signals[band];
        satellite.frequencies_hz[band] =
            iw_band_frequency_hz(design->system, design->signals[band][0] - '0', 0);
    }
    return satellite;
}

/* The clock is that of the ionosphere-free combination, or for BeiDou that of B3, as broadcast clocks are. */
static void draw_code_biases(iw_sim_satellite *satellite, uint64_t seed)
{
    iw_random random = iw_random_start(seed, UINT64_C(0xb1a50000) + satellite->sat);
    double ratio = satellite->frequencies_hz[0] / satellite->frequencies_hz[1];
    double first_m = CODE_BIAS_SIGMA_M * iw_random_normal(&random);
    satellite->code_biases_m[0] = first_m;
    satellite->code_biases_m[1] = iw_sat_system(satellite->sat) == IW_BEIDOU ? 0.0 : ratio * ratio * first_m;
}

static void add_system(iw_constellation *self, const system_design *design, int wanted, uint64_t seed)
{
    int count = wanted < design->count_max ? wanted : design->count_max;
    for (int index = 0; index < count; index++) {
        iw_sim_satellite *satellite = &self->satellites[self->count++];
        *satellite = place_satellite(design, index, count);
        draw_code_biases(satellite, seed);
        self->slots[satellite->sat] = (uint8_t)self->count;
    }
}

iw_constellation *iw_constellation_new(iw_constellation_size size, uint64_t seed)
{
    iw_constellation *self = iw_allocate(1, sizeof *self);
    add_system(self, &BEIDOU, size.beidou, seed);
    add_system(self, &GALILEO, size.galileo, seed);
    add_system(self, &GPS, size.gps, seed);
    return self;
}

void iw_constellation_destroy(iw_constellation *self)
{
    free(self);
}

iw_vector iw_sim_satellite_position_m(const iw_sim_satellite *self, iw_time time)
{
    double time_s = iw_time_to_seconds(time);
    double anomaly_rad = self->anomaly_rad + self->motion_rad_s * time_s;
    double node_rad = self->node_rad - self->earth_rate_rad_s * time_s;
    double to_node_m = self->radius_m * cos(anomaly_rad);
    double across_m = self->radius_m * sin(anomaly_rad);
    double level_m = across_m * self->cos_inclination;
    return (iw_vector){to_node_m * cos(node_rad) - level_m * sin(node_rad),
                       to_node_m * sin(node_rad) + level_m * cos(node_rad), across_m * self->sin_inclination};
}

static iw_orbit_status locate(void *context, iw_sat sat, iw_time time, iw_vector *position_m)
{
    const iw_constellation *self = context;
    if (self->slots[sat] == 0) {
        return IW_ORBIT_MISSING;
    }
    *position_m = iw_sim_satellite_position_m(&self->satellites[self->slots[sat] - 1], time);
    return IW_ORBIT_OK;
}

iw_orbit_source iw_constellation_orbits(const iw_constellation *self)
{
    return (iw_orbit_source){locate, (void *)self};
}
