#include "net/http.h"

#include <errno.h>
#include <microhttpd.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/number.h"

enum {
    CONNECTIONS_MAX = 256,
    IDLE_LIMIT_S = 20,
    HOST_SIZE = INET6_ADDRSTRLEN + 2,
};

static const char *const HEADERS[][2] = {
    {"Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
    {"Allow", "GET, HEAD"},
};

typedef struct {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
    char host[HOST_SIZE]; /* with any brackets */
    bool is_loopback;
} place;

struct iw_http {
    iw_http_options options;
    place place;
    char address[HOST_SIZE + sizeof ":65535"];
    struct MHD_Daemon *daemon;
    uv_poll_t *poll;
    uv_timer_t *timer;
};

static bool parse_host(const char *text, size_t length, int port, place *to)
{
    if (length < 2 || length >= sizeof to->host) {
        return false;
    }
    snprintf(to->host, sizeof to->host, "%.*s", (int)length, text);
    char bare[HOST_SIZE];
    snprintf(bare, sizeof bare, "%.*s", (int)length - 2, text + 1);
    if (text[0] == '[' && text[length - 1] == ']' && uv_ip6_addr(bare, port, &to->v6) == 0) {
        to->is_loopback = IN6_IS_ADDR_LOOPBACK(&to->v6.sin6_addr);
        return true;
    }
    bool valid =
        uv_ip4_addr(strcasecmp(to->host, "localhost") == 0 ? "127.0.0.1" : to->host, port, &to->v4) == 0;
    to->is_loopback = valid && ntohl(to->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return valid;
}

static bool parse_address(const char *address, place *to, iw_error *error)
{
    const char *colon = strrchr(address, ':');
    double port = 0.0;
    bool has_port = colon != NULL &&
                    (strcmp(colon, ":*") == 0 ||
                     iw_number_parse_within(colon + 1, (iw_number_range){0, UINT16_MAX, true}, &port, error));
    return (has_port && parse_host(address, (size_t)(colon - address), (int)port, to)) ||
           iw_fail(error, "'%s' is not a numeric address and a port, such as 127.0.0.1:7463", address);
}

bool iw_http_address_parse(void *address, const char *text, iw_error *error)
{
    *(const char **)address = text;
    return parse_address(text, &(place){0}, error);
}

bool iw_http_address_is_local(const char *address)
{
    place parsed = {0};
    iw_error unused;
    return parse_address(address, &parsed, &unused) && parsed.is_loopback;
}

/* A page from elsewhere can point its own name at 127.0.0.1, and would then be allowed to read the answers.
 */
static bool is_meant_for_us(const iw_http *self, iw_http_request *request)
{
    const char *host = MHD_lookup_connection_value(request, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST);
    if (!self->options.checks_host || !self->place.is_loopback || host == NULL) {
        return true;
    }
    place named = {0};
    size_t length = host[0] == '[' ? strcspn(host, "]") + (strchr(host, ']') != NULL) : strcspn(host, ":");
    return parse_host(host, length, 0, &named) && named.is_loopback;
}

static unsigned answer(const iw_http *self, iw_http_request *request, const char *path, const char *method,
                       FILE *body, const char **type)
{
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0) {
        fputs("This server is read-only.\n", body);
        return MHD_HTTP_METHOD_NOT_ALLOWED;
    }
    if (!is_meant_for_us(self, request)) {
        fputs("This server answers only as localhost or a loopback address.\n", body);
        return MHD_HTTP_FORBIDDEN;
    }
    iw_http_page page = self->options.write_page(self->options.context, path, request, body);
    *type = page.type;
    if (page.type == NULL) {
        fputs("There is no such page.\n", body);
        return MHD_HTTP_NOT_FOUND;
    }
    return page.unavailable ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
}

static enum MHD_Result on_request(void *context, iw_http_request *request, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **state)
{
    (void)version;
    (void)upload;
    /* The first call brings only the headers, and an answer to it would close the connection. */
    if (*state == NULL || *upload_size > 0) {
        *state = context;
        *upload_size = 0;
        return MHD_YES;
    }
    char *text = NULL;
    size_t size = 0;
    FILE *body = open_memstream(&text, &size);
    if (body == NULL) {
        return MHD_NO;
    }
    const char *type = NULL;
    unsigned status = answer(context, request, path, method, body, &type);
    fclose(body);
    struct MHD_Response *response = MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type != NULL ? type : "text/plain");
    for (size_t i = 0; i < IW_COUNT(HEADERS); i++) {
        MHD_add_response_header(response, HEADERS[i][0], HEADERS[i][1]);
    }
    enum MHD_Result result = MHD_queue_response(request, status, response);
    MHD_destroy_response(response);
    return result;
}

