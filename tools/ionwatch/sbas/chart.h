/* Charts as inline SVG. */
#ifndef IW_TOOLS_SBAS_CHART_H
#define IW_TOOLS_SBAS_CHART_H

#include <stdbool.h>
#include <stdio.h>

enum {
    IW_CHART_CLASSES = 8
};

typedef struct {
    const char *label;
    double low, high;
    bool is_logarithmic; /* the ends are then powers of ten */
    bool is_longitude;   /* ticks wrap at the date line */
} iw_axis;

typedef struct {
    FILE *stream;
    const char *title;
    iw_axis x, y;
    double height_share; /* of the width; 0 for the usual */

    /* A cell's colour is that of the last class whose lower edge it reaches. No label, no legend. */
    const char *legend;
    double edges[IW_CHART_CLASSES];
} iw_chart;

typedef struct {
    double x, y;
} iw_chart_point;

void iw_chart_begin(const iw_chart *self);

/* From one corner to the opposite. A `doubtful` cell is hatched. */
void iw_chart_cell(const iw_chart *self, iw_chart_point from, iw_chart_point to, double value, bool doubtful);
void iw_chart_line(const iw_chart *self, const iw_chart_point *points, size_t count);

/* `label` may be NULL. Marks outside the axes are left out. */
void iw_chart_mark(const iw_chart *self, iw_chart_point point, const char *label);
void iw_chart_end(const iw_chart *self);

#endif
