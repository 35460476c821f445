#include "base/log.h"
#include "base/memory.h"
#include "command.h"
#include "csv_row.h"
#include "sbas/give.h"
#include "sbas/message.h"

enum {
    PRN_FIRST = 120,
    PRN_LAST = 158,
    IODI_COUNT = 4,
};

typedef struct {
    long prn; /* 0 for all */
    bool as_frames;
    size_t printed_count, damaged_count;
    iw_mask_message masks[PRN_LAST - PRN_FIRST + 1][IW_BAND_COUNT][IODI_COUNT]; /* empty until heard */
} decoding;

static void print_frame(decoding *self, iw_ems_record record, iw_sbas_frame packed)
{
    packed.bytes[0] = record.frame.bytes[0];
    iw_sbas_frame_set_crc(&packed);
    record.frame = packed;
    iw_ems_write(stdout, &record);
    self->printed_count++;
}

static void print_points(decoding *self, const iw_ems_record *record, const iw_delays_message *delays)
{
    iw_igp points[IW_BLOCK_POINTS];
    size_t count =
        iw_block_points(&self->masks[record->prn - PRN_FIRST][delays->band][delays->iodi], delays, points);
    char time[IW_TIME_TEXT_SIZE];
    for (size_t i = 0; i < count; i++) {
        if (self->printed_count++ == 0) {
            puts("time_gps,prn,lat_deg,lon_deg,igd_m,give_m,givei");
        }
        iw_csv_row row = {0};
        iw_csv_text(&row, iw_time_format(record->time, time));
        iw_csv_number(&row, record->prn, 0);
        iw_csv_number(&row, points[i].lat_deg, 0);
        iw_csv_number(&row, points[i].lon_deg, 0);
        iw_csv_number(
            &row, delays->igd_steps[i] == IW_IGD_DO_NOT_USE ? NAN : delays->igd_steps[i] * IW_IGD_STEP_M, 3);
        iw_csv_number(&row, iw_give_m((int)delays->givei[i]), 1);
        iw_csv_number(&row, delays->givei[i], 0);
        iw_csv_write(&row, stdout);
    }
}

static void take_record(decoding *self, const iw_ems_record *record)
{
    iw_mask_message mask;
    iw_delays_message delays;
    if (iw_mask_unpack(record->frame, &mask)) {
        self->masks[record->prn - PRN_FIRST][mask.band][mask.iodi] = mask;
        if (self->as_frames) {
            print_frame(self, *record, iw_mask_pack(mask));
        }
    } else if (iw_delays_unpack(record->frame, &delays)) {
        if (self->as_frames) {
            print_frame(self, *record, iw_delays_pack(delays));
        } else {
            print_points(self, record, &delays);
        }
    }
}

static bool decode_file(decoding *self, const char *path, iw_error *error)
{
    iw_input *input = iw_input_open(path, error);
    iw_read_status status = input != NULL ? IW_READ_OK : IW_READ_FAILED;
    while (status == IW_READ_OK || (status == IW_READ_END && iw_input_next_member(input))) {
        iw_ems_record record;
        status = iw_ems_read(input, &record, &self->damaged_count, error);
        if (status == IW_READ_OK && record.prn >= PRN_FIRST && record.prn <= PRN_LAST &&
            (self->prn == 0 || record.prn == self->prn)) {
            take_record(self, &record);
        }
    }
    iw_input_destroy(input);
    return status == IW_READ_END;
}

static bool decode(decoding *self, iw_operands paths, iw_error *error)
{
    for (size_t i = 0; i < paths.count; i++) {
        if (!decode_file(self, paths.values[i], error)) {
            return false;
        }
    }
    if (self->damaged_count > 0) {
        iw_log(IW_LOG_WARNING, "damaged lines skipped: %zu", self->damaged_count);
    }
    return self->printed_count > 0 ||
           iw_fail_at(error, paths.values[0], 0,
                      "holds no SBAS mask (type 18) followed by its delays (type 26)%s",
                      self->prn != 0 ? " from that PRN" : "");
}

static int run(int argc, char **argv)
{
    decoding *self = iw_allocate(1, sizeof *self);
    const iw_option options[] = {
        {"prn", "N", "only this satellite's messages", .integer = &self->prn, .minimum = PRN_FIRST,
         .maximum = PRN_LAST},
        {"frames", NULL, "print types 18 and 26, encoded afresh, as an EMS log", .flag = &self->as_frames},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch ems LOG...",
        .description = "Prints the grid delays and GIVEs in logs of SBAS L1 messages, as CSV. A log is in "
                       "the EMS format\n"
                       "or RTKLIB's; give several in time order.",
        .tables = {options},
        .operand_name = "LOG",
        .operands_min = 1,
    };
    iw_operands paths;
    iw_error error;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &paths, &status) && !decode(self, paths, &error)) {
        status = iw_exit_failure(&error);
    }
    free(self);
    return status;
}

const iw_command iw_command_ems = {"ems", "the grid in a log of SBAS messages, as CSV", run};
