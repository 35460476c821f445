#include "sbas/message.h"

#include "sbas/give.h"

/* Walks a frame's fields in either direction, so that each layout is written once. */
typedef struct {
    iw_sbas_frame frame;
    size_t offset;
    bool packing;
} walker;

static void field(walker *self, size_t width, unsigned *value)
{
    if (self->packing) {
        iw_sbas_frame_set(&self->frame, self->offset, width, *value);
    } else {
        *value = iw_sbas_frame_get(&self->frame, self->offset, width);
    }
    self->offset += width;
}

static bool walk_type(walker *self, unsigned expected)
{
    unsigned type = expected;
    self->offset = 8;
    field(self, 6, &type);
    return type == expected;
}

static bool walk_mask(walker *self, iw_mask_message *message)
{
    bool is_mask = walk_type(self, IW_MASK_TYPE);
    field(self, 4, &message->band_count);
    field(self, 4, &message->band);
    field(self, 2, &message->iodi);
    for (size_t i = 0; i < IW_BAND_POINTS_MAX; i++) {
        field(self, 1, &message->in_mask[i]);
    }
    field(self, 1, &message->spare);
    return is_mask && message->band < IW_BAND_COUNT;
}

static bool walk_delays(walker *self, iw_delays_message *message)
{
    bool is_delays = walk_type(self, IW_DELAYS_TYPE);
    field(self, 4, &message->band);
    field(self, 4, &message->block);
    for (size_t i = 0; i < IW_BLOCK_POINTS; i++) {
        field(self, 9, &message->igd_steps[i]);
        field(self, 4, &message->givei[i]);
    }
    field(self, 2, &message->iodi);
    field(self, 7, &message->spare);
    return is_delays && message->band < IW_BAND_COUNT && message->block < IW_BAND_BLOCKS_MAX;
}

iw_sbas_frame iw_mask_pack(iw_mask_message message)
{
    walker packer = {.packing = true};
    walk_mask(&packer, &message);
    return packer.frame;
}

iw_sbas_frame iw_delays_pack(iw_delays_message message)
{
    walker packer = {.packing = true};
    walk_delays(&packer, &message);
    return packer.frame;
}

bool iw_mask_unpack(iw_sbas_frame frame, iw_mask_message *message)
{
    return walk_mask(&(walker){.frame = frame}, message);
}

bool iw_delays_unpack(iw_sbas_frame frame, iw_delays_message *message)
{
    return walk_delays(&(walker){.frame = frame}, message);
}

/* The update's point at each place of each band, or NULL. */
typedef struct {
    const iw_grid_point *at[IW_BAND_COUNT][IW_BAND_POINTS_MAX];
    size_t count[IW_BAND_COUNT];
} layout;

static void lay_out(const iw_grid_update *update, layout *bands)
{
    for (size_t number = 0; number < update->count; number++) {
        const iw_grid_point *point = &update->points[number];
        int band = 0;
        size_t index = 0;
        if (iw_band_locate(point->lat_deg, point->lon_deg, &band, &index)) {
            bands->count[band] += bands->at[band][index] == NULL;
            bands->at[band][index] = point;
        }
    }
}

static size_t pack_masks(const layout *bands, unsigned iodi, iw_sbas_frame *frames)
{
    iw_mask_message mask = {.iodi = iodi};
    for (size_t band = 0; band < IW_BAND_COUNT; band++) {
        mask.band_count += bands->count[band] > 0;
    }
    for (mask.band = 0; mask.band < IW_BAND_COUNT; mask.band++) {
        for (size_t i = 0; i < IW_BAND_POINTS_MAX; i++) {
            mask.in_mask[i] = bands->at[mask.band][i] != NULL;
        }
        if (bands->count[mask.band] > 0) {
            *frames++ = iw_mask_pack(mask);
        }
    }
    return mask.band_count;
}

static size_t pack_band_delays(const layout *bands, unsigned band, unsigned iodi, iw_sbas_frame *frames)
{
    iw_delays_message delays = {.band = band, .iodi = iodi};
    const iw_grid_point *const *next = bands->at[band];
    for (size_t left = bands->count[band]; left > 0; delays.block++) {
        for (size_t i = 0; i < IW_BLOCK_POINTS; i++) {
            while (left > 0 && *next == NULL) {
                next++;
            }
            const iw_grid_point *point = left > 0 ? *next++ : NULL;
            left -= point != NULL;
            /* "Do not use" would also void the triangles beside a point that is merely not monitored. */
            delays.igd_steps[i] =
                point == NULL || isnan(point->igd_m) ? 0 : (unsigned)iw_igd_steps(point->igd_m);
            delays.givei[i] = point == NULL ? IW_GIVEI_NOT_MONITORED : (unsigned)point->givei;
        }
        frames[delays.block] = iw_delays_pack(delays);
    }
    return delays.block;
}

size_t iw_grid_frames(const iw_grid_update *update, iw_sbas_frame frames[IW_GRID_FRAMES_MAX])
{
    layout bands = {0};
    lay_out(update, &bands);
    size_t count = pack_masks(&bands, update->iodi, frames);
    for (unsigned band = 0; band < IW_BAND_COUNT; band++) {
        count += pack_band_delays(&bands, band, update->iodi, frames + count);
    }
    for (size_t i = 0; i < count; i++) {
        iw_sbas_frame_seal(&frames[i], update->time + (iw_time)i * IW_SECOND);
    }
    return count;
}

size_t iw_block_points(const iw_mask_message *mask, const iw_delays_message *delays,
                       iw_igp points[IW_BLOCK_POINTS])
{
    if (mask->band != delays->band || mask->iodi != delays->iodi) {
        return 0;
    }
    iw_igp all[IW_BAND_POINTS_MAX];
    size_t band_size = iw_band_points((int)mask->band, all);
    size_t count = 0;
    size_t rank = 0;
    for (size_t i = 0; i < band_size; i++) {
        if (mask->in_mask[i] != 0 && rank++ / IW_BLOCK_POINTS == delays->block) {
            points[count++] = all[i];
        }
    }
    return count;
}
