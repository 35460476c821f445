/* Carries what the engine has learnt across a restart or a reload. The gradient monitor is fed the record
 * again; the SBAS chain remembers for days, so its state is saved. */
#ifndef IW_ESTIMATOR_KEEPER_H
#define IW_ESTIMATOR_KEEPER_H

#include "engine/engine.h"
#include "net/record/record.h"

/* Set `record`, which may be NULL, and zero the rest. */
typedef struct {
    iw_record *record;
    char *state;
    iw_time state_time;
    iw_time next_pruning;
} iw_keeper;

/* For a new live engine. What cannot be restored starts cautiously. */
void iw_keeper_resume(iw_keeper *self, iw_engine *engine, iw_time now);

/* `time` is the engine's last epoch. Unless `urgent`, it saves only every few minutes. */
void iw_keeper_save(iw_keeper *self, iw_engine *engine, iw_time time, bool urgent);

void iw_keeper_prune(iw_keeper *self, iw_time now, double retention_days);
void iw_keeper_clear(iw_keeper *self);

#endif
