/* A grid update as one line: JSON (docs/sbas.md), or words for a person. */
#ifndef IW_ENGINE_GRID_TEXT_H
#define IW_ENGINE_GRID_TEXT_H

#include <stdio.h>

#include "sbas/grid.h"

void iw_grid_write_json(FILE *stream, const iw_grid_update *update);
void iw_grid_write_words(FILE *stream, const iw_grid_update *update);

#endif
