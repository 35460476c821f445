#include "gnss/thinning.h"

#include <stdlib.h>
#include <string.h>

/* As far as the cadence moves a tag onto its nominal epoch. */
#define REACH (25 * IW_SECOND / 1000)

static uint64_t bit_of(const iw_signal *signal)
{
    return UINT64_C(1) << (27U * (unsigned char)signal->name[1] + (unsigned char)signal->name[2]) % 64;
}

bool iw_thinning_keep(iw_thinning *self, iw_epoch *epoch)
{
    if (self->interval == 0) {
        return true;
    }
    if (llabs(iw_time_nearest(epoch->time, self->interval, 0)) >= REACH) {
        for (const iw_observation *one = epoch->observations; one < epoch->observations + epoch->count;
             one++) {
            for (size_t index = 0; index < one->signal_count; index++) {
                self->lost[one->sat] |= one->signals[index].lost_lock ? bit_of(&one->signals[index]) : 0;
            }
        }
        return false;
    }
    for (iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        for (size_t index = 0; index < one->signal_count; index++) {
            one->signals[index].lost_lock |= (self->lost[one->sat] & bit_of(&one->signals[index])) != 0;
        }
    }
    memset(self->lost, 0, sizeof self->lost);
    return true;
}
