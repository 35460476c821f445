/* The bounds that a network offers across a region on simulated quiet nights, and where one more station
 * would lower them most. */
#ifndef IW_SIM_CAMPAIGN_COVERAGE_H
#define IW_SIM_CAMPAIGN_COVERAGE_H

#include "sim/campaign/campaign.h"

/* Over satellites above 10 degrees, after each night's first hour. */
typedef struct {
    uint64_t count, under_model;
    double sum_mm_km;
} iw_offer;

typedef struct {
    iw_place centre;
    iw_offer offer;
    iw_offer sites_with_station; /* all sites together, with a station here; empty where none was tried */
} iw_coverage_cell;

typedef struct {
    double lat_step_deg, lon_step_deg;
    size_t rows, columns;
    iw_coverage_cell *cells; /* row after row, from the south-west */
    iw_offer *sites;
    const iw_coverage_cell *best; /* for one more station; NULL where none helps */
} iw_coverage;

/* Runs the campaign's quiet nights, with thresholds of its own. Release the result with iw_coverage_clear. */
bool iw_coverage_survey(iw_coverage *self, const iw_campaign *campaign, double step_km, iw_error *error);
void iw_coverage_clear(iw_coverage *self);

iw_offer iw_offer_sum(const iw_offer *offers, size_t count);

/* NAN for an empty offer. */
double iw_offer_mean_mm_km(const iw_offer *self);
double iw_offer_share_under_model(const iw_offer *self);

#endif
