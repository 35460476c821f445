#include "ipp_row.h"

void iw_ipp_row_start(iw_csv_row *row, const char *time, const iw_ipp *ipp)
{
    iw_csv_text(row, time);
    iw_csv_text(row, ipp->station);
    iw_csv_text(row, ipp->sat);
    iw_csv_number(row, iw_point_lat_deg(ipp->pierce), 4);
    iw_csv_number(row, iw_point_lon_deg(ipp->pierce), 4);
    iw_csv_number(row, ipp->vertical_delay_m, 4);
    iw_csv_number(row, ipp->sigma_m, 4);
    iw_csv_number(row, ipp->elevation_deg, 3);
}

void iw_ipp_row_end(iw_csv_row *row, const iw_ipp *ipp, FILE *stream)
{
    iw_csv_number(row, iw_point_lat_deg(ipp->origin), 4);
    iw_csv_number(row, iw_point_lon_deg(ipp->origin), 4);
    iw_csv_write(row, stream);
}
