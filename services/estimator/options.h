/* All that the command line and the configuration file tell an estimator. */
#ifndef IW_ESTIMATOR_OPTIONS_H
#define IW_ESTIMATOR_OPTIONS_H

#include "engine/name_table.h"
#include "engine/settings.h"
#include "net/gate.h"
#include "net/service.h"

typedef struct {
    iw_service service;
    iw_engine_settings engine;
    const char *station_endpoint, *feed_endpoint, *metrics_address;
    iw_gate_options keys;
    bool insecure, public_metrics;
    iw_name_table stations; /* only the names matter; empty admits any */
    double deadline_s;
    const char *record_path;
    double retention_days;
    const char *orbits_path;
    long orbit_witnesses;
    bool replay, supervised;
    double speed;             /* of a replay; 0 for as fast as it goes */
    long subscribers_awaited; /* before a replay's first epoch */
} iw_server_options;

/* Parses, checks, and loads the engine's files. NULL where the reason has been printed. */
iw_server_options *iw_server_options_read(int argc, char **argv, int *exit_status);
void iw_server_options_destroy(iw_server_options *self);

/* Warns of each option that differs, and that only a restart can change. */
void iw_server_options_compare(const iw_server_options *running, const iw_server_options *wanted);

#endif
