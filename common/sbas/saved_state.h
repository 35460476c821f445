/* What the SBAS chain must remember across a restart: the detectors and their timers, the IDI, the mask and
 * all that has been learnt of the biases. docs/sbas.md describes the format. */
#ifndef IW_SBAS_SAVED_STATE_H
#define IW_SBAS_SAVED_STATE_H

#include <jansson.h>

#include "sbas/service.h"

/* A new reference. The state changes only with a grid update, so save it after each. Write it with jansson's
 * default precision, which loses nothing. */
json_t *iw_sbas_save_state(iw_sbas *self);

/* Call before the first epoch. On failure nothing has changed, and `cause` says why without naming a file.
 * The preset and the mask may differ from those that the state was saved under. */
bool iw_sbas_restore_state(iw_sbas *self, const json_t *state, iw_error *cause);

/* For a live service; call before the first epoch, whether or not a state was restored. If there is no state,
 * or it turns out so old that a storm may have come unseen, every detector starts tripped and must see its
 * whole recovery time of calm: 8 hours of 45 m under waas-cy18. */
void iw_sbas_start_cautiously(iw_sbas *self);

#endif
