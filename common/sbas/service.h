/* The whole SBAS chain, from station reports to grid updates, with the flags that set it up. */
#ifndef IW_SBAS_SERVICE_H
#define IW_SBAS_SERVICE_H

#include "sbas/calibrator.h"
#include "sbas/grid.h"

enum {
    IW_BIAS_FILES_MAX = 64
};

/* Starts zeroed; release with iw_sbas_settings_clear. */
typedef struct {
    /* From the command line. */
    const char *preset_name, *igps_path, *threat_path;
    const char *bias_paths[IW_BIAS_FILES_MAX];
    size_t bias_path_count;
    long period_s; /* 0 for the preset's */

    /* From iw_sbas_settings_load. */
    iw_preset preset;
    iw_igps igps; /* empty for the standard points that the network can see */
    iw_biases biases;
    iw_undersampled_model *threat; /* NULL where none was named */
} iw_sbas_settings;

/* Rows for a table of iw_option. */
#define IW_MASK_AND_PRESET_OPTIONS(settings)                                                                 \
    {"igps", "FILE", "the SBAS grid points, as CSV: lat_deg,lon_deg", .text = &(settings)->igps_path},       \
    {                                                                                                        \
        "preset", "NAME|FILE", "SBAS parameters: waas-cy18 (default), waas-ioc, korea, msas-adaptive, ...",  \
            .text = &(settings)->preset_name                                                                 \
    }
#define IW_GRID_OPTIONS(settings)                                                                            \
    IW_MASK_AND_PRESET_OPTIONS(settings),                                                                    \
    {                                                                                                        \
        "threat-model", "FILE", "the SBAS undersampled threat, from 'ionwatch threat-model'",                \
            .text = &(settings)->threat_path                                                                 \
    }
#define IW_BIAS_OPTION(settings)                                                                             \
    {                                                                                                        \
        "biases", "FILE", "Bias-SINEX, CODE DCB, IONEX or RINEX navigation with code biases; repeat it",     \
            .parse = iw_sbas_settings_add_bias_path, .context = (settings)                                   \
    }
#define IW_SBAS_OPTIONS(settings)                                                                            \
    IW_GRID_OPTIONS(settings), IW_BIAS_OPTION(settings),                                                     \
    {                                                                                                        \
        "grid-period", "SECONDS", "between SBAS grid updates (default: the preset's)",                       \
            .integer = &(settings)->period_s, .minimum = 1, .maximum = 600                                   \
    }

bool iw_sbas_settings_add_bias_path(void *settings, const char *path, iw_error *error);
bool iw_sbas_settings_load(iw_sbas_settings *self, iw_error *error);
void iw_sbas_settings_clear(iw_sbas_settings *self);

/* A grid with the settings' preset, mask and threat model. The settings must outlive it. */
iw_grid *iw_sbas_settings_make_grid(const iw_sbas_settings *self);

typedef struct iw_sbas iw_sbas;

/* `settings` is loaded, and must outlive the service. */
iw_sbas *iw_sbas_new(const iw_sbas_settings *settings);
void iw_sbas_destroy(iw_sbas *self);

/* Takes every epoch in order. The first of each period gives an update, valid until the next call; others
 * NULL. */
const iw_grid_update *iw_sbas_process(iw_sbas *self, iw_time time, const iw_report *const *reports,
                                      size_t count);

/* The two parts that have a memory to save and restore. */
iw_calibrator *iw_sbas_calibrator(iw_sbas *self);
iw_grid *iw_sbas_grid(iw_sbas *self);

#endif
