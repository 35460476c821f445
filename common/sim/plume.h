/* What makes a disturbance a plume and not an endless, ageless line on the shell: a tip, height, birth and
 * reversal. */
#ifndef IW_SIM_PLUME_H
#define IW_SIM_PLUME_H

#include "gnss/geometry.h"

/* All zero for none of them. Times are seconds after the disturbance's own. */
typedef struct {
    /* Its depth rises in a line from the tip over `taper_km`, and then fades towards the magnetic equator. */
    double taper_km, fade_km;
    double tip_km;         /* from the origin, away from that equator */
    iw_vector equatorward; /* the unit vector along which those are measured */

    double height_km, thickness_km; /* of its middle, and from its bottom to its top */
    double lean;                    /* km by which it lags for each km of height */

    double born_s, growth_s;   /* it deepens steadily from the first, for the second */
    double turns_s, turning_s; /* its drift reverses steadily about the first, within the second */
} iw_plume;

/* A thick plume is a stack of thin layers that share its depth. */
typedef struct {
    iw_vector pierce;
    double weight; /* the obliquity there, over the count of layers */
    double lag_km;
} iw_plume_layer;

int iw_plume_layer_count(const iw_plume *self);

/* Where the line of sight from `station`, a point of the unit sphere, meets one layer. */
iw_plume_layer iw_plume_layer_of(const iw_plume *self, int index, iw_vector station, const iw_sight *sight);

/* From the tip towards the magnetic equator. */
double iw_plume_past_tip_km(const iw_plume *self, iw_vector pierce);

/* Shares of the full depth. */
double iw_plume_envelope(const iw_plume *self, double past_tip_km);
double iw_plume_maturity(const iw_plume *self, double elapsed_s);

/* Its speed as a share of the first, from 1 to -1, and the integral of that from time 0. */
double iw_plume_drift_share(const iw_plume *self, double elapsed_s);
double iw_plume_drifted_s(const iw_plume *self, double elapsed_s);

#endif
