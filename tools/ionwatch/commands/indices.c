#include <string.h>

#include "command.h"
#include "csv_row.h"
#include "engine/activity.h"
#include "storm_ranking.h"

typedef struct {
    long window_s;
    double mask_deg;
    bool json;
    size_t row_count;
    char station[IW_STATION_NAME_SIZE];
    iw_indices *indices; /* of that station */
} listing;

static void print_csv(const listing *self, const iw_index_window *window)
{
    char time[IW_TIME_TEXT_SIZE];
    char sat[IW_SAT_TEXT_SIZE];
    if (self->row_count == 0) {
        puts("time_gps,station,aatr_tecu_min,roti_tecu_min,roti_max_tecu_min,roti_max_sat,satellites,slips");
    }
    iw_csv_row row = {0};
    iw_csv_text(&row, iw_time_format(window->end, time));
    iw_csv_text(&row, self->station);
    iw_csv_number(&row, window->aatr_tecu_min, 4);
    iw_csv_number(&row, window->roti_tecu_min, 4);
    iw_csv_number(&row, window->roti_max_tecu_min, 4);
    iw_csv_text(&row, window->roti_sat_count > 0 ? iw_sat_format(window->roti_max_sat, sat) : "");
    iw_csv_number(&row, (double)window->roti_sat_count, 0);
    iw_csv_number(&row, (double)window->slip_count, 0);
    iw_csv_write(&row, stdout);
}

static void print_window(listing *self, const iw_index_window *window)
{
    if (iw_index_window_is_empty(window)) {
        return;
    }
    if (self->json) {
        iw_indices_write_json(stdout, self->station, window);
    } else {
        print_csv(self, window);
    }
    self->row_count++;
}

static void end_station(listing *self)
{
    iw_index_window window;
    if (self->indices != NULL && iw_indices_finish(self->indices, &window)) {
        print_window(self, &window);
    }
    iw_indices_destroy(self->indices);
    self->indices = NULL;
}

static void take_report(void *context, const iw_report *report)
{
    listing *self = context;
    if (strcmp(self->station, report->station) != 0) {
        end_station(self);
        memcpy(self->station, report->station, IW_STATION_NAME_SIZE);
        self->indices = iw_indices_new((double)self->window_s, self->mask_deg);
    }
    iw_index_window window;
    if (iw_indices_add(self->indices, report, &window)) {
        print_window(self, &window);
    }
}

static int run(int argc, char **argv)
{
    listing self = {.window_s = (long)IW_INDICES_WINDOW_S, .mask_deg = IW_INDICES_MASK_DEG};
    iw_station_input input = {.reports = {.by_station = true, .task = "reading"}};
    const iw_option options[] = {
        {"window", "SECONDS", "length of a window (default 300)", .integer = &self.window_s, .minimum = 180,
         .maximum = 86400},
        {"mask", "DEG", "lowest elevation for ROTI and slips (default 20)", .number = &self.mask_deg,
         .minimum = 0, .maximum = 90},
        {"json", NULL, "one JSON object a line, in place of CSV", .flag = &self.json},
        {0},
    };
    bool ranks_storms = false;
    iw_sbas_settings sbas = {0};
    const iw_option storm_options[] = {
        {"storms", NULL, "list the network's storms, ranked by IDI; the options below go with it",
         .flag = &ranks_storms},
        IW_SBAS_OPTIONS(&sbas),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch indices PATH...",
        .description =
            "Prints each station's ionospheric activity, AATR and ROTI in TECU/min, for the window that\n"
            "ends at each time. An AATR under 0.25 is quiet, and over 1 very active. Without orbits there\n"
            "is no AATR and no mask.",
        .tables = {options, iw_station_input_table(&input), storm_options},
        .operand_name = "PATH",
        .operands_min = 1,
    };
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    iw_error error;
    if (ranks_storms) {
        return iw_storm_ranking_run(&input, paths, &sbas, self.json, &error) ? IW_EXIT_OK
                                                                             : iw_exit_failure(&error);
    }
    if (sbas.igps_path != NULL || sbas.preset_name != NULL || sbas.bias_path_count > 0 || sbas.period_s > 0) {
        return iw_exit_usage(&usage, "--igps, --preset, --biases and --grid-period go with --storms");
    }
    bool done = iw_station_input_read(&input, paths, take_report, &self, &error);
    end_station(&self);
    if (done && self.row_count == 0) {
        done = iw_fail_at(&error, paths.values[0], 0,
                          "too short for an index: ROTI needs 150 s of one satellite's rates in a window");
    }
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

const iw_command iw_command_indices = {"indices", "ROTI and AATR for each station, or storms by IDI", run};
