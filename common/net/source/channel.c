#include "net/source/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "net/source/ntrip.h"
#include "net/source/serial.h"
#include "net/source/tls.h"

enum {
    FIRST_PAUSE_S = 1,
    LONGEST_PAUSE_S = 60,
    STEADY_AFTER_MS = 30000, /* a connection that lasted this long starts the pauses afresh */
    READS_IN_A_TURN = 16,    /* then the loop gets its turn, however fast bytes come */
};

typedef enum {
    PAUSED,
    RESOLVING,
    CONNECTING,
    REQUESTING,
    STREAMING,
    ENDED,
} stage;

struct iw_channel {
    uv_timer_t timer; /* first, so that the whole is released as a handle */
    iw_channel_options options;
    stage stage;
    uv_getaddrinfo_t *lookup;
    struct addrinfo *addresses, *untried;
    int descriptor, original_flags;
    uv_poll_t *poll; /* NULL for a file, which is always ready */
    iw_tls *tls;
    char request[IW_NTRIP_REQUEST_SIZE];
    size_t request_size;
    iw_ntrip_reply reply;
    bool is_waiting, is_flowing;
    uint64_t flowing_since_ms;
    int read_count;
    unsigned pause_s;
    iw_error last_failure;
    uint64_t repeat_count;
};

static void on_start(uv_timer_t *timer);
static void on_ready(uv_poll_t *poll, int status, int events);
static void connect_next(iw_channel *self, const char *cause);

static bool is_standard_input(const iw_channel *self)
{
    return self->options.address.kind == IW_ADDRESS_STANDARD_INPUT;
}

static void close_descriptor(iw_channel *self)
{
    iw_loop_release_handle(self->poll);
    if (self->descriptor >= 0 && is_standard_input(self)) {
        fcntl(self->descriptor, F_SETFL, self->original_flags);
    } else if (self->descriptor >= 0) {
        close(self->descriptor);
    }
    self->poll = NULL;
    self->descriptor = -1;
    self->is_waiting = self->is_flowing = false;
}

static void disconnect(iw_channel *self)
{
    close_descriptor(self);
    if (self->lookup != NULL) {
        self->lookup->data = NULL;
        uv_cancel((uv_req_t *)self->lookup);
        self->lookup = NULL;
    }
    uv_freeaddrinfo(self->addresses);
    self->addresses = self->untried = NULL;
}

static void fail(iw_channel *self, const char *cause)
{
    if (self->is_flowing && uv_now(self->timer.loop) - self->flowing_since_ms >= STEADY_AFTER_MS) {
        self->pause_s = FIRST_PAUSE_S;
    }
    if (self->is_flowing || strcmp(cause, self->last_failure.message) != 0) {
        iw_error_set(&self->last_failure, "%s", cause);
        self->repeat_count = 0;
    }
    if (iw_log_tally(&self->repeat_count)) {
        iw_log_event(IW_LOG_WARNING, "input-failed", self->options.station, "%s: %s; trying again in %u s",
                     self->options.address.name, cause, self->pause_s);
    }
    disconnect(self);
    self->stage = PAUSED;
    uv_timer_start(&self->timer, on_start, UINT64_C(1000) * self->pause_s, 0);
    self->pause_s = 2 * self->pause_s < LONGEST_PAUSE_S ? 2 * self->pause_s : LONGEST_PAUSE_S;
}

static void on_silence(uv_timer_t *timer)
{
    iw_channel *self = timer->data;
    char cause[64];
    snprintf(cause, sizeof cause, "silent for %g s", self->options.timeout_s);
    struct pollfd ready = {self->descriptor, POLLIN, 0};
    if (self->stage == CONNECTING) {
        connect_next(self, cause);
    } else if (self->stage == STREAMING && poll(&ready, 1, 0) > 0) {
        on_ready(self->poll, 0, 0); /* it was this program that stalled */
    } else {
        fail(self, cause);
    }
}

static void limit_time(iw_channel *self)
{
    uv_update_time(self->timer.loop);
    uv_timer_start(&self->timer, on_silence, (uint64_t)(self->options.timeout_s * 1e3), 0);
}

static void on_turn(uv_timer_t *timer)
{
    iw_channel *self = timer->data;
    self->is_waiting = false;
    self->read_count = 0;
    self->options.on_readable(self->options.context);
}

