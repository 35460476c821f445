/* The ephemerides that an estimator passes on to agents whose receivers give none. One from a station counts
 * only once enough stations have sent the same, so that a bad one cannot misplace everyone's satellites. */
#ifndef IW_NET_RELAY_H
#define IW_NET_RELAY_H

#include "base/error.h"
#include "net/orbit_shelf.h"

typedef struct iw_relay iw_relay;

iw_relay *iw_relay_new(void);
void iw_relay_destroy(iw_relay *self);

/* `path` is a file of orbits, a folder of them, or NULL; it is copied. */
void iw_relay_configure(iw_relay *self, const char *path, size_t witnesses);

/* Reads the path if it has changed, and shelves the ephemerides that are nearest to `now`. */
bool iw_relay_refresh(iw_relay *self, iw_time now, iw_error *error);

/* Takes an agent's news, and answers in the arena. */
iw_orbit_news iw_relay_exchange(iw_relay *self, const char *station, const iw_orbit_news *news, iw_time now,
                                iw_arena *arena);

#endif
