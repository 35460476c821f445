#include "formats/stream/broadcast.h"

/* A width in bits, and the power of two of the least bit. */
typedef struct {
    size_t width;
    int power;
} field;

typedef struct {
    size_t time_width;
    double time_unit_s;
    field radius_term, angle_term;
} scales;

/* IS-GPS-200 (which QZSS follows), the Galileo OS SIS ICD and the BeiDou B1I ICD. */
static scales scales_of(iw_system system)
{
    switch (system) {
    case IW_GALILEO:
        return (scales){14, 60.0, {16, -5}, {16, -29}};
    case IW_BEIDOU:
        return (scales){17, 8.0, {18, -6}, {18, -31}};
    default:
        return (scales){16, 16.0, {16, -5}, {16, -29}};
    }
}

static double scaled(iw_bits bits, size_t position, field kind)
{
    return ldexp((double)iw_bits_signed(iw_bits_at(&bits, position), kind.width), kind.power);
}

static double whole(iw_bits bits, size_t position, size_t width)
{
    return (double)iw_bits_unsigned(iw_bits_at(&bits, position), width);
}

void iw_broadcast_set_time(iw_ephemeris *self, iw_time near)
{
    iw_time lag = iw_sat_system(self->sat) == IW_BEIDOU ? IW_BEIDOU_TIME_LAG : 0;
    self->time = iw_time_nearest(iw_time_from_seconds(self->kepler.week_second) + lag, IW_WEEK, near);
}

iw_ephemeris iw_broadcast_read(iw_bits bits, const iw_broadcast_layout *layout, iw_sat sat, iw_time near)
{
    const field semicircles = {32, -31};
    scales own = scales_of(iw_sat_system(sat));
    iw_ephemeris ephemeris = {
        .sat = sat,
        .healthy = iw_health_is_good(iw_sat_system(sat),
                                     (unsigned)whole(bits, layout->health, layout->health_width)),
        .kepler = {
            .week_second = whole(bits, layout->toe, own.time_width) * own.time_unit_s,
            .root_axis_sqrt_m = ldexp(whole(bits, layout->root_axis, 32), -19),
            .eccentricity = ldexp(whole(bits, layout->eccentricity, 32), -33),
            .mean_anomaly_rad = M_PI * scaled(bits, layout->anomaly, semicircles),
            .motion_correction_rad_s = M_PI * scaled(bits, layout->motion, (field){16, -43}),
            .perigee_rad = M_PI * scaled(bits, layout->perigee, semicircles),
            .inclination_rad = M_PI * scaled(bits, layout->inclination, semicircles),
            .inclination_rate_rad_s = M_PI * scaled(bits, layout->inclination_rate, (field){14, -43}),
            .node_rad = M_PI * scaled(bits, layout->node, semicircles),
            .node_rate_rad_s = M_PI * scaled(bits, layout->node_rate, (field){24, -43}),
            .cuc_rad = scaled(bits, layout->cuc, own.angle_term),
            .cus_rad = scaled(bits, layout->cus, own.angle_term),
            .crc_m = scaled(bits, layout->crc, own.radius_term),
            .crs_m = scaled(bits, layout->crs, own.radius_term),
            .cic_rad = scaled(bits, layout->cic, own.angle_term),
            .cis_rad = scaled(bits, layout->cis, own.angle_term),
        }};
    iw_broadcast_set_time(&ephemeris, near);
    return ephemeris;
}
