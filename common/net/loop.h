/* A program's event loop: libuv, a ZeroMQ context, and a clean stop on SIGINT and SIGTERM. */
#ifndef IW_NET_LOOP_H
#define IW_NET_LOOP_H

#include <uv.h>

#include "base/error.h"
#include "base/gps_time.h"

typedef struct iw_loop iw_loop;
typedef struct iw_timer iw_timer;
typedef void (*iw_callback)(void *context);

/* Also makes the process ignore SIGPIPE and SIGXFSZ, so that such a write just fails. */
iw_loop *iw_loop_new(iw_error *error);

/* Destroy every timer and socket first. It waits for sockets that linger, unless a signal comes. */
void iw_loop_destroy(iw_loop *self);

/* Runs until iw_loop_stop or a signal. False where a signal stopped it. */
bool iw_loop_run(iw_loop *self);
void iw_loop_stop(iw_loop *self);

uv_loop_t *iw_loop_libuv(iw_loop *self);
void *iw_loop_zmq_context(iw_loop *self);

/* For a handle that has an allocation of its own: libuv may use it until its close callback. */
void iw_loop_release_handle(void *handle);

/* Calls back at once, then repeatedly. However long the program stalls, it misses ticks and never bunches
 * them, so a count of ticks is a count of chances that the loop had to do its work. */
iw_timer *iw_timer_new(iw_loop *loop, unsigned period_ms, iw_callback on_tick, void *context);
void iw_timer_destroy(iw_timer *self);

/* Raises the process's limit on descriptors as far as it may: the usual 1,024 is too few for a continent. */
void iw_allow_many_connections(void);

/* The system's clock as GPS time, and a clock that never steps, with no set origin. */
iw_time iw_clock_gps(void);
iw_time iw_clock_steady(void);

/* For a rehearsal of live operation on recorded data: iw_clock_gps reads `start` at the Unix time `origin_s`,
 * and runs `speed` times as fast. Programs that are given the same three agree. */
void iw_clock_rehearse(iw_time start, double origin_s, double speed);
bool iw_clock_is_rehearsed(void);

#endif
