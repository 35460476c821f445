/* Files of orbits. Damaged records go to the scanner and are skipped. Each fails if it finds no orbit. */
#ifndef IW_FORMATS_ORBIT_FILES_H
#define IW_FORMATS_ORBIT_FILES_H

#include "formats/scanner.h"
#include "gnss/orbit_store.h"

/* RINEX navigation 2, 3 and 4. */
bool iw_rinex_navigation_read(iw_scanner *scanner, iw_orbit_store *store, iw_error *error);

/* SP3 a to d. */
bool iw_sp3_read(iw_scanner *scanner, iw_orbit_store *store, iw_error *error);

#endif
