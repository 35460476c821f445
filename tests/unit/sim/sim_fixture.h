/* What the simulator's tests share. */
#ifndef IW_TESTS_SIM_FIXTURE_H
#define IW_TESTS_SIM_FIXTURE_H

#include "gradient/threat_model.h"

#include "base/gps_time.h"
#include "gnss/geometry.h"

#define SIM_NIGHT (1783 * IW_WEEK + IW_DAY)

extern const iw_geodetic SIM_POLI;

/* A built-in profile's. */
iw_threat_model sim_threat(const char *profile);

/* Looking straight up at the point `distance_km` along the shell from `from`. */
iw_sight sim_zenith_sight(iw_vector from, double direction_deg, double distance_km);

#endif
