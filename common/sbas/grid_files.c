#include "sbas/grid_files.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/output_file.h"
#include "formats/ionex.h"
#include "gnss/signal.h"
#include "sbas/give.h"
#include "sbas/message.h"

#define MAP_STEP_DEG 5.0

enum {
    MAP_NODES_MAX = 37 * 73
};

struct iw_grid_files {
    iw_output_file ems, ionex; /* each has a NULL stream unless it was asked for */
    size_t update_count;
    bool failed;
    iw_error failure;

    iw_sbas_frame frames[IW_GRID_FRAMES_MAX];
    size_t frame_count, next_frame, unsent_count;
    unsigned iodi;
    int prn;
    iw_time next_second;

    iw_ionex_lattice lattice;
    iw_ionex_writer *maps;
};

void iw_grid_file_settings_init(iw_grid_file_settings *self)
{
    *self = (iw_grid_file_settings){
        .prn = 120,
        .options = {
            {"ems", "FILE", "write SBAS message types 18 and 26 as an EMS log", .text = &self->ems_path},
            {"ems-prn", "N", "the PRN in that log (default 120)", .integer = &self->prn, .minimum = 120,
             .maximum = 158},
            {"ionex", "FILE", "write the SBAS grid as IONEX maps", .text = &self->ionex_path},
        }};
}

iw_grid_files *iw_grid_files_open(const iw_grid_file_settings *settings, iw_error *error)
{
    if (settings->ems_path != NULL && settings->ionex_path != NULL &&
        strcmp(settings->ems_path, settings->ionex_path) == 0) {
        iw_error_set_at(error, settings->ems_path, 0, "cannot hold both the EMS log and the IONEX maps");
        return NULL;
    }
    iw_grid_files *self = iw_allocate(1, sizeof *self);
    self->prn = (int)settings->prn;
    if ((settings->ems_path != NULL && !iw_output_file_open(&self->ems, settings->ems_path, error)) ||
        (settings->ionex_path != NULL && !iw_output_file_open(&self->ionex, settings->ionex_path, error))) {
        iw_grid_files_close(self, false, error);
        return NULL;
    }
    return self;
}

static void send_until(iw_grid_files *self, iw_time end)
{
    for (; self->unsent_count > 0 && self->next_second < end; self->unsent_count--) {
        iw_ems_record record = {self->next_second + IW_SECOND, self->prn, self->frames[self->next_frame]};
        iw_sbas_frame_seal(&record.frame, self->next_second);
        iw_ems_write(self->ems.stream, &record);
        self->next_frame = (self->next_frame + 1) % self->frame_count;
        self->next_second += IW_SECOND;
    }
}

/* One frame goes out each second. Where updates come faster, the round goes on with the newest values. */
static void add_frames(iw_grid_files *self, const iw_grid_update *update)
{
    iw_time start = (update->time + IW_SECOND - 1) / IW_SECOND * IW_SECOND;
    send_until(self, start);
    size_t count = iw_grid_frames(update, self->frames);
    if (self->unsent_count == 0 || count != self->frame_count || update->iodi != self->iodi) {
        self->next_frame = 0;
    }
    self->frame_count = self->unsent_count = count;
    self->iodi = update->iodi;
    self->next_second = start;
}

static bool is_standard(const iw_grid_point *point)
{
    return iw_band_locate(point->lat_deg, point->lon_deg, &(int){0}, &(size_t){0});
}

/* The box around the standard points. Readers need two rows and two columns at least. */
static iw_ionex_lattice lattice_around(const iw_grid_update *update)
{
    double north = -80.0, south = 80.0, west = 175.0, east = -175.0;
    for (size_t number = 0; number < update->count; number++) {
        const iw_grid_point *point = &update->points[number];
        if (is_standard(point)) {
            north = fmax(north, point->lat_deg);
            south = fmin(south, point->lat_deg);
            west = fmin(west, point->lon_deg);
            east = fmax(east, point->lon_deg);
        }
    }
    east = east - west == 360.0 - MAP_STEP_DEG ? 180.0 : east;
    return (iw_ionex_lattice){north, west, MAP_STEP_DEG,
                              (size_t)fmax(2.0, (north - south) / MAP_STEP_DEG + 1.0),
                              (size_t)fmax(2.0, (east - west) / MAP_STEP_DEG + 1.0)};
}

