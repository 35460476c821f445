/* A serial port, raw and 8N1, only for reading. */
#ifndef IW_NET_SOURCE_SERIAL_H
#define IW_NET_SOURCE_SERIAL_H

#include "base/error.h"

bool iw_serial_has_baud(int baud);

/* Returns a descriptor that does not block, or -1. */
int iw_serial_open(const char *device, int baud, iw_error *error);

#endif
