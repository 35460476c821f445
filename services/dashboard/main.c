#include <string.h>

#include "base/log.h"
#include "board.h"
#include "client/listener.h"
#include "net/http.h"
#include "net/service.h"
#include "net/socket.h"

#define DEFAULT_ADDRESS "127.0.0.1:7463"

typedef struct {
    iw_service service;
    iw_listener_options feed;
    iw_assets assets;
    const char *address;
    bool supervised;
    iw_board *board;
    iw_listener *listener;
} dashboard;

static const char JSON_LINES[] = "application/x-ndjson";

static const char *write_file(const dashboard *self, const char *name, FILE *body)
{
    static const char *const TYPES[][2] = {
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".shp", "application/octet-stream"},
    };
    const iw_embedded_file *file = iw_assets_find(&self->assets, name[0] != '\0' ? name : "dashboard.html");
    const char *type = name[0] != '\0' ? NULL : "text/html; charset=utf-8";
    for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++) {
        type = file != NULL && strstr(name, TYPES[i][0]) != NULL ? TYPES[i][1] : type;
    }
    if (file != NULL && type != NULL) {
        fwrite(file->text, 1, file->size, body);
    }
    return type;
}

static iw_http_page write_page(void *context, const char *path, iw_http_request *request, FILE *body)
{
    const dashboard *self = context;
    iw_sat sat = 0;
    if (strcmp(path, "/state") == 0) {
        iw_board_write_state(self->board, iw_listener_rules(self->listener), &self->assets, iw_instant_now(),
                             body);
        return (iw_http_page){.type = JSON_LINES};
    }
    if (strcmp(path, "/history") == 0 && iw_sat_parse(iw_http_argument(request, "sat"), &sat)) {
        iw_board_write_history(self->board, sat, iw_http_argument(request, "stations"), body);
        return (iw_http_page){.type = JSON_LINES};
    }
    return (iw_http_page){.type = path[0] == '/' ? write_file(self, path + 1, body) : NULL};
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    dashboard *self = context;
    iw_board_take(self->board, envelope, record, iw_instant_now());
}

static void announce(const char *address)
{
    if (!iw_http_address_is_local(address)) {
        iw_log(IW_LOG_WARNING, "anyone who can reach %s can read the feed there: it asks for no password",
               address);
    }
    char url[IW_ENDPOINT_SIZE];
    snprintf(url, sizeof url, "http://%s/", address);
    iw_json json = iw_json_start_line(stdout, "listening");
    iw_json_text(&json, "url", url);
    iw_json_end_line(&json);
    fflush(stdout);
}

static bool serve(dashboard *self, iw_error *error)
{
    if (self->supervised) {
        iw_follow_parent();
    }
    self->board = iw_board_new();
    iw_loop *loop = iw_loop_new(error);
    iw_http *http = loop != NULL
                        ? iw_http_new(loop, &(iw_http_options){self->address, true, write_page, self}, error)
                        : NULL;
    self->listener = http != NULL ? iw_listener_new(loop, &self->feed, error) : NULL;
    bool started = self->listener != NULL;
    if (started) {
        announce(iw_http_address(http));
        iw_supervision *supervision = iw_supervision_new(loop, NULL, NULL);
        iw_loop_run(loop);
        iw_supervision_destroy(supervision);
    }
    iw_listener_destroy(self->listener);
    iw_http_destroy(http);
    iw_loop_destroy(loop);
    iw_board_destroy(self->board);
    return started;
}

static int run(dashboard *self)
{
    iw_error error;
    if (!iw_assets_load(&self->assets, &error) || !iw_client_keys_load(&self->feed.keys, &error)) {
        return iw_exit_failure(&error);
    }
    if (self->service.check) {
        return iw_service_checked(&self->service);
    }
    return serve(self, &error) ? IW_EXIT_OK : iw_exit_failure(&error);
}

int main(int argc, char **argv)
{
    dashboard self = {.feed = {.wants_rates = true, .on_record = on_record, .context = &self},
                      .address = DEFAULT_ADDRESS};
    iw_service_init(&self.service);
    iw_assets_init(&self.assets);
    const iw_option options[] = {
        {"listen", "ADDRESS:PORT", "for browsers; port * picks a free one (default: " DEFAULT_ADDRESS ")",
         .parse = iw_http_address_parse, .context = &self.address},
        IW_CLIENT_KEY_OPTIONS(&self.feed.keys),
        {"supervised", NULL, "stop with the parent process", .flag = &self.supervised,
         .command_line_only = true},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch-dashboard ENDPOINT [ENDPOINT] [OPTION]...",
        .description =
            "Shows the feed of the estimator at ENDPOINT, such as tcp://127.0.0.1:7462, on a read-only\n"
            "web page, and prints that page's address as a line of JSON. Given two, it fails over.",
        .tables = {options, self.assets.options, self.service.options},
        .operand_name = "ENDPOINT",
        .operands_min = 1,
        .operands_max = IW_ESTIMATORS_MAX};
    int status = IW_EXIT_OK;
    if (iw_service_parse(&self.service, &usage, argc, argv, &self.feed.endpoints, &status)) {
        status = run(&self);
    }
    iw_assets_clear(&self.assets);
    iw_service_clear(&self.service);
    return status;
}
