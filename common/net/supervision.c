/* The protocol of sd_notify(3) is one datagram. Linking libsystemd for it would map four compression and
 * cryptography libraries into every agent. */
#include <signal.h>
#include <stddef.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/number.h"
#include "net/service.h"

struct iw_supervision {
    uv_signal_t hangup; /* first, so that the whole is released as a handle */
    iw_timer *watchdog;
    iw_callback on_reload;
    void *context;
};

static void notify(const char *text)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (path == NULL || strlen(path) >= sizeof address.sun_path) {
        return;
    }
    memcpy(address.sun_path, path, strlen(path));
    if (path[0] == '@') {
        address.sun_path[0] = '\0';
    }
    int descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (descriptor >= 0) {
        sendto(descriptor, text, strlen(text), MSG_DONTWAIT, (const struct sockaddr *)&address,
               (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)));
        close(descriptor);
    }
}

void iw_watchdog_feed(void)
{
    notify("WATCHDOG=1");
}

static void on_tick(void *context)
{
    (void)context;
    iw_watchdog_feed();
}

static void on_hangup(uv_signal_t *handle, int number)
{
    (void)number;
    iw_supervision *self = handle->data;
    if (self->on_reload == NULL) {
        iw_log(IW_LOG_WARNING, "there is nothing to reload");
        return;
    }
    notify("RELOADING=1");
    self->on_reload(self->context);
    notify("READY=1");
}

iw_supervision *iw_supervision_new(iw_loop *loop, iw_callback on_reload, void *context)
{
    iw_supervision *self = iw_allocate(1, sizeof *self);
    *self = (iw_supervision){.on_reload = on_reload, .context = context};
    uv_signal_init(iw_loop_libuv(loop), &self->hangup);
    self->hangup.data = self;
    uv_signal_start(&self->hangup, on_hangup, SIGHUP);
    const char *text = getenv("WATCHDOG_USEC");
    double limit_us = 0.0;
    if (text != NULL && iw_number_parse(text, &limit_us) && limit_us >= 4e3 && limit_us <= 1e12) {
        self->watchdog = iw_timer_new(loop, (unsigned)(limit_us / 4e3), on_tick, NULL);
    }
    notify("READY=1");
    return self;
}

void iw_supervision_destroy(iw_supervision *self)
{
    if (self != NULL) {
        notify("STOPPING=1");
        iw_timer_destroy(self->watchdog);
        iw_loop_release_handle(self);
    }
}
