/* Ephemerides in the scaled integers that satellites broadcast, which RTCM and UBX both pass on. */
#ifndef IW_FORMATS_STREAM_BROADCAST_H
#define IW_FORMATS_STREAM_BROADCAST_H

#include "formats/stream/fields.h"
#include "gnss/ephemeris.h"

/* The bit at which each field starts. Widths and scales follow from the system. */
typedef struct {
    uint16_t crs, motion, anomaly, cuc, eccentricity, cus, root_axis, toe;
    uint16_t cic, node, cis, inclination, crc, perigee, node_rate, inclination_rate;
    uint16_t health, health_width;
} iw_broadcast_layout;

/* The time of ephemeris is put in the week that brings it nearest to `near`. */
iw_ephemeris iw_broadcast_read(iw_bits bits, const iw_broadcast_layout *layout, iw_sat sat, iw_time near);

/* Sets the time of ephemeris from the elements, in the same way. */
void iw_broadcast_set_time(iw_ephemeris *self, iw_time near);

#endif
