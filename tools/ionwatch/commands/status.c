#include <inttypes.h>
#include <stdio.h>

#include "command.h"
#include "engine/feed_json.h"
#include "net/socket.h"
#include "net/subscriber.h"

enum {
    TICK_MS = 100
};

typedef struct {
    bool json, answered;
    double patience_s;
    iw_time give_up;
    const char *trouble;
    iw_loop *loop;
} enquiry;

static void print_stations(const iw_status *status)
{
    puts("\nStation  State      Last used             Reports     Late    Early  Withheld     Lost  "
         "Thresholds");
    const iw_station_status *end = status->stations + status->station_count;
    for (const iw_station_status *station = status->stations; station < end; station++) {
        char time[IW_TIME_TEXT_SIZE];
        printf("%-8s %-10s %-19.19s %9" PRIu64 " %8" PRIu64 " %8" PRIu64 " %9" PRIu64 " %8" PRIu64 "  %s\n",
               station->station, iw_station_state_name(station->state),
               station->last_time != 0 ? iw_time_format(station->last_time, time) : "never", station->reports,
               station->late_reports, station->future_reports, station->withheld_reports,
               station->lost_reports, station->calibrated ? "calibrated" : "default");
    }
    for (const iw_station_status *station = status->stations; station < end; station++) {
        if (station->fault != IW_FAULT_NONE) {
            printf("%s is left out (%s): %s.\n", station->station, iw_fault_name(station->fault),
                   iw_fault_words(station->fault));
        }
        if (station->uncovered_count > 0) {
            printf("%s tracks %zu satellites for which it has no good orbit.\n", station->station,
                   station->uncovered_count);
        }
    }
}

static void print_status(const iw_status *status, bool live, const char *trouble)
{
    char time[IW_TIME_TEXT_SIZE];
    const iw_service_status *service = &status->service;
    printf("Health:        %s\n", trouble != NULL ? trouble : "ok");
    printf("Latest epoch:  %s%s\n", status->time != 0 ? iw_time_format(status->time, time) : "none yet",
           live ? "" : " (recorded data, not live)");
    printf("Record:        %s\n", iw_record_state_name(service->record));
    printf("Unknown keys:  %" PRIu64 " from agents, %" PRIu64 " from subscribers\n", service->refused_agents,
           service->refused_subscribers);
    printf("Dropped:       %" PRIu64 " messages, %" PRIu64 " of them under a wrong key\n",
           status->dropped_messages, service->impostor_messages);
    printf("Slow readers:  %" PRIu64 " stalls\n", service->subscriber_stalls);
    if (status->station_count > 0) {
        print_stations(status);
    }
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    enquiry *self = context;
    if (self->answered || record->kind != IW_FEED_STATUS || !record->status->heartbeat) {
        return;
    }
    self->answered = true;
    self->trouble = iw_status_trouble(record->status);
    if (self->json) {
        iw_feed_write_json(stdout, record);
    } else {
        print_status(record->status, envelope->live, self->trouble);
    }
    iw_loop_stop(self->loop);
}

static void on_trouble(void *context, iw_feed_trouble trouble, const char *words)
{
    (void)context;
    (void)trouble;
    (void)words;
}

static void on_tick(void *context)
{
    enquiry *self = context;
    if (iw_clock_steady() >= self->give_up) {
        iw_loop_stop(self->loop);
    }
}

static bool ask(enquiry *self, const char *endpoint, const iw_client_keys *keys, iw_error *error)
{
    self->loop = iw_loop_new(error);
    iw_subscriber_options options = {.endpoint = endpoint,
                                     .keys = keys,
                                     .only_status = true,
                                     .on_record = on_record,
                                     .on_trouble = on_trouble,
                                     .context = self};
    iw_subscriber *subscriber = self->loop != NULL ? iw_subscriber_new(self->loop, &options, error) : NULL;
    if (subscriber != NULL) {
        self->give_up = iw_clock_steady() + iw_time_from_seconds(self->patience_s);
        iw_timer *timer = iw_timer_new(self->loop, TICK_MS, on_tick, self);
        iw_loop_run(self->loop);
        iw_timer_destroy(timer);
        iw_error_set(error, "no answer from %s in %g s: is the estimator running, and %s?", endpoint,
                     self->patience_s,
                     keys->own_path != NULL ? "does it know this key" : "does it need --key");
    }
    iw_subscriber_destroy(subscriber);
    iw_loop_destroy(self->loop);
    return self->answered && (self->trouble == NULL || iw_fail(error, "%s: %s", endpoint, self->trouble));
}

static int run(int argc, char **argv)
{
    enquiry self = {.patience_s = 5.0};
    iw_client_keys keys = {0};
    const iw_option options[] = {
        IW_CLIENT_KEY_OPTIONS(&keys),
        {"timeout", "SECONDS", "how long to wait for an answer (default: 5)", .number = &self.patience_s,
         .minimum = 0.1, .maximum = 3600.0},
        {"json", NULL, "print the status message as one line of JSON", .flag = &self.json},
        {0},
    };
    const iw_usage usage = {.synopsis = "ionwatch status [ENDPOINT] [OPTION]...",
                            .description = "Shows how a running estimator and its stations are doing, from "
                                           "its feed (default:\n" IW_DEFAULT_FEED_ENDPOINT
                                           "). It exits 1 unless the estimator answers and is healthy.",
                            .tables = {options},
                            .operand_name = "ENDPOINT",
                            .operands_max = 1};
    iw_operands operands;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    iw_error error;
    const char *endpoint = operands.count > 0 ? operands.values[0] : IW_DEFAULT_FEED_ENDPOINT;
    return iw_client_keys_load(&keys, &error) && ask(&self, endpoint, &keys, &error)
               ? IW_EXIT_OK
               : iw_exit_failure(&error);
}

const iw_command iw_command_status = {"status", "how a running estimator and its stations are doing", run};
