/* The first columns of a table of pierce-point delays. */
#ifndef IW_TOOLS_IPP_ROW_H
#define IW_TOOLS_IPP_ROW_H

#include "csv_row.h"
#include "sbas/ipp.h"

#define IW_IPP_ROW_HEADER                                                                                    \
    "time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m,elevation_deg"

void iw_ipp_row_start(iw_csv_row *row, const char *time, const iw_ipp *ipp);

/* And its last. */
#define IW_IPP_ROW_ORIGIN_HEADER ",station_lat_deg,station_lon_deg"

void iw_ipp_row_end(iw_csv_row *row, const iw_ipp *ipp, FILE *stream);

#endif
