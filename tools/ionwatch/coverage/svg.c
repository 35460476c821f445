/* Names of places hold nothing that XML would need escaped. */
#include "coverage/pictures.h"

enum {
    SHADES = 5
};
static const double MAP_PX = 760.0;
static const double LEFT_PX = 60.0;
static const double TOP_PX = 64.0;
static const char *const SHADE_COLOURS[SHADES] = {"#f4f4f2", "#d6e6f0", "#b0d2e6", "#86b9d9", "#5c9fcb"};

typedef struct {
    const iw_coverage *coverage;
    double cell_px;
    FILE *stream;
} canvas;

static double x_of(const canvas *self, double lon_deg)
{
    const iw_coverage *coverage = self->coverage;
    double middle_deg = 0.5 * (double)(coverage->columns - 1) * coverage->lon_step_deg;
    double east_deg =
        middle_deg + remainder(lon_deg - coverage->cells[0].centre.position.lon_deg - middle_deg, 360.0);
    return LEFT_PX + (0.5 + east_deg / coverage->lon_step_deg) * self->cell_px;
}

static double y_of(const canvas *self, double lat_deg)
{
    const iw_coverage *coverage = self->coverage;
    double north_deg = lat_deg - coverage->cells[0].centre.position.lat_deg;
    return TOP_PX + ((double)coverage->rows - 0.5 - north_deg / coverage->lat_step_deg) * self->cell_px;
}

static void draw_cell(const canvas *self, const iw_coverage_cell *cell)
{
    double x = x_of(self, cell->centre.position.lon_deg);
    double y = y_of(self, cell->centre.position.lat_deg);
    double share = cell->offer.count > 0 ? iw_offer_share_under_model(&cell->offer) : 0.0;
    fprintf(self->stream, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s' stroke='#fff'/>\n",
            x - 0.5 * self->cell_px, y - 0.5 * self->cell_px, self->cell_px, self->cell_px,
            SHADE_COLOURS[(size_t)fmin(SHADES - 1, SHADES * share)]);
    if (self->cell_px >= 26.0 && cell->offer.count > 0) {
        fprintf(self->stream,
                "<text x='%.1f' y='%.1f' font-size='11' text-anchor='middle' fill='#333'>%.0f</text>\n", x,
                y + 4.0, iw_offer_mean_mm_km(&cell->offer));
    }
}

static void draw_axes(const canvas *self)
{
    const iw_coverage *coverage = self->coverage;
    size_t stride = (size_t)ceil(70.0 / self->cell_px);
    for (size_t row = 0; row < coverage->rows; row += stride) {
        double lat_deg = coverage->cells[row * coverage->columns].centre.position.lat_deg;
        fprintf(self->stream, "<text x='%.0f' y='%.1f' text-anchor='end'>%.1f°</text>\n", LEFT_PX - 6.0,
                y_of(self, lat_deg) + 4.0, lat_deg);
    }
    for (size_t column = 0; column < coverage->columns; column += stride) {
        double lon_deg = coverage->cells[column].centre.position.lon_deg;
        fprintf(self->stream, "<text x='%.1f' y='%.1f' text-anchor='middle'>%.1f°</text>\n",
                x_of(self, lon_deg), TOP_PX + (double)coverage->rows * self->cell_px + 16.0,
                remainder(lon_deg, 360.0));
    }
}

/* `side` is 1 for a label on the right, and -1 on the left. */
static void draw_mark(const canvas *self, const char *shape, const char *label, double side, double x,
                      double y)
{
    fprintf(self->stream,
            "<use href='#%s' x='%.1f' y='%.1f'/><text x='%.1f' y='%.1f' text-anchor='%s' font-weight='bold' "
            "stroke='#fff' stroke-width='3' paint-order='stroke'>%s</text>\n",
            shape, x, y, x + 12.0 * side, y + 4.0, side > 0.0 ? "start" : "end", label);
}

static void draw_places(const canvas *self, const char *shape, double side, const iw_places *places)
{
    for (const iw_place *place = places->items; place < places->items + places->count; place++) {
        draw_mark(self, shape, place->name, side, x_of(self, place->position.lon_deg),
                  y_of(self, place->position.lat_deg));
    }
}

static void draw_legend(const canvas *self, double y)
{
    fprintf(self->stream, "<text x='%.0f' y='%.0f'>Time under the model:</text>\n", LEFT_PX, y + 4.0);
    for (int i = 0; i < SHADES; i++) {
        double x = LEFT_PX + 175.0 + 105.0 * i;
        fprintf(self->stream,
                "<rect x='%.0f' y='%.0f' width='16' height='16' fill='%s' stroke='#888'/><text x='%.0f' "
                "y='%.0f'>%d–%d%%</text>\n",
                x, y - 8.0, SHADE_COLOURS[i], x + 21.0, y + 4.0, 100 * i / SHADES, 100 * (i + 1) / SHADES);
    }
    draw_mark(self, "station", "station", 1.0, LEFT_PX + 8.0, y + 28.0);
    draw_mark(self, "site", "site", 1.0, LEFT_PX + 108.0, y + 28.0);
    draw_mark(self, "best", "best place for one more station", 1.0, LEFT_PX + 183.0, y + 28.0);
}

void iw_coverage_write_svg(const iw_coverage *coverage, const iw_campaign *campaign, FILE *stream)
{
    canvas self = {coverage,
                   MAP_PX / (double)(coverage->rows > coverage->columns ? coverage->rows : coverage->columns),
                   stream};
    double legend_px = TOP_PX + (double)coverage->rows * self.cell_px + 46.0;
    fprintf(
        stream,
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %.0f %.0f' font-family='sans-serif' "
        "font-size='13'>\n"
        "<defs><path id='station' d='M0-8L7 5H-7Z' stroke='#fff'/><circle id='site' r='5' fill='#fff' "
        "stroke='#000' stroke-width='2.5'/>"
        "<path id='best' d='M-3-9H3V-3H9V3H3V9H-3V3H-9V-3H-3Z' fill='#c2410c' stroke='#fff'/></defs>\n"
        "<rect width='100%%' height='100%%' fill='#fff'/>\n"
        "<text x='%.0f' y='28' font-size='18' font-weight='bold'>Slope bound on simulated quiet "
        "nights</text>\n"
        "<text x='%.0f' y='50'>Each number is the mean bound in mm/km, over satellites above 10°.</text>\n",
        LEFT_PX + MAP_PX + 30.0, legend_px + 48.0, LEFT_PX, LEFT_PX);
    for (size_t i = 0; i < coverage->rows * coverage->columns; i++) {
        draw_cell(&self, &coverage->cells[i]);
    }
    draw_axes(&self);
    draw_places(&self, "station", -1.0, campaign->scene.stations);
    draw_places(&self, "site", 1.0, campaign->sites);
    if (coverage->best != NULL) {
        const iw_geodetic *best = &coverage->best->centre.position;
        draw_mark(&self, "best", "", 1.0, x_of(&self, best->lon_deg), y_of(&self, best->lat_deg));
    }
    draw_legend(&self, legend_px);
    fputs("</svg>\n", stream);
}