static void add_map(iw_grid_files *self, const iw_grid_update *update)
{
    const iw_ionex_lattice *lattice = &self->lattice;
    double tec_tecu[MAP_NODES_MAX];
    double rms_tecu[MAP_NODES_MAX];
    for (size_t i = 0; i < MAP_NODES_MAX; i++) {
        tec_tecu[i] = rms_tecu[i] = NAN;
    }
    for (size_t number = 0; number < update->count; number++) {
        const iw_grid_point *point = &update->points[number];
        double row = (lattice->north_deg - point->lat_deg) / MAP_STEP_DEG;
        if (point->givei == IW_GIVEI_NOT_MONITORED || !is_standard(point) || row < 0 ||
            row >= (double)lattice->rows) {
            continue;
        }
        /* The date line may be both the first column and the last. */
        size_t column = (size_t)(fmod(point->lon_deg - lattice->west_deg + 720.0, 360.0) / MAP_STEP_DEG);
        for (; column < lattice->columns; column += (size_t)(360.0 / MAP_STEP_DEG)) {
            tec_tecu[(size_t)row * lattice->columns + column] = point->delay_m / IW_L1_METRES_PER_TECU;
            rms_tecu[(size_t)row * lattice->columns + column] = point->sigma_formal_m / IW_L1_METRES_PER_TECU;
        }
    }
    iw_ionex_writer_add(self->maps, update->time, tec_tecu, rms_tecu);
}

static bool start(iw_grid_files *self, const iw_grid_update *update, iw_error *error)
{
    size_t standard_count = 0;
    for (size_t i = 0; i < update->count; i++) {
        standard_count += is_standard(&update->points[i]);
    }
    if (standard_count == 0) {
        return iw_fail(error, "EMS and IONEX hold only the standard SBAS grid points, and the mask has none");
    }
    if (standard_count < update->count) {
        iw_log(IW_LOG_WARNING,
               "%zu points of the mask are off the standard SBAS grid, so EMS and IONEX leave them out",
               update->count - standard_count);
    }
    if (self->ionex.stream != NULL) {
        self->lattice = lattice_around(update);
        self->maps = iw_ionex_writer_new(&self->lattice, error);
    }
    return self->ionex.stream == NULL || self->maps != NULL;
}

static bool has_files(const iw_grid_files *self)
{
    return self->ems.stream != NULL || self->ionex.stream != NULL;
}

void iw_grid_files_add(iw_grid_files *self, const iw_grid_update *update)
{
    if (has_files(self) && self->update_count++ == 0) {
        self->failed = !start(self, update, &self->failure);
    }
    if (self->ems.stream != NULL && !self->failed) {
        add_frames(self, update);
    }
    if (self->maps != NULL) {
        add_map(self, update);
    }
}

static bool finish(iw_grid_files *self, iw_error *error)
{
    if (self->failed) {
        *error = self->failure;
        return false;
    }
    if (has_files(self) && self->update_count == 0) {
        return iw_fail(error, "there was no SBAS grid update to write");
    }
    send_until(self, INT64_MAX);
    return self->maps == NULL || iw_ionex_writer_finish(self->maps, self->ionex.stream, error);
}

static bool close_file(iw_output_file *file, bool keep, iw_error *error)
{
    if (file->stream != NULL && keep) {
        return iw_output_file_commit(file, error);
    }
    if (file->stream != NULL) {
        iw_output_file_discard(file);
    }
    return keep;
}

bool iw_grid_files_close(iw_grid_files *self, bool keep, iw_error *error)
{
    if (self == NULL) {
        return false;
    }
    keep = close_file(&self->ems, keep && finish(self, error), error);
    keep = close_file(&self->ionex, keep, error);
    iw_ionex_writer_destroy(self->maps);
    free(self);
    return keep;
}
