/* A distribution of non-negative values in fixed memory, to within half a percent. */
#ifndef IW_SIM_CAMPAIGN_TALLY_H
#define IW_SIM_CAMPAIGN_TALLY_H

#include <stdint.h>

enum {
    IW_TALLY_CELLS = 3000
};

/* Starts zeroed. */
typedef struct {
    uint64_t count;
    double largest;
    uint64_t cells[IW_TALLY_CELLS];
} iw_tally;

void iw_tally_add(iw_tally *self, double value);
void iw_tally_merge(iw_tally *self, const iw_tally *other);

/* Rounded up to the end of its cell. NAN if the tally is empty. */
double iw_tally_quantile(const iw_tally *self, double fraction);

#endif
