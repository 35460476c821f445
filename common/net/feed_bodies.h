/* The bodies of a FeedMessage, for feed_codec.c. Results live in the arena; a decoder fails with NULL. */
#ifndef IW_NET_FEED_BODIES_H
#define IW_NET_FEED_BODIES_H

#include "engine/feed.h"
#include "ionwatch/v1/feed.pb-c.h"
#include "net/wire.h"

Ionwatch__V1__Gradient *iw_encode_gradient(iw_arena *arena, const iw_verdict *verdict);
const iw_verdict *iw_decode_gradient(iw_arena *arena, const Ionwatch__V1__Gradient *wire, iw_error *error);

Ionwatch__V1__Status *iw_encode_status(iw_arena *arena, const iw_status *status);
const iw_status *iw_decode_status(iw_arena *arena, const Ionwatch__V1__Status *wire, iw_error *error);

Ionwatch__V1__Sbas *iw_encode_sbas(iw_arena *arena, const iw_grid_update *update);
const iw_grid_update *iw_decode_sbas(iw_arena *arena, const Ionwatch__V1__Sbas *wire, iw_error *error);

Ionwatch__V1__Indices *iw_encode_indices(iw_arena *arena, const iw_indices_update *update);
const iw_indices_update *iw_decode_indices(iw_arena *arena, const Ionwatch__V1__Indices *wire,
                                           iw_error *error);

Ionwatch__V1__Rates *iw_encode_rates(iw_arena *arena, const iw_rates *rates);
const iw_rates *iw_decode_rates(iw_arena *arena, const Ionwatch__V1__Rates *wire, iw_error *error);

#endif
