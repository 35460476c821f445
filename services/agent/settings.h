/* All that the command line and the configuration file tell an agent. */
#ifndef IW_AGENT_SETTINGS_H
#define IW_AGENT_SETTINGS_H

#include "gradient/profile.h"
#include "net/service.h"
#include "net/source/address.h"
#include "net/uplink_settings.h"

typedef struct {
    iw_service service;
    iw_uplink_settings uplink;
    char station[IW_STATION_NAME_SIZE]; /* may be empty only where files give the observations */
    char **paths;
    size_t path_count;
    iw_address stream, orbit_stream; /* each may be of the kind IW_ADDRESS_NONE */
    const char *watched_folder, *credentials_path, *ca_path, *profile_name;
    iw_profile *profile;
    bool has_position;
    iw_geodetic position;
    iw_time date;
    long interval_s; /* 0 for every epoch */
    double timeout_s;
    bool optional, supervised;
} iw_agent_settings;

/* Reads the small files that the options name too. NULL where the program should now end with *exit_status,
 * or a reload be given up; the reason has been printed. `argv` must outlive the settings. */
iw_agent_settings *iw_agent_settings_new(int argc, char **argv, int *exit_status);
void iw_agent_settings_destroy(iw_agent_settings *self);

/* The observations come from a stream or a watched folder. */
bool iw_agent_settings_are_live(const iw_agent_settings *self);

/* Whether a reload can leave that part running. */
bool iw_agent_settings_share_input(const iw_agent_settings *a, const iw_agent_settings *b);
bool iw_agent_settings_share_uplink(const iw_agent_settings *a, const iw_agent_settings *b);

#endif
