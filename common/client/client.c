#include "ionwatch/client.h"

#include <errno.h>
#include <math.h>
#include <poll.h>

#include "base/memory.h"
#include "client/follower.h"

static const iw_time MILLISECOND = IW_SECOND / 1000;

struct ionwatch_client {
    char *site;
    iw_follower *follower;
    ionwatch_answer answer;
    iw_error error;
};

static void on_trouble(void *context, const char *words)
{
    ionwatch_client *self = context;
    iw_error_set(&self->error, "%s", words);
}

ionwatch_client *ionwatch_client_new(const char *site, double slope_max_mm_km)
{
    iw_error error;
    if (site == NULL || !iw_follower_check_site(site, &error) || !isfinite(slope_max_mm_km) ||
        slope_max_mm_km <= 0.0) {
        errno = EINVAL;
        return NULL;
    }
    ionwatch_client *self = iw_allocate(1, sizeof *self);
    self->site = iw_duplicate_text(site);
    iw_follower_options options = {
        .site = site, .bounds_only = true, .on_trouble = on_trouble, .context = self};
    self->follower = iw_follower_new(&options, &error);
    if (self->follower == NULL) {
        ionwatch_client_destroy(self);
        errno = EMFILE;
        return NULL;
    }
    iw_follower_rules(self->follower)->slope_max_mm_km = slope_max_mm_km;
    return self;
}

void ionwatch_client_destroy(ionwatch_client *self)
{
    if (self != NULL) {
        iw_follower_destroy(self->follower);
        free(self->site);
        free(self);
    }
}

static int add_estimator(ionwatch_client *self, const char *endpoint, iw_client_keys keys)
{
    return iw_follower_connect(self->follower, endpoint != NULL ? endpoint : "", keys, &self->error) ? 0 : -1;
}

int ionwatch_client_connect(ionwatch_client *self, const char *endpoint)
{
    return add_estimator(self, endpoint, (iw_client_keys){0});
}

int ionwatch_client_connect_with_keys(ionwatch_client *self, const char *endpoint,
                                      const char *secret_key_path, const char *estimator_key_path)
{
    if (secret_key_path == NULL || estimator_key_path == NULL) {
        iw_error_set(&self->error, "a key's path is missing");
        return -1;
    }
    return add_estimator(self, endpoint,
                         (iw_client_keys){.own_path = secret_key_path, .server_path = estimator_key_path});
}

void ionwatch_client_allow_replay(ionwatch_client *self)
{
    iw_follower_rules(self->follower)->allows_replay = true;
}

int ionwatch_client_wait(ionwatch_client *self, int timeout_ms)
{
    iw_time deadline = iw_instant_now().steady + timeout_ms * MILLISECOND;
    while (!iw_follower_work(self->follower)) {
        iw_time left = deadline - iw_instant_now().steady;
        if (timeout_ms >= 0 && left <= 0) {
            return 0;
        }
        struct pollfd due = {.fd = ionwatch_client_fd(self), .events = POLLIN};
        if (poll(&due, 1, timeout_ms < 0 ? -1 : (int)((left + MILLISECOND - 1) / MILLISECOND)) < 0) {
            return -1;
        }
    }
    return 1;
}

int ionwatch_client_fd(const ionwatch_client *self)
{
    return iw_follower_descriptor(self->follower);
}

const ionwatch_answer *ionwatch_client_ask(ionwatch_client *self, const char *satellite, int64_t time_gps_ns)
{
    iw_sat sat = 0;
    if (satellite == NULL || !iw_sat_parse(satellite, &sat)) {
        sat = IW_SAT_COUNT;
    }
    iw_instant now = iw_instant_now();
    now.gps = time_gps_ns != IONWATCH_NOW ? time_gps_ns : now.gps;
    self->answer = iw_rules_ask(iw_follower_rules(self->follower), self->site, sat, now);
    return &self->answer;
}

int ionwatch_client_ended(const ionwatch_client *self)
{
    const iw_rules *rules = iw_follower_rules(self->follower);
    return rules->ended[rules->in_use];
}

const char *ionwatch_client_error(const ionwatch_client *self)
{
    return self->error.message;
}

const char *ionwatch_client_version(void)
{
    return IW_VERSION;
}
