#include "formats/ionex.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"
#include "gnss/geometry.h"

enum {
    NO_VALUE = 9999,
    VALUES_PER_LINE = 16,
};

static const double UNITS_PER_TECU = 10.0;

struct iw_ionex_writer {
    iw_ionex_lattice lattice;
    FILE *tec, *rms;
    int map_count;
    iw_time first, last, interval; /* the interval is 0 where it varies */
};

iw_ionex_writer *iw_ionex_writer_new(const iw_ionex_lattice *lattice, iw_error *error)
{
    iw_ionex_writer *self = iw_allocate(1, sizeof *self);
    *self = (iw_ionex_writer){.lattice = *lattice, .tec = tmpfile(), .rms = tmpfile()};
    if (self->tec == NULL || self->rms == NULL) {
        iw_error_set(error, "cannot make a temporary file for the IONEX maps: %s", strerror(errno));
        iw_ionex_writer_destroy(self);
        return NULL;
    }
    return self;
}

static void close_spool(FILE *spool)
{
    if (spool != NULL) {
        fclose(spool);
    }
}

void iw_ionex_writer_destroy(iw_ionex_writer *self)
{
    if (self != NULL) {
        close_spool(self->tec);
        close_spool(self->rms);
        free(self);
    }
}

IW_PRINTF(3) static void put_record(FILE *stream, const char *label, const char *format, ...)
{
    char content[61];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(content, sizeof content, format, arguments);
    va_end(arguments);
    fprintf(stream, "%-60s%-20s\n", content, label);
}

/* IONEX counts in UT. */
static void put_epoch(FILE *stream, const char *label, iw_time time)
{
    iw_time guess = time - (iw_time_from_utc(time) - time);
    iw_calendar date = iw_time_to_calendar(time - (iw_time_from_utc(guess) - guess));
    put_record(stream, label, "%6d%6d%6d%6d%6d%6d", date.year, date.month, date.day, date.hour, date.minute,
               (int)date.second);
}

static double east_deg(const iw_ionex_lattice *lattice)
{
    return lattice->west_deg + (double)(lattice->columns - 1) * lattice->step_deg;
}

static double row_lat_deg(const iw_ionex_lattice *lattice, size_t row)
{
    return lattice->north_deg - (double)row * lattice->step_deg;
}

static void put_map(const iw_ionex_writer *self, FILE *stream, const double *values_tecu)
{
    const iw_ionex_lattice *lattice = &self->lattice;
    bool is_tec = stream == self->tec;
    put_record(stream, is_tec ? "START OF TEC MAP" : "START OF RMS MAP", "%6d", self->map_count);
    put_epoch(stream, "EPOCH OF CURRENT MAP", self->last);
    for (size_t row = 0; row < lattice->rows; row++) {
        put_record(stream, "LAT/LON1/LON2/DLON/H", "  %6.1f%6.1f%6.1f%6.1f%6.1f", row_lat_deg(lattice, row),
                   lattice->west_deg, east_deg(lattice), lattice->step_deg, IW_SHELL_HEIGHT_KM);
        for (size_t column = 1; column <= lattice->columns; column++) {
            double units = round(*values_tecu++ * UNITS_PER_TECU);
            fprintf(stream, "%5d%s", fabs(units) < NO_VALUE ? (int)units : NO_VALUE,
                    column % VALUES_PER_LINE == 0 || column == lattice->columns ? "\n" : "");
        }
    }
    put_record(stream, is_tec ? "END OF TEC MAP" : "END OF RMS MAP", "%6d", self->map_count);
}

void iw_ionex_writer_add(iw_ionex_writer *self, iw_time time, const double *tec_tecu, const double *rms_tecu)
{
    self->map_count++;
    if (self->map_count == 1) {
        self->first = time;
    } else {
        self->interval = self->map_count == 2 || time - self->last == self->interval ? time - self->last : 0;
    }
    self->last = time;
    put_map(self, self->tec, tec_tecu);
    put_map(self, self->rms, rms_tecu);
}

static void put_header(const iw_ionex_writer *self, FILE *stream)
{
    const iw_ionex_lattice *lattice = &self->lattice;
    put_record(stream, "IONEX VERSION / TYPE", "%8.1f%12s%-20s%s", 1.0, "", "IONOSPHERE MAPS", "GNS");
    put_record(stream, "PGM / RUN BY / DATE", "ionwatch %s", IW_VERSION);
    put_record(stream, "COMMENT", "RMS maps hold the fit's formal sigma, which is no bound.");
    put_epoch(stream, "EPOCH OF FIRST MAP", self->first);
    put_epoch(stream, "EPOCH OF LAST MAP", self->last);
    put_record(stream, "INTERVAL", "%6d", self->interval <= IW_WEEK ? (int)(self->interval / IW_SECOND) : 0);
    put_record(stream, "# OF MAPS IN FILE", "%6d", self->map_count);
    put_record(stream, "MAPPING FUNCTION", "  COSZ");
    put_record(stream, "ELEVATION CUTOFF", "%8.1f", 0.0);
    put_record(stream, "OBSERVABLES USED", "Carrier phase levelled to code");
    put_record(stream, "BASE RADIUS", "%8.1f", IW_EARTH_RADIUS_KM);
    put_record(stream, "MAP DIMENSION", "%6d", 2);
    put_record(stream, "HGT1 / HGT2 / DHGT", "  %6.1f%6.1f%6.1f", IW_SHELL_HEIGHT_KM, IW_SHELL_HEIGHT_KM,
               0.0);
    put_record(stream, "LAT1 / LAT2 / DLAT", "  %6.1f%6.1f%6.1f", lattice->north_deg,
               row_lat_deg(lattice, lattice->rows - 1), -lattice->step_deg);
    put_record(stream, "LON1 / LON2 / DLON", "  %6.1f%6.1f%6.1f", lattice->west_deg, east_deg(lattice),
               lattice->step_deg);
    put_record(stream, "EXPONENT", "%6d", -1);
    put_record(stream, "END OF HEADER", "%s", "");
}

static bool copy_spool(FILE *spool, FILE *stream)
{
    if (fseek(spool, 0, SEEK_SET) != 0) {
        return false;
    }
    char bytes[BUFSIZ];
    for (size_t size = 0; (size = fread(bytes, 1, sizeof bytes, spool)) > 0;) {
        fwrite(bytes, 1, size, stream);
    }
    return ferror(spool) == 0;
}

bool iw_ionex_writer_finish(iw_ionex_writer *self, FILE *stream, iw_error *error)
{
    put_header(self, stream);
    if (!copy_spool(self->tec, stream) || !copy_spool(self->rms, stream)) {
        return iw_fail(error, "cannot keep the IONEX maps in a temporary file: %s", strerror(errno));
    }
    put_record(stream, "END OF FILE", "%s", "");
    return true;
}
