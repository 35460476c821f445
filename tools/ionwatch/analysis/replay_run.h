/* One replay: an estimator, an agent for each station, and a subscriber that prints what arrives. */
#ifndef IW_TOOLS_REPLAY_RUN_H
#define IW_TOOLS_REPLAY_RUN_H

#include "analysis/children.h"
#include "analysis/printer.h"

typedef struct {
    iw_words *estimator; /* its command line so far, which the run completes */
    const iw_places *stations;
    iw_operands paths;
    const char *profile_name;
    iw_time date;        /* of RTCM recordings, or 0 */
    const char *publish; /* NULL for a free port on loopback */
    long other_subscribers;
    iw_printer *printer;
} iw_replay_plan;

/* True also where a signal, or a closed standard output, ended it early. */
bool iw_replay_run(const iw_replay_plan *plan, iw_error *error);

#endif
