/* Grid updates as files that other tools read: an EMS log of message types 18 and 26, and IONEX maps. */
#ifndef IW_SBAS_GRID_FILES_H
#define IW_SBAS_GRID_FILES_H

#include "base/options.h"
#include "sbas/grid.h"

typedef struct {
    const char *ems_path, *ionex_path;
    long prn;
    iw_option options[4]; /* for an iw_usage; it points into this struct */
} iw_grid_file_settings;

typedef struct iw_grid_files iw_grid_files;

/* Sets the defaults and the option table. */
void iw_grid_file_settings_init(iw_grid_file_settings *self);

/* Opens those files that the settings name, which may be none. */
iw_grid_files *iw_grid_files_open(const iw_grid_file_settings *settings, iw_error *error);

/* A failure is kept for iw_grid_files_close. */
void iw_grid_files_add(iw_grid_files *self, const iw_grid_update *update);

/* Puts the files in place if `keep`, and releases `self`. False if it does not, or cannot. */
bool iw_grid_files_close(iw_grid_files *self, bool keep, iw_error *error);

#endif
