/* SBAS L1 frames, and logs of them: EMS ("PRN YY MM DD hh mm ss TYPE HEX") and RTKLIB's
 * ("WEEK SECOND PRN TYPE : HEX"). */
#ifndef IW_FORMATS_EMS_H
#define IW_FORMATS_EMS_H

#include <stdio.h>

#include "base/gps_time.h"
#include "formats/dataset.h"
#include "formats/input.h"

enum {
    IW_SBAS_FRAME_SIZE = 32
};

/* 250 bits, most significant first, then six zeros. */
typedef struct {
    uint8_t bytes[IW_SBAS_FRAME_SIZE];
} iw_sbas_frame;

typedef struct {
    iw_time time; /* of the frame's end, a second after its first bit was sent */
    int prn;
    iw_sbas_frame frame;
} iw_ems_record;

unsigned iw_sbas_frame_get(const iw_sbas_frame *self, size_t offset, size_t width);
void iw_sbas_frame_set(iw_sbas_frame *self, size_t offset, size_t width, unsigned value);
int iw_sbas_frame_type(const iw_sbas_frame *self);

/* Sets the preamble that is due at `sent`, and the CRC. */
void iw_sbas_frame_seal(iw_sbas_frame *self, iw_time sent);

/* Sets the CRC alone. */
void iw_sbas_frame_set_crc(iw_sbas_frame *self);

void iw_ems_write(FILE *stream, const iw_ems_record *record);

/* Passes over frames of other signals. A damaged line is logged, skipped and counted in `damaged_count`. */
iw_read_status iw_ems_read(iw_input *input, iw_ems_record *record, size_t *damaged_count, iw_error *error);

#endif
