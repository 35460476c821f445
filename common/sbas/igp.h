/* Ionospheric grid points: the standard bands, and masks. */
#ifndef IW_SBAS_IGP_H
#define IW_SBAS_IGP_H

#include "base/error.h"
#include "gnss/geometry.h"

#include <stddef.h>

enum {
    IW_BAND_COUNT = 11,
    IW_BAND_POINTS_MAX = 201,
    IW_IGPS_MAX = 20000,
};

typedef struct {
    double lat_deg, lon_deg; /* longitude from -180 up to, but without, 180 */
    double give_floor_m;     /* NAN for the preset's */
} iw_igp;

/* Starts zeroed; release with iw_igps_clear. */
typedef struct {
    iw_igp *items;
    size_t count, capacity;
} iw_igps;

/* A band's points, in the order of message type 18. Returns how many. */
size_t iw_band_points(int band, iw_igp points[IW_BAND_POINTS_MAX]);

/* A standard point's band, and its index there from 0. Where two bands hold it, the polar one. */
bool iw_band_locate(double lat_deg, double lon_deg, int *band, size_t *index);

/* The index of the point at this place; `count` if there is none. */
size_t iw_igp_find(const iw_igp *igps, size_t count, double lat_deg, double lon_deg);

/* False, and nothing is added, where the mask has a point at that place. */
bool iw_igps_add(iw_igps *self, iw_igp igp);

/* Adds the standard points that a station at `place` can see. */
void iw_igps_add_visible(iw_igps *self, iw_geodetic place);

/* The same, and those around every pierce point down to 5 degrees, as a user's low satellites need them. */
void iw_igps_add_in_sight(iw_igps *self, iw_geodetic place);

/* Adds a table with the columns lat_deg, lon_deg and, if it likes, give_floor_m. */
bool iw_igps_load(iw_igps *self, const char *path, iw_error *error);

void iw_igps_clear(iw_igps *self);

#endif
