/* The estimator's end of the station link. It gives each station's reports to the engine and the record,
 * acknowledges them once they are stored, and lets an agent send only as many as there is room for. */
#ifndef IW_NET_INTAKE_H
#define IW_NET_INTAKE_H

#include "engine/engine.h"
#include "net/gate.h"
#include "net/record/record.h"
#include "net/relay.h"

typedef struct iw_intake iw_intake;

/* What these point to must outlive the intake. */
typedef struct {
    const char *endpoint;
    const iw_gate *gate;
    iw_relay *relay;
    iw_record *record;    /* NULL acknowledges without storing */
    bool live;            /* it goes by iw_clock_gps; otherwise by the data alone */
    iw_callback on_batch; /* messages may have come */
    void *context;
} iw_intake_options;

iw_intake *iw_intake_new(iw_loop *loop, const iw_intake_options *options, iw_error *error);
void iw_intake_destroy(iw_intake *self);

/* Call it before the loop turns, and again to replace either. If the roster names any station, all others are
 * refused. Both must last until they are replaced. */
void iw_intake_serve(iw_intake *self, iw_engine *engine, const iw_name_table *roster);

/* Call it after running the engine. It commits the record, at once if `urgent`, and tells the agents what is
 * stored and how much room there is. */
void iw_intake_settle(iw_intake *self, bool urgent);

/* At the end of a replay: repeats the last acknowledgements, and is true once every agent has hung up. An
 * agent that has not yet read its own would lose it with the connection, and wait for ever. */
bool iw_intake_take_leave(iw_intake *self);

/* Messages under another station's key, or a revoked one. */
uint64_t iw_intake_impostor_count(const iw_intake *self);

const char *iw_intake_endpoint(const iw_intake *self);

#endif
