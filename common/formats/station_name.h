/* A station's name from its file. */
#ifndef IW_FORMATS_STATION_NAME_H
#define IW_FORMATS_STATION_NAME_H

#include "gnss/place.h"

/* From a standard short or long file name, else the marker name, else the start of the file name, filled up
 * with zeros. `file_name` has no folders. */
void iw_station_name_choose(const char *file_name, const char *marker, char name[IW_STATION_NAME_SIZE]);

#endif
