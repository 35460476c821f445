#include "keeper.h"

#include <stdio.h>

#include "base/log.h"
#include "sbas/saved_state.h"

#define STATE_NAME "sbas"

/* Nothing is lost by the wait: the epochs since then are in the record. */
static const iw_time SAVING_PERIOD = 5 * IW_MINUTE;
static const iw_time PRUNING_PERIOD = IW_MINUTE;

static bool restore(iw_keeper *self, iw_engine *engine, iw_time now, iw_error *cause)
{
    if (self->state == NULL && self->record != NULL) {
        self->state = iw_record_load_state(self->record, STATE_NAME, &self->state_time);
    }
    if (self->state == NULL) {
        return iw_fail(cause, "there is no saved state");
    }
    if (self->state_time == 0 || self->state_time > now + IW_CLOCK_TOLERANCE) {
        return iw_fail(cause, "the saved state is dated ahead of the clock");
    }
    json_t *state = json_loads(self->state, 0, NULL);
    bool restored = state != NULL ? iw_sbas_restore_state(iw_engine_sbas(engine), state, cause)
                                  : iw_fail(cause, "the saved state is damaged");
    json_decref(state);
    return restored;
}

void iw_keeper_resume(iw_keeper *self, iw_engine *engine, iw_time now)
{
    iw_error cause;
    bool restored = restore(self, engine, now, &cause);
    self->state_time = restored ? self->state_time : 0;
    iw_sbas_start_cautiously(iw_engine_sbas(engine));
    size_t epochs = iw_engine_resume(engine, now, self->state_time);
    char text[sizeof cause.message + 128];
    snprintf(text, sizeof text, "recalled %zu epochs from the record; the storm detectors %s%s", epochs,
             restored ? "go on from their saved state" : "start tripped, as ", restored ? "" : cause.message);
    iw_log_event(IW_LOG_NOTE, "started", NULL, "%s", text);
    if (self->record != NULL) {
        iw_record_add_note(self->record, &(iw_note){now, "started", "", now, now, epochs, text});
    }
}

void iw_keeper_save(iw_keeper *self, iw_engine *engine, iw_time time, bool urgent)
{
    if (time <= self->state_time ||
        (!urgent && (self->record == NULL || time < self->state_time + SAVING_PERIOD))) {
        return;
    }
    json_t *state = iw_sbas_save_state(iw_engine_sbas(engine));
    free(self->state);
    self->state = json_dumps(state, JSON_COMPACT);
    self->state_time = time;
    json_decref(state);
    if (self->record != NULL && self->state != NULL) {
        iw_record_save_state(self->record, STATE_NAME, time, self->state);
    }
}

void iw_keeper_prune(iw_keeper *self, iw_time now, double retention_days)
{
    if (self->record != NULL && now >= self->next_pruning) {
        bool more = iw_record_prune(self->record, now - iw_time_from_seconds(86400.0 * retention_days));
        self->next_pruning = more ? now : now + PRUNING_PERIOD;
    }
}

void iw_keeper_clear(iw_keeper *self)
{
    free(self->state);
}
