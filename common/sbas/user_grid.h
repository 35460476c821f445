/* The grid as a receiver on precision approach holds it, and the correction that it interpolates. */
#ifndef IW_SBAS_USER_GRID_H
#define IW_SBAS_USER_GRID_H

#include "sbas/message.h"

enum {
    IW_LATTICE_ROWS = 37,
    IW_LATTICE_COLUMNS = 72,
    IW_IODI_COUNT = 4,
};

typedef struct {
    iw_time sent;
    uint16_t bands; /* a bit for each whose mask holds the point */
    uint16_t igd_steps;
    uint8_t givei;
} iw_user_point;

/* Plain data; starts zeroed. */
typedef struct {
    iw_user_point points[IW_LATTICE_ROWS][IW_LATTICE_COLUMNS]; /* every 5 degrees from 90 S and 180 W */
    double step_m, step_interval_s, ramp_m_s;                  /* message type 10 */
    bool adds_squares;
} iw_user_grid;

/* Masks as they were last heard. Plain data; starts zeroed. */
typedef struct {
    iw_mask_message masks[IW_BAND_COUNT][IW_IODI_COUNT];
} iw_heard_masks;

/* Replaces the whole grid. Points off the lattice of 5 degrees cannot be broadcast, and are left out. */
void iw_user_grid_set(iw_user_grid *self, const iw_grid_update *update);

/* Takes a message of type 10, 18 or 26, and ignores others. True for delays that had their mask. */
bool iw_user_grid_hear(iw_user_grid *self, iw_heard_masks *heard, const iw_ems_record *record);

/* Not monitored off the lattice. */
int iw_user_grid_givei(const iw_user_grid *self, iw_igp igp);

typedef struct {
    double delay_m, variance_m2; /* vertical; the variance is the UIVE's */
} iw_correction;

/* False where there is none. */
bool iw_user_grid_correct(const iw_user_grid *self, iw_time time, iw_vector pierce,
                          iw_correction *correction);

#endif
