#include "net/loop.h"

#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <time.h>
#include <zmq.h>

#include "base/memory.h"

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM};
static const iw_time GPS_ORIGIN_IN_UNIX_TIME = 315964800 * IW_SECOND;

static struct {
    iw_time start, origin;
    double speed;
} rehearsal;

struct iw_loop {
    uv_loop_t libuv;
    uv_signal_t signals[IW_COUNT(STOP_SIGNALS)];
    void *zmq_context;
    bool interrupted;
};

struct iw_timer {
    uv_timer_t handle; /* first, so that the timer is released as a handle */
    iw_callback on_tick;
    void *context;
};

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    iw_loop *self = handle->data;
    self->interrupted = true;
    iw_loop_stop(self);
}

iw_loop *iw_loop_new(iw_error *error)
{
    iw_loop *self = iw_allocate(1, sizeof *self);
    self->zmq_context = zmq_ctx_new();
    if (self->zmq_context == NULL || uv_loop_init(&self->libuv) != 0) {
        iw_error_set(error, "cannot start the event loop: %s", zmq_strerror(zmq_errno()));
        zmq_ctx_term(self->zmq_context);
        free(self);
        return NULL;
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < IW_COUNT(STOP_SIGNALS); i++) {
        uv_signal_init(&self->libuv, &self->signals[i]);
        self->signals[i].data = self;
        uv_signal_start(&self->signals[i], on_signal, STOP_SIGNALS[i]);
    }
    return self;
}

void iw_loop_destroy(iw_loop *self)
{
    if (self == NULL) {
        return;
    }
    /* While the handlers stand, a signal makes this return early instead of killing the process. */
    zmq_ctx_term(self->zmq_context);
    for (size_t i = 0; i < IW_COUNT(STOP_SIGNALS); i++) {
        uv_close((uv_handle_t *)&self->signals[i], NULL);
    }
    /* The first run may only consume an earlier request to stop. */
    uv_run(&self->libuv, UV_RUN_NOWAIT);
    uv_run(&self->libuv, UV_RUN_DEFAULT);
    uv_loop_close(&self->libuv);
    free(self);
}

bool iw_loop_run(iw_loop *self)
{
    uv_run(&self->libuv, UV_RUN_DEFAULT);
    return !self->interrupted;
}

void iw_loop_stop(iw_loop *self)
{
    uv_stop(&self->libuv);
}

uv_loop_t *iw_loop_libuv(iw_loop *self)
{
    return &self->libuv;
}

void *iw_loop_zmq_context(iw_loop *self)
{
    return self->zmq_context;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void iw_loop_release_handle(void *handle)
{
    if (handle != NULL) {
        uv_close(handle, free_handle);
    }
}

static void on_timer(uv_timer_t *handle)
{
    iw_timer *self = handle->data;
    self->on_tick(self->context);
}

iw_timer *iw_timer_new(iw_loop *loop, unsigned period_ms, iw_callback on_tick, void *context)
{
    iw_timer *self = iw_allocate(1, sizeof *self);
    *self = (iw_timer){.on_tick = on_tick, .context = context};
    uv_timer_init(&loop->libuv, &self->handle);
    self->handle.data = self;
    uv_timer_start(&self->handle, on_timer, 0, period_ms);
    return self;
}

void iw_timer_destroy(iw_timer *self)
{
    iw_loop_release_handle(self);
}

void iw_allow_many_connections(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

void iw_clock_rehearse(iw_time start, double origin_s, double speed)
{
    rehearsal.start = start;
    rehearsal.origin = iw_time_from_seconds(origin_s);
    rehearsal.speed = speed;
}

bool iw_clock_is_rehearsed(void)
{
    return rehearsal.speed > 0.0;
}

iw_time iw_clock_gps(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    iw_time unix_time = now.tv_sec * IW_SECOND + now.tv_nsec;
    if (iw_clock_is_rehearsed()) {
        double played_s = rehearsal.speed * iw_time_to_seconds(unix_time - rehearsal.origin);
        return rehearsal.start + iw_time_from_seconds(fmax(-1e8, fmin(played_s, 1e8)));
    }
    return iw_time_from_utc(unix_time - GPS_ORIGIN_IN_UNIX_TIME);
}

iw_time iw_clock_steady(void)
{
    return (iw_time)uv_hrtime();
}