static void on_timeout(uv_timer_t *handle)
{
    iw_http *self = handle->data;
    MHD_run(self->daemon);
    MHD_UNSIGNED_LONG_LONG wait_ms = 0;
    if (MHD_get_timeout(self->daemon, &wait_ms) == MHD_YES) {
        /* A timer of 0 would run again before the feed had its turn. */
        uv_timer_start(self->timer, on_timeout, wait_ms + 1, 0);
    }
}

static void on_ready(uv_poll_t *handle, int status, int events)
{
    (void)status;
    (void)events;
    on_timeout(((iw_http *)handle->data)->timer);
}

/* Our own socket, since libmicrohttpd does not say why it could not listen. -1 on failure. */
static int open_socket(iw_http *self)
{
    place bound = self->place;
    socklen_t size = bound.any.sa_family == AF_INET6 ? sizeof bound.v6 : sizeof bound.v4;
    int descriptor = socket(bound.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0) {
        return -1;
    }
    if (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(descriptor, &bound.any, size) != 0 || listen(descriptor, SOMAXCONN) != 0 ||
        getsockname(descriptor, &bound.any, &size) != 0) {
        int cause = errno;
        close(descriptor);
        errno = cause;
        return -1;
    }
    snprintf(self->address, sizeof self->address, "%s:%d", bound.host, ntohs(bound.v4.sin_port));
    return descriptor;
}

static bool start_daemon(iw_http *self, const char *address, iw_error *error)
{
    int descriptor = open_socket(self);
    if (descriptor >= 0) {
        self->daemon =
            MHD_start_daemon(MHD_USE_EPOLL, 0, NULL, NULL, on_request, self, MHD_OPTION_LISTEN_SOCKET,
                             descriptor, MHD_OPTION_CONNECTION_LIMIT, (unsigned)CONNECTIONS_MAX,
                             MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_LIMIT_S, MHD_OPTION_END);
    }
    return self->daemon != NULL || iw_fail(error, "cannot listen on '%s': %s", address, strerror(errno));
}

iw_http *iw_http_new(iw_loop *loop, const iw_http_options *options, iw_error *error)
{
    iw_http *self = iw_allocate(1, sizeof *self);
    *self = (iw_http){.options = *options};
    if (!parse_address(options->address, &self->place, error) ||
        !start_daemon(self, options->address, error)) {
        free(self);
        return NULL;
    }
    self->poll = iw_allocate(1, sizeof *self->poll);
    self->timer = iw_allocate(1, sizeof *self->timer);
    uv_poll_init(iw_loop_libuv(loop), self->poll,
                 MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_timer_init(iw_loop_libuv(loop), self->timer);
    self->poll->data = self->timer->data = self;
    uv_poll_start(self->poll, UV_READABLE, on_ready);
    uv_timer_start(self->timer, on_timeout, 0, 0);
    return self;
}

void iw_http_destroy(iw_http *self)
{
    if (self != NULL) {
        iw_loop_release_handle(self->poll);
        iw_loop_release_handle(self->timer);
        MHD_stop_daemon(self->daemon);
        free(self);
    }
}

const char *iw_http_address(const iw_http *self)
{
    return self->address;
}

const char *iw_http_argument(iw_http_request *request, const char *name)
{
    const char *value = MHD_lookup_connection_value(request, MHD_GET_ARGUMENT_KIND, name);
    return value != NULL ? value : "";
}
