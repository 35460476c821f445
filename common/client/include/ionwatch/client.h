/* libionwatch-client: what is the bound on the ionospheric slope for this satellite, now?
 *
 * Every answer can be used as it is. Where the feed cannot vouch for a lower bound, the answer is the threat
 * model's maximum, and says why. Use a client from one thread at a time. The library installs no signal
 * handler and prints nothing. Not certified for navigation.
 *
 * Times are nanoseconds of GPS time since 1980-01-06T00:00:00. Slopes are slant, at 1575.42 MHz. */
#ifndef IONWATCH_CLIENT_H
#define IONWATCH_CLIENT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As a time: the system's clock. */
#define IONWATCH_NOW INT64_C(0)

typedef struct ionwatch_client ionwatch_client;

/* Why an answer is the threat model's maximum. More causes may be added. */
typedef enum {
    IONWATCH_FALLBACK_NO_FEED = 0,      /* nothing has come for this site */
    IONWATCH_FALLBACK_NONE = 1,         /* no fallback: the bound is the feed's */
    IONWATCH_FALLBACK_STALE = 2,        /* the last message has expired */
    IONWATCH_FALLBACK_GAP = 3,          /* a message was lost or damaged */
    IONWATCH_FALLBACK_WRONG_TIME = 4,   /* the last message is dated in the future, or is a replay */
    IONWATCH_FALLBACK_UNLISTED = 5,     /* the feed omits this satellite */
    IONWATCH_FALLBACK_THREAT_MODEL = 6, /* the estimator assumes a lower maximum than yours */
} ionwatch_fallback;

/* The library owns it. Later versions may add fields at the end. */
typedef struct {
    double slope_bound_mm_km;
    ionwatch_fallback fallback;
    int withdraw;        /* not 0: a front may be steeper than the threat model; do not use the satellite */
    const char *state;   /* "WARNING", "ESTIMATE" or "MDG"; "WARNING" on the fallback */
    const char *reason;  /* the feed's reason, or the fallback's: "quiet", "stale", ... */
    const char *words;   /* the reason, for a person */
    int64_t time_gps_ns; /* the bound holds from this epoch; 0 on the fallback */
    int64_t valid_until_gps_ns; /* until just before this time; 0 on the fallback */
    int estimator;            /* that gave the bound, from 0 in the order of connection; -1 on the fallback */
    double model_slope_mm_km; /* the fixed model's, by elevation and hour; its maximum on the fallback */
} ionwatch_answer;

/* `slope_max_mm_km` is your threat model's maximum. NULL, with errno set, for a bad name or slope (EINVAL),
 * or where the system has no descriptors left. */
ionwatch_client *ionwatch_client_new(const char *site, double slope_max_mm_km);
void ionwatch_client_destroy(ionwatch_client *self);

/* Adds an estimator, such as "tcp://127.0.0.1:7462"; it need not be running yet. Call it again for a second.
 * Returns 0, or -1 with the cause in ionwatch_client_error. */
int ionwatch_client_connect(ionwatch_client *self, const char *endpoint);

/* The same, encrypted and with both ends authenticated (CURVE). The files come from `ionwatch keygen`: your
 * NAME.key_secret, and that estimator's public NAME.key. Use this wherever the feed crosses a network. */
int ionwatch_client_connect_with_keys(ionwatch_client *self, const char *endpoint,
                                      const char *secret_key_path, const char *estimator_key_path);

/* For tests and demonstrations only: accepts recorded data, and takes its latest epoch for the time. */
void ionwatch_client_allow_replay(ionwatch_client *self);

/* Takes in what has come, waiting up to `timeout_ms` for it (0: not at all; negative: for ever). Returns 1 as
 * soon as an answer may have changed, as when a bound expires; 0 at the timeout; -1 with errno set (EINTR).
 */
int ionwatch_client_wait(ionwatch_client *self, int timeout_ms);

/* For your own event loop: call ionwatch_client_wait(self, 0) whenever this is readable. It is
 * level-triggered and stays the same for the client's life. Do not read or close it. */
int ionwatch_client_fd(const ionwatch_client *self);

/* Never NULL; valid until the next call with this client. `satellite` is named as in RINEX 3: "G31".
 * `time_gps_ns` is the present by your own GPS clock, or IONWATCH_NOW. */
const ionwatch_answer *ionwatch_client_ask(ionwatch_client *self, const char *satellite, int64_t time_gps_ns);

/* Not 0 once a replay has ended. */
int ionwatch_client_ended(const ionwatch_client *self);

/* The last failure or trouble, for a log; empty if there was none. Valid until the next call. */
const char *ionwatch_client_error(const ionwatch_client *self);

/* "MAJOR.MINOR.PATCH" */
const char *ionwatch_client_version(void);

#ifdef __cplusplus
}
#endif

#endif
