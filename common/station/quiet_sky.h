/* Learns the quiet sky of the level test from how neighbouring stations' levels differ in quiet hours. */
#ifndef IW_STATION_QUIET_SKY_H
#define IW_STATION_QUIET_SKY_H

#include "station/level_pair.h"

typedef struct iw_level_survey iw_level_survey;

iw_level_survey *iw_level_survey_new(void);
void iw_level_survey_destroy(iw_level_survey *self);

/* Stations may be mixed; each one's reports come in time order. */
void iw_level_survey_add(iw_level_survey *self, const iw_report *report);

/* Forgets a station's levels from `time` on, since its sky was disturbed. */
void iw_level_survey_drop_since(iw_level_survey *self, const char *name, iw_time time);

/* Takes over the stations of `other`, which has none of its own, and destroys it. */
void iw_level_survey_join(iw_level_survey *self, iw_level_survey *other);

/* The least multiple of the default sky under which a Gaussian overbounds the differences. All zero where
 * there are too few, as with no two stations 40 to 300 km apart. */
iw_quiet_sky iw_level_survey_fit(const iw_level_survey *self, uint64_t *sample_count);

#endif