static void yield(iw_channel *self)
{
    self->is_waiting = true;
    uv_timer_start(&self->timer, on_turn, 1, 0);
}

/* For any outcome but "done". */
static void wait_or_fail(iw_channel *self, iw_transfer outcome, const iw_error *error)
{
    bool wants = outcome == IW_TRANSFER_WANTS_READ || outcome == IW_TRANSFER_WANTS_WRITE;
    if (wants && self->poll == NULL) {
        yield(self);
    } else if (wants) {
        self->is_waiting = true;
        uv_poll_start(self->poll, outcome == IW_TRANSFER_WANTS_READ ? UV_READABLE : UV_WRITABLE, on_ready);
        if (!is_standard_input(self)) {
            limit_time(self);
        }
    } else if (is_standard_input(self)) {
        if (outcome == IW_TRANSFER_FAILED) {
            iw_log_event(IW_LOG_WARNING, "input-failed", self->options.station, "standard input: %s",
                         error->message);
        }
        self->stage = ENDED;
    } else {
        fail(self, outcome == IW_TRANSFER_CLOSED ? "the other end closed the connection" : error->message);
    }
}

static void watch(iw_channel *self, int descriptor)
{
    self->descriptor = descriptor;
    self->poll = iw_allocate(1, sizeof *self->poll);
    self->poll->data = self;
    if (uv_poll_init(self->timer.loop, self->poll, descriptor) != 0) {
        free(self->poll);
        self->poll = NULL;
    }
}

static void begin_streaming(iw_channel *self)
{
    self->stage = STREAMING;
    self->reply = (iw_ntrip_reply){0};
    yield(self);
}

/* A new socket's buffer always holds the whole request. */
static void send_request(iw_channel *self)
{
    iw_error error;
    iw_transfer outcome = IW_TRANSFER_DONE;
    if (self->tls != NULL) {
        outcome = iw_tls_write(self->tls, self->request, self->request_size, &error);
    } else if (self->request_size > 0 && write(self->descriptor, self->request, self->request_size) < 0) {
        iw_error_set(&error, "%s", strerror(errno));
        outcome = IW_TRANSFER_FAILED;
    }
    if (outcome == IW_TRANSFER_DONE) {
        begin_streaming(self);
    } else {
        wait_or_fail(self, outcome, &error);
    }
}

static void finish_connecting(iw_channel *self)
{
    int cause = 0;
    socklen_t size = sizeof cause;
    iw_error error;
    if (getsockopt(self->descriptor, SOL_SOCKET, SO_ERROR, &cause, &size) != 0 || cause != 0) {
        connect_next(self, strerror(cause != 0 ? cause : errno));
    } else if (self->tls != NULL &&
               !iw_tls_begin(self->tls, self->descriptor, self->options.address.host, &error)) {
        fail(self, error.message);
    } else {
        self->stage = REQUESTING;
        send_request(self);
    }
}

/* An error in `status` shows again, with its true cause, in the next call on the descriptor. */
static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    iw_channel *self = poll->data;
    uv_poll_stop(poll);
    uv_timer_stop(&self->timer);
    if (self->stage == CONNECTING) {
        finish_connecting(self);
    } else if (self->stage == REQUESTING) {
        send_request(self);
    } else {
        on_turn(&self->timer);
    }
}

