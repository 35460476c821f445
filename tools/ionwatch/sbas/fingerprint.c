#include "sbas/fingerprint.h"

void iw_fingerprint_sbas(iw_checkpoint *checkpoint, const iw_sbas_settings *settings)
{
    const iw_undersampled_model *model = settings->threat;
    IW_CHECKPOINT_NOTE(checkpoint, settings->preset.text_checksum);
    iw_checkpoint_note(checkpoint, settings->igps.items, settings->igps.count * sizeof(iw_igp));
    if (model != NULL) {
        IW_CHECKPOINT_NOTE(checkpoint, model->sigma_m);
        for (size_t i = 0; i < IW_RULE_COUNT; i++) {
            IW_CHECKPOINT_NOTE(checkpoint, model->rules[i].thresholds);
            IW_CHECKPOINT_NOTE(checkpoint, model->rules[i].bounds_m);
        }
    }
}
