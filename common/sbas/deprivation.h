/* Data deprivation: a grid point's fit, repeated with parts of the data withheld (ICAO guidance, A.4). */
#ifndef IW_SBAS_DEPRIVATION_H
#define IW_SBAS_DEPRIVATION_H

#include "sbas/fit.h"

typedef enum {
    IW_SCHEME_NONE, /* always run */
    IW_SCHEME_ANNULAR,
    IW_SCHEME_THREE_QUADRANT,
    IW_SCHEME_MALICIOUS,
    IW_SCHEME_STATION,
    IW_SCHEME_SATELLITE,
    IW_SCHEME_COUNT,
} iw_scheme;

#define IW_SCHEMES_ALL ((1U << IW_SCHEME_COUNT) - 1U)

/* "none", "annular", "three-quadrant", "malicious", "station" or "satellite". */
const char *iw_scheme_name(iw_scheme scheme);

/* Is given each different fit that succeeds, while `fitter` still holds it. */
typedef void (*iw_fit_visitor)(void *context, iw_fitter *fitter, const iw_fit *fit, iw_scheme scheme);

/* Use one for each thread. */
typedef struct iw_depriver iw_depriver;

/* `schemes` has the bit 1 << scheme for each. */
iw_depriver *iw_depriver_new(const iw_fit_settings *settings, unsigned schemes);
void iw_depriver_destroy(iw_depriver *self);

void iw_depriver_run(iw_depriver *self, iw_vector centre, const iw_ipp_epoch *epoch, iw_fit_visitor visit,
                     void *context);

#endif
