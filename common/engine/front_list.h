/* The steepest fronts of a run, for its summary. */
#ifndef IW_ENGINE_FRONT_LIST_H
#define IW_ENGINE_FRONT_LIST_H

#include <stdio.h>

#include "engine/name_table.h"
#include "gradient/verdict.h"

/* Starts zeroed. */
typedef struct {
    iw_name_table fronts;
} iw_front_list;

void iw_front_list_add(iw_front_list *self, iw_time time, const iw_sat_verdict *satellite);
void iw_front_list_print(const iw_front_list *self, FILE *stream);
void iw_front_list_clear(iw_front_list *self);

#endif
