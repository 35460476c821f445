/* Position-domain geometry screening: the least inflation under which no usable geometry is unsafe. */
#ifndef IW_GBAS_SCREENING_H
#define IW_GBAS_SCREENING_H

#include "gbas/protection.h"

typedef enum {
    IW_GBAS_OPTIMISED, /* as targeted, but where that is unavailable, a search over sigma_pr_gnd and P */
    IW_GBAS_TARGETED,  /* each satellite's sigma_pr_gnd, by its own slope */
    IW_GBAS_SIGMA_VIG, /* sigma_vig alone */
    IW_GBAS_METHOD_COUNT,
} iw_gbas_method;

typedef struct {
    bool safe;      /* false: nothing within the ceilings is, so the station must stop its service */
    bool available; /* safe, and the protection levels are within the alert limits */
    iw_gbas_broadcast broadcast;
    iw_gbas_protection protection; /* under that broadcast, at the furthest decision point */
} iw_gbas_screening;

iw_gbas_screening iw_gbas_screen(const iw_gbas_settings *settings, const iw_gbas_sky *sky,
                                 iw_gbas_method method);

/* As iw_gbas_screen, but never less available than under the threat model's own slopes, whose broadcast is
 * safe for any lower bound too. */
iw_gbas_screening iw_gbas_screen_with_feed(const iw_gbas_settings *settings, const iw_gbas_sky *sky,
                                           iw_gbas_method method);

const char *iw_gbas_method_name(iw_gbas_method method);

#endif
