#include "sbas/chart.h"

#include <math.h>

#include "sbas/document.h"

static const double LEFT = 58, TOP = 28, WIDTH = 380, BELOW = 46, BESIDE = 120, SWATCH = 18;

/* Viridis, which reads in grey and to the colour-blind. */
static const char *const COLOURS[IW_CHART_CLASSES] = {"#440154", "#46327e", "#365c8d", "#277f8e",
                                                      "#1fa187", "#4ac16d", "#a0da39", "#fde725"};

static double height_of(const iw_chart *self)
{
    return WIDTH * (self->height_share > 0.0 ? fmin(fmax(self->height_share, 0.45), 1.6) : 0.8);
}

static double share_along(const iw_axis *axis, double value)
{
    double share = axis->is_logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                                        : (value - axis->low) / (axis->high - axis->low);
    return fmin(fmax(share, 0.0), 1.0);
}

static iw_chart_point placed(const iw_chart *self, iw_chart_point point)
{
    return (iw_chart_point){LEFT + WIDTH * share_along(&self->x, point.x),
                            TOP + height_of(self) * (1.0 - share_along(&self->y, point.y))};
}

static void write_label(FILE *stream, iw_chart_point at, const char *attributes, const char *text)
{
    fprintf(stream, "<text x=\"%.1f\" y=\"%.1f\" %s>", at.x, at.y, attributes);
    iw_html_text(stream, text);
    fputs("</text>\n", stream);
}

void iw_chart_begin(const iw_chart *self)
{
    double width = LEFT + WIDTH + BESIDE;
    double height = TOP + height_of(self) + BELOW;
    fprintf(self->stream, "<svg role=\"img\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\">",
            width, height, width, height);
    iw_html_element(self->stream, "title", self->title);
    write_label(self->stream, (iw_chart_point){LEFT, TOP - 10}, "font-weight=\"bold\" font-size=\"14\"",
                self->title);
}

void iw_chart_cell(const iw_chart *self, iw_chart_point from, iw_chart_point to, double value, bool doubtful)
{
    size_t class = 0;
    while (class + 1 < IW_CHART_CLASSES && value >= self->edges[class + 1]) {
        class ++;
    }
    from = placed(self, from);
    to = placed(self, to);
    fprintf(self->stream,
            "<path d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\" fill=\"%s\" "
            "shape-rendering=\"crispEdges\"><title>%.5g</title></path>\n",
            from.x, from.y, to.x, to.y, from.x, COLOURS[class], value);
    if (doubtful) {
        fprintf(self->stream, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"#999\" stroke-width=\".8\"/>\n",
                from.x, from.y, to.x, to.y);
    }
}

void iw_chart_line(const iw_chart *self, const iw_chart_point *points, size_t count)
{
    fputs("<polyline fill=\"none\" stroke=\"#cf222e\" stroke-width=\"1.5\" points=\"", self->stream);
    for (size_t i = 0; i < count; i++) {
        iw_chart_point at = placed(self, points[i]);
        fprintf(self->stream, "%.1f,%.1f ", at.x, at.y);
    }
    fputs("\"/>\n", self->stream);
}

void iw_chart_mark(const iw_chart *self, iw_chart_point point, const char *label)
{
    if (point.x >= self->x.low && point.x <= self->x.high && point.y >= self->y.low &&
        point.y <= self->y.high) {
        iw_chart_point at = placed(self, point);
        fprintf(self->stream, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\" fill=\"#fff\" stroke=\"#000\"/>\n",
                at.x, at.y);
        if (label != NULL) {
            write_label(self->stream, (iw_chart_point){at.x + 5, at.y - 3},
                        "font-size=\"10\" stroke=\"#fff\" stroke-width=\"2.5\" paint-order=\"stroke\"",
                        label);
        }
    }
}

static double tick_step(const iw_axis *axis)
{
    double rough = (axis->high - axis->low) / 7.0;
    double power = pow(10.0, floor(log10(rough)));
    return power * (rough > 5.0 * power ? 10.0 : rough > 2.0 * power ? 5.0 : rough > power ? 2.0 : 1.0);
}

static void write_ticks(const iw_chart *self, const iw_axis *axis)
{
    double step = tick_step(axis);
    for (int i = 0;; i++) {
        double value = axis->is_logarithmic ? axis->low * pow(10.0, i)
                                            : step * (ceil(axis->low / step - 1e-9) + i) + 0.0;
        if (!(value <= axis->high + 1e-6 * step)) {
            return;
        }
        char text[32];
        snprintf(text, sizeof text, "%g", axis->is_longitude ? remainder(value, 360.0) : value);
        bool across = axis == &self->x;
        iw_chart_point at =
            placed(self, (iw_chart_point){across ? value : self->x.low, across ? self->y.low : value});
        fprintf(self->stream, "<path d=\"M%.1f %.1f%s\" stroke=\"#000\"/>", at.x, at.y,
                across ? "v4" : "h-4");
        write_label(self->stream,
                    across ? (iw_chart_point){at.x, at.y + 17} : (iw_chart_point){at.x - 7, at.y + 4},
                    across ? "text-anchor=\"middle\"" : "text-anchor=\"end\"", text);
    }
}

static void write_legend(const iw_chart *self)
{
    double left = LEFT + WIDTH + 14;
    write_label(self->stream, (iw_chart_point){left, TOP + 10}, "", self->legend);
    for (size_t class = 0; class < IW_CHART_CLASSES; class ++) {
        double top = TOP + SWATCH * (double)(IW_CHART_CLASSES - class);
        char text[32];
        snprintf(text, sizeof text, "from %g", self->edges[class]);
        fprintf(self->stream, "<rect x=\"%.0f\" y=\"%.0f\" width=\"14\" height=\"%.0f\" fill=\"%s\"/>", left,
                top, SWATCH, COLOURS[class]);
        write_label(self->stream, (iw_chart_point){left + 20, top + 13}, "", text);
    }
}

void iw_chart_end(const iw_chart *self)
{
    double height = height_of(self);
    fprintf(self->stream,
            "<rect x=\"%.0f\" y=\"%.0f\" width=\"%.0f\" height=\"%.1f\" fill=\"none\" stroke=\"#000\"/>\n",
            LEFT, TOP, WIDTH, height);
    write_ticks(self, &self->x);
    write_ticks(self, &self->y);
    write_label(self->stream, (iw_chart_point){LEFT + WIDTH / 2, TOP + height + 36}, "text-anchor=\"middle\"",
                self->x.label);
    write_label(self->stream, (iw_chart_point){-(TOP + height / 2), 14},
                "text-anchor=\"middle\" transform=\"rotate(-90)\"", self->y.label);
    if (self->legend != NULL) {
        write_legend(self);
    }
    fputs("</svg>\n", self->stream);
}
