/* The estimator's end of the station link. It gives the engine each station's messages once and in order,
 * and lets an agent send only as many as the engine has room for. */
#ifndef IW_NET_INTAKE_H
#define IW_NET_INTAKE_H

#include "engine/engine.h"
#include "net/loop.h"

typedef struct iw_intake iw_intake;

typedef struct {
    const char *endpoint;
    iw_engine *engine;
    iw_time (*now)(void *context); /* the engine's time */
    iw_callback on_batch;          /* messages may have come */
    void *context;
} iw_intake_options;

iw_intake *iw_intake_new(iw_loop *loop, const iw_intake_options *options, iw_error *error);
void iw_intake_destroy(iw_intake *self);

/* Has the engine expect a station. Once any is named, all others are refused. */
void iw_intake_admit(iw_intake *self, const char *station);

/* Tells the agents what was taken, and how much room there is. Call it after running the engine. */
void iw_intake_acknowledge(iw_intake *self);

const char *iw_intake_endpoint(const iw_intake *self);

#endif
