/* The simulator's truth.jsonl, as the walls that crossed each station's pierce points. */
#ifndef IW_TOOLS_REPORT_TRUTH_H
#define IW_TOOLS_REPORT_TRUTH_H

#include <stdio.h>

#include "base/options.h"

/* Writes a JSON line of type "truth" for each of the folders that holds a simulation's truth. */
bool iw_truth_write_crossings(iw_operands paths, FILE *stream, iw_error *error);

#endif
