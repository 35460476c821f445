/* Septentrio's GPSNav, QZSNav, BDSNav, GALNav and GLONav, which hold angles in semicircles. */
#include "formats/stream/broadcast.h"
#include "formats/stream/messages.h"

/* In bytes. The first three blocks share their layout. */
static const iw_broadcast_layout GPS_LAYOUT = {.crs = 48,
                                               .motion = 52,
                                               .anomaly = 56,
                                               .cuc = 64,
                                               .eccentricity = 68,
                                               .cus = 76,
                                               .root_axis = 80,
                                               .toe = 88,
                                               .cic = 92,
                                               .node = 96,
                                               .cis = 104,
                                               .inclination = 108,
                                               .crc = 116,
                                               .perigee = 120,
                                               .node_rate = 128,
                                               .inclination_rate = 132};

static const iw_broadcast_layout GALILEO_LAYOUT = {
    .root_axis = 16,
    .anomaly = 24,
    .eccentricity = 32,
    .inclination = 40,
    .perigee = 48,
    .node = 56,
    .node_rate = 64,
    .inclination_rate = 68,
    .motion = 72,
    .cuc = 76,
    .cus = 80,
    .crc = 84,
    .crs = 88,
    .cic = 92,
    .cis = 96,
    .toe = 100,
};

enum {
    KEPLER_SIZE = 136,
    GLONASS_SIZE = 88,
};

static unsigned health_of(const uint8_t *at, iw_system system)
{
    if (system != IW_GALILEO) {
        return at[system == IW_BEIDOU ? 19 : 20];
    }
    /* Four bits for each of three signals, of which the lowest says whether the others are known. */
    uint32_t word = iw_le_u16(at + 130);
    return word & (word & 0x111) * 0xe;
}

static iw_ephemeris read_kepler(const uint8_t *at, iw_sat sat, iw_time time)
{
    iw_system system = iw_sat_system(sat);
    const iw_broadcast_layout *layout = system == IW_GALILEO ? &GALILEO_LAYOUT : &GPS_LAYOUT;
    iw_ephemeris ephemeris = {.sat = sat,
                              .healthy = iw_health_is_good(system, health_of(at, system)),
                              .kepler = {
                                  .week_second = iw_le_u32(at + layout->toe),
                                  .root_axis_sqrt_m = iw_le_f64(at + layout->root_axis),
                                  .eccentricity = iw_le_f64(at + layout->eccentricity),
                                  .mean_anomaly_rad = M_PI * iw_le_f64(at + layout->anomaly),
                                  .motion_correction_rad_s = M_PI * iw_le_f32(at + layout->motion),
                                  .perigee_rad = M_PI * iw_le_f64(at + layout->perigee),
                                  .inclination_rad = M_PI * iw_le_f64(at + layout->inclination),
                                  .inclination_rate_rad_s = M_PI * iw_le_f32(at + layout->inclination_rate),
                                  .node_rad = M_PI * iw_le_f64(at + layout->node),
                                  .node_rate_rad_s = M_PI * iw_le_f32(at + layout->node_rate),
                                  .cuc_rad = iw_le_f32(at + layout->cuc),
                                  .cus_rad = iw_le_f32(at + layout->cus),
                                  .crc_m = iw_le_f32(at + layout->crc),
                                  .crs_m = iw_le_f32(at + layout->crs),
                                  .cic_rad = iw_le_f32(at + layout->cic),
                                  .cis_rad = iw_le_f32(at + layout->cis),
                              }};
    iw_broadcast_set_time(&ephemeris, time);
    return ephemeris;
}

static iw_vector single_vector(const uint8_t *at)
{
    return (iw_vector){iw_le_f32(at), iw_le_f32(at + 4), iw_le_f32(at + 8)};
}

static iw_ephemeris read_glonass(const uint8_t *at, iw_sat sat, iw_time time)
{
    const int malfunction = 4;
    iw_vector position_km = {iw_le_f64(at + 16), iw_le_f64(at + 24), iw_le_f64(at + 32)};
    iw_ephemeris ephemeris = {.time = iw_time_nearest(iw_le_u32(at + 76) * IW_SECOND, IW_WEEK, time),
                              .sat = sat,
                              .healthy = (at[85] & malfunction) == 0,
                              .glonass_channel = at[15] - 8,
                              .glonass = {iw_scaled(position_km, 1e3), iw_scaled(single_vector(at + 40), 1e3),
                                          iw_scaled(single_vector(at + 52), 1e3)}};
    return ephemeris;
}

bool iw_sbf_navigation_decode(iw_messages *self, const iw_frame *frame, iw_sat sat, iw_time time)
{
    bool is_glonass = iw_sat_system(sat) == IW_GLONASS;
    if (frame->size < (is_glonass ? GLONASS_SIZE : KEPLER_SIZE)) {
        return false;
    }
    iw_ephemeris ephemeris =
        is_glonass ? read_glonass(frame->bytes, sat, time) : read_kepler(frame->bytes, sat, time);
    return iw_messages_give_ephemeris(self, &ephemeris);
}
