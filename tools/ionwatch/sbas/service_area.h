/* The places at which availability is counted: a lattice over a box, or over the inside of an outline. */
#ifndef IW_TOOLS_SBAS_SERVICE_AREA_H
#define IW_TOOLS_SBAS_SERVICE_AREA_H

#include <stdint.h>

#include "sbas/protection.h"

typedef struct {
    iw_geodetic position; /* its longitude lies between the area's west and east */
    uint64_t available[IW_OPERATION_COUNT];
    double vpl_max_m; /* infinite once there was no fix */
} iw_area_user;

/* Starts zeroed but for the settings; release with iw_service_area_clear. */
typedef struct {
    bool has_box;
    double south_deg, west_deg, north_deg, east_deg; /* east may pass 180 */
    double step_deg;                                 /* 0 for one that suits the size */
    const char *outline_path;

    iw_geodetic *outline;
    iw_area_user *users;
    size_t corner_count, corner_capacity, count, capacity;
} iw_service_area;

/* "SOUTH,WEST,NORTH,EAST". The signature is that of iw_option's `parse`. */
bool iw_service_area_parse_box(void *area, const char *text, iw_error *error);

/* With neither box nor outline, takes a box around the stations. */
bool iw_service_area_lay_out(iw_service_area *self, const iw_places *stations, iw_error *error);

/* A longitude as the area counts it. */
double iw_service_area_lon_deg(const iw_service_area *self, double lon_deg);

void iw_service_area_clear(iw_service_area *self);

#endif
