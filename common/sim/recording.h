/* Cuts the shapes of real bubbles out of one station's reports.
 *
 * One station cannot tell how fast a bubble drifted, so time becomes distance at an assumed eastward drift.
 * The shape is real; its scale, and so its slopes, are as good as that assumption. */
#ifndef IW_SIM_RECORDING_H
#define IW_SIM_RECORDING_H

#include "base/error.h"
#include "sim/shape.h"
#include "station/report.h"

#define IW_RECORDING_DRIFT_M_S 100.0

/* Starts zeroed; release with iw_shapes_clear, which destroys the shapes. */
typedef struct {
    iw_shape **items;
    size_t count, capacity;
} iw_shapes;

void iw_shapes_clear(iw_shapes *self);

/* Multiplies every delay, to try real shapes at slopes steeper than a recording had. */
void iw_shapes_deepen(iw_shapes *self, double gain, double width_min_km);

/* Adds the shapes of every station among the PATH... of a command line. Fails if there are none. */
bool iw_shapes_load(iw_shapes *self, char *const *paths, size_t path_count, double width_min_km,
                    iw_error *error);

typedef struct iw_shape_recorder iw_shape_recorder;

/* Shapes that hold at least one wall are added to `shapes` as they end. `width_min_km` is iw_shape_new's. */
iw_shape_recorder *iw_shape_recorder_new(iw_shapes *shapes, double width_min_km);
void iw_shape_recorder_destroy(iw_shape_recorder *self);

/* One station's reports, in time order. */
void iw_shape_recorder_add(iw_shape_recorder *self, const iw_report *report);

/* Ends the shapes that the last report left open. */
void iw_shape_recorder_finish(iw_shape_recorder *self);

#endif
