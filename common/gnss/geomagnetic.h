/* The Earth's magnetic field on the shell, as far as plasma bubbles follow it. Points are on the unit sphere.
 */
#ifndef IW_GNSS_GEOMAGNETIC_H
#define IW_GNSS_GEOMAGNETIC_H

#include "gnss/geometry.h"

/* Zero on the magnetic equator, and positive north of it. Within about a degree of IGRF-14 for 2025. */
double iw_dip_latitude_deg(iw_vector point);

/* The eastward bearing of the line of constant dip through a point, along which bubbles drift. */
double iw_magnetic_east_deg(iw_vector point);

#endif
