/* What the services share: options from a command line and a file, reloading, and systemd's watchdog. */
#ifndef IW_NET_SERVICE_H
#define IW_NET_SERVICE_H

#include "base/config.h"
#include "net/loop.h"

typedef struct {
    const char *config_path;
    bool check; /* load all that the options name, then return iw_service_checked() instead of running */
    iw_option options[5]; /* --config, --check, --log-format and --clock, for an iw_usage */

    iw_config config;
    char **words;
} iw_service;

void iw_service_init(iw_service *self);

/* As iw_options_parse, and then reads --config for whatever the command line leaves unsaid. It does not
 * change argv: to reload, call it again with fresh settings, and keep the old ones if it fails.
 * The options' texts and the operands are valid until iw_service_clear. */
bool iw_service_parse(iw_service *self, const iw_usage *usage, int argc, char **argv, iw_operands *operands,
                      int *exit_status);
void iw_service_clear(iw_service *self);

/* Says that the configuration is good, and returns the exit status. */
int iw_service_checked(const iw_service *self);

typedef struct iw_supervision iw_supervision;

/* Tells systemd that the service is ready, feeds its watchdog for as long as the loop turns, and calls back
 * on SIGHUP. `on_reload` may be NULL. Outside systemd only the signal matters. */
iw_supervision *iw_supervision_new(iw_loop *loop, iw_callback on_reload, void *context);
void iw_supervision_destroy(iw_supervision *self);

/* For work that keeps the loop from turning, but is making progress. */
void iw_watchdog_feed(void);

/* "max" gives 0. The signature is that of iw_option's `parse`, with a double as context. */
bool iw_speed_parse(void *speed, const char *text, iw_error *error);

iw_option iw_supervised_option(bool *supervised);

/* Has the process sent SIGTERM when its parent dies, even by SIGKILL. */
void iw_follow_parent(void);

#endif