/* Tries the host's next address. `cause` is why the last one failed. */
static void connect_next(iw_channel *self, const char *cause)
{
    while (self->untried != NULL) {
        const struct addrinfo *target = self->untried;
        self->untried = target->ai_next;
        close_descriptor(self);
        self->descriptor = socket(target->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (self->descriptor >= 0 &&
            (connect(self->descriptor, target->ai_addr, target->ai_addrlen) == 0 || errno == EINPROGRESS)) {
            self->stage = CONNECTING;
            watch(self, self->descriptor);
            wait_or_fail(self, IW_TRANSFER_WANTS_WRITE, NULL);
            return;
        }
        cause = strerror(errno);
    }
    fail(self, cause);
}

static void on_resolved(uv_getaddrinfo_t *lookup, int status, struct addrinfo *addresses)
{
    iw_channel *self = lookup->data;
    free(lookup);
    if (self == NULL) {
        uv_freeaddrinfo(addresses);
        return;
    }
    self->lookup = NULL;
    self->addresses = self->untried = addresses;
    connect_next(self, status != 0 ? uv_strerror(status) : "the host has no address");
}

static void resolve(iw_channel *self)
{
    char port[16];
    snprintf(port, sizeof port, "%d", self->options.address.port);
    self->stage = RESOLVING;
    self->lookup = iw_allocate(1, sizeof *self->lookup);
    self->lookup->data = self;
    int status = uv_getaddrinfo(self->timer.loop, self->lookup, on_resolved, self->options.address.host, port,
                                &(struct addrinfo){.ai_socktype = SOCK_STREAM});
    if (status != 0) {
        on_resolved(self->lookup, status, NULL);
    }
}

static void on_start(uv_timer_t *timer)
{
    iw_channel *self = timer->data;
    const iw_address *address = &self->options.address;
    if (address->kind != IW_ADDRESS_SERIAL && !is_standard_input(self)) {
        resolve(self);
        return;
    }
    iw_error error;
    int descriptor =
        is_standard_input(self) ? STDIN_FILENO : iw_serial_open(address->path, address->baud, &error);
    if (descriptor < 0) {
        fail(self, error.message);
        return;
    }
    self->original_flags = fcntl(descriptor, F_GETFL);
    watch(self, descriptor);
    begin_streaming(self);
}

iw_channel *iw_channel_new(iw_loop *loop, const iw_channel_options *options, iw_error *error)
{
    iw_tls *tls = NULL;
    if (options->address.kind == IW_ADDRESS_NTRIP_TLS &&
        (tls = iw_tls_new(options->ca_path, error)) == NULL) {
        return NULL;
    }
    iw_channel *self = iw_allocate(1, sizeof *self);
    *self = (iw_channel){.options = *options, .descriptor = -1, .tls = tls, .pause_s = FIRST_PAUSE_S};
    if (iw_address_is_ntrip(&options->address)) {
        self->request_size = iw_ntrip_request(&options->address, self->request);
    }
    uv_timer_init(iw_loop_libuv(loop), &self->timer);
    self->timer.data = self;
    uv_timer_start(&self->timer, on_start, 0, 0);
    return self;
}

void iw_channel_destroy(iw_channel *self)
{
    if (self != NULL) {
        disconnect(self);
        iw_tls_destroy(self->tls);
        iw_loop_release_handle(self);
    }
}

static iw_transfer receive(iw_channel *self, uint8_t *bytes, size_t *size, iw_error *error)
{
    if (self->tls != NULL) {
        return iw_tls_read(self->tls, bytes, size, error);
    }
    ssize_t count = TEMP_FAILURE_RETRY(read(self->descriptor, bytes, *size));
    if (count < 0 && errno == EAGAIN) {
        return IW_TRANSFER_WANTS_READ;
    }
    if (count < 0) {
        iw_error_set(error, "%s", strerror(errno));
        return IW_TRANSFER_FAILED;
    }
    *size = (size_t)count;
    return count > 0 ? IW_TRANSFER_DONE : IW_TRANSFER_CLOSED;
}

static size_t read_once(iw_channel *self, uint8_t *bytes, size_t size)
{
    iw_error error;
    iw_transfer outcome = receive(self, bytes, &size, &error);
    if (outcome != IW_TRANSFER_DONE) {
        wait_or_fail(self, outcome, &error);
        return 0;
    }
    bool goes_on = self->request_size == 0 || iw_ntrip_unwrap(&self->reply, bytes, &size, &error);
    if (size > 0 && !self->is_flowing) {
        self->is_flowing = true;
        self->flowing_since_ms = uv_now(self->timer.loop);
        iw_log_event(IW_LOG_NOTE, "input-connected", self->options.station, "%s: receiving",
                     self->options.address.name);
    }
    if (!goes_on) {
        fail(self, error.message);
    }
    return size;
}

size_t iw_channel_read(iw_channel *self, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    while (count == 0 && self->stage == STREAMING && !self->is_waiting) {
        if (self->read_count++ == READS_IN_A_TURN) {
            yield(self);
        } else {
            count = read_once(self, bytes, size);
        }
    }
    return count;
}

bool iw_channel_has_ended(const iw_channel *self)
{
    return self->stage == ENDED;
}

bool iw_channel_is_flowing(const iw_channel *self)
{
    return self->is_flowing;
}
