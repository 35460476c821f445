#include "analysis/printer.h"
#include "client/listener.h"
#include "command.h"

typedef struct {
    iw_listener_options options;
    iw_printer printer;
    iw_loop *loop;
} subscription;

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    (void)envelope;
    subscription *self = context;
    iw_printer_take(&self->printer, record);
    if (fflush(stdout) != 0) {
        iw_loop_stop(self->loop);
    }
}

static int listen_to_feed(subscription *self)
{
    iw_error error;
    self->loop = iw_loop_new(&error);
    iw_listener *listener = self->loop != NULL ? iw_listener_new(self->loop, &self->options, &error) : NULL;
    bool good = listener != NULL && iw_printer_open_files(&self->printer, &error) &&
                iw_listener_run(listener, &error);
    iw_listener_destroy(listener);
    iw_loop_destroy(self->loop);
    good = iw_printer_finish(&self->printer, good, &error);
    return good ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    subscription self = {.options = {.stops_at_end = true, .on_record = on_record, .context = &self},
                         .printer = {.heartbeats = true, .narrates = true}};
    const iw_option options[] = {
        {"site", "NAME", "only this site's bounds (default: every site's)", .parse = iw_listener_parse_site,
         .context = &self.options.site},
        {"changes", NULL, "without --json, print only epochs at which a state changes",
         .flag = &self.printer.ticker.only_changes},
        iw_printer_json_option(&self.printer),
        IW_CLIENT_KEY_OPTIONS(&self.options.keys),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch subscribe ENDPOINT [ENDPOINT] [OPTION]...",
        .description = "Prints the feed of the estimator at ENDPOINT, such as tcp://127.0.0.1:7462, until a\n"
                       "signal comes or a replay ends. Given two, it fails over as the client library does.\n"
                       "Silence, lost messages and fallbacks are told on standard error.",
        .tables = {options, iw_printer_file_options(&self.printer)},
        .operand_name = "ENDPOINT",
        .operands_min = 1,
        .operands_max = IW_ESTIMATORS_MAX};
    int status = IW_EXIT_OK;
    return iw_options_parse(&usage, argc, argv, &self.options.endpoints, &status) ? listen_to_feed(&self)
                                                                                  : status;
}

const iw_command iw_command_subscribe = {"subscribe", "print a running estimator's feed", run};
