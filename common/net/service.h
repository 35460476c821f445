/* What the command lines of the services and of `replay` share. */
#ifndef IW_NET_SERVICE_H
#define IW_NET_SERVICE_H

#include "base/options.h"

/* "max" gives 0. The signature is that of iw_option's `parse`, with a double as context. */
bool iw_speed_parse(void *speed, const char *text, iw_error *error);

/* Copies a station's name, in capitals, to the IW_STATION_NAME_SIZE letters at `name`. Also a `parse`. */
bool iw_station_name_parse(void *name, const char *text, iw_error *error);

iw_option iw_supervised_option(bool *supervised);

/* Has the process sent SIGTERM when its parent dies, even by SIGKILL. */
void iw_follow_parent(void);

#endif
