/* SBAS L1 message types 18 (mask) and 26 (delays). Packing leaves the preamble and CRC to iw_sbas_frame_seal.
 */
#ifndef IW_SBAS_MESSAGE_H
#define IW_SBAS_MESSAGE_H

#include "formats/ems.h"
#include "sbas/grid.h"

enum {
    IW_MASK_TYPE = 18,
    IW_DELAYS_TYPE = 26,
    IW_BLOCK_POINTS = 15,
    IW_BAND_BLOCKS_MAX = 14,
    IW_GRID_FRAMES_MAX = IW_BAND_COUNT * (1 + IW_BAND_BLOCKS_MAX),
};

typedef struct {
    unsigned band_count, band, iodi;
    unsigned in_mask[IW_BAND_POINTS_MAX];
    unsigned spare;
} iw_mask_message;

typedef struct {
    unsigned band, block, iodi;
    unsigned igd_steps[IW_BLOCK_POINTS], givei[IW_BLOCK_POINTS];
    unsigned spare;
} iw_delays_message;

iw_sbas_frame iw_mask_pack(iw_mask_message message);
iw_sbas_frame iw_delays_pack(iw_delays_message message);

/* False for another type, or a band or block that does not exist. */
bool iw_mask_unpack(iw_sbas_frame frame, iw_mask_message *message);
bool iw_delays_unpack(iw_sbas_frame frame, iw_delays_message *message);

/* The masks, then the delays, of an update's standard points, sealed to be sent a second apart from its time.
 * Returns how many. */
size_t iw_grid_frames(const iw_grid_update *update, iw_sbas_frame frames[IW_GRID_FRAMES_MAX]);

/* The points that a block speaks of. Returns how many: 0 if the mask is of another band or issue. */
size_t iw_block_points(const iw_mask_message *mask, const iw_delays_message *delays,
                       iw_igp points[IW_BLOCK_POINTS]);

#endif
