#include "http.h"

#include <errno.h>
#include <microhttpd.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "net/socket.h"

enum {
    TICK_MS = 50,
    CONNECTIONS_MAX = 32,
    IDLE_LIMIT_S = 10,
};

struct iw_http {
    iw_http_options options;
    struct MHD_Daemon *daemon;
    iw_timer *timer;
    char address[IW_ENDPOINT_SIZE];
};

static bool to_socket_address(const char *text, struct sockaddr_storage *address)
{
    const char *colon = strrchr(text, ':');
    double port = 0.0;
    iw_error unused;
    if (colon == NULL ||
        (strcmp(colon, ":*") != 0 &&
         !iw_number_parse_within(colon + 1, (iw_number_range){0, UINT16_MAX, true}, &port, &unused))) {
        return false;
    }
    char host[IW_ENDPOINT_SIZE];
    if (text[0] == '[' && colon[-1] == ']') {
        snprintf(host, sizeof host, "%.*s", (int)(colon - text - 2), text + 1);
        return uv_ip6_addr(host, (int)port, (struct sockaddr_in6 *)address) == 0;
    }
    snprintf(host, sizeof host, "%.*s", (int)(colon - text), text);
    return uv_ip4_addr(host, (int)port, (struct sockaddr_in *)address) == 0;
}

bool iw_http_address_parse(void *address, const char *text, iw_error *error)
{
    *(const char **)address = text;
    struct sockaddr_storage parsed;
    return to_socket_address(text, &parsed) ||
           iw_fail(error, "'%s' is not a numeric address and a port, as in 127.0.0.1:7464", text);
}

bool iw_http_address_is_local(const char *address)
{
    char endpoint[IW_ENDPOINT_SIZE];
    snprintf(endpoint, sizeof endpoint, "tcp://%s", address);
    return iw_endpoint_is_local(endpoint);
}

static unsigned write_page(const iw_http_options *options, const char *method, const char *path, FILE *page)
{
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0) {
        return MHD_HTTP_METHOD_NOT_ALLOWED;
    }
    if (strcmp(path, "/metrics") == 0) {
        options->write_metrics(options->context, page);
        return MHD_HTTP_OK;
    }
    if (strcmp(path, "/health") == 0) {
        const char *trouble = options->find_trouble(options->context);
        fprintf(page, "%s\n", trouble != NULL ? trouble : "ok");
        return trouble != NULL ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
    }
    fputs("There are /metrics and /health.\n", page);
    return MHD_HTTP_NOT_FOUND;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **request_context)
{
    (void)version;
    (void)upload;
    (void)request_context;
    *upload_size = 0;
    const iw_http *self = context;
    char *text = NULL;
    size_t size = 0;
    FILE *page = open_memstream(&text, &size);
    if (page == NULL) {
        return MHD_NO;
    }
    unsigned status = write_page(&self->options, method, path, page);
    fclose(page);
    struct MHD_Response *response = MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
                            "text/plain; version=0.0.4; charset=utf-8");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static void on_tick(void *context)
{
    iw_http *self = context;
    MHD_run(self->daemon);
}

iw_http *iw_http_new(iw_loop *loop, const iw_http_options *options, iw_error *error)
{
    struct sockaddr_storage address = {0};
    to_socket_address(options->address, &address);
    iw_http *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->daemon = MHD_start_daemon(MHD_USE_EPOLL | (address.ss_family == AF_INET6 ? MHD_USE_IPv6 : 0), 0,
                                    NULL, NULL, on_request, self, MHD_OPTION_SOCK_ADDR, &address,
                                    MHD_OPTION_CONNECTION_LIMIT, (unsigned)CONNECTIONS_MAX,
                                    MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_LIMIT_S, MHD_OPTION_END);
    if (self->daemon == NULL) {
        iw_error_set(error, "cannot serve metrics on '%s': %s", options->address, strerror(errno));
        free(self);
        return NULL;
    }
    snprintf(self->address, sizeof self->address, "%.*s:%u",
             (int)(strrchr(options->address, ':') - options->address), options->address,
             MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    self->timer = iw_timer_new(loop, TICK_MS, on_tick, self);
    return self;
}

void iw_http_destroy(iw_http *self)
{
    if (self != NULL) {
        iw_timer_destroy(self->timer);
        MHD_stop_daemon(self->daemon);
        free(self);
    }
}

const char *iw_http_address(const iw_http *self)
{
    return self->address;
}
