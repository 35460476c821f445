/* RFC 7946. */
#include "coverage/pictures.h"
#include "engine/json.h"

static void write_position(iw_json *json, const char *key, double lat_deg, double lon_deg)
{
    iw_json_open(json, key, '[');
    iw_json_number(json, NULL, lon_deg, 5);
    iw_json_number(json, NULL, lat_deg, 5);
    iw_json_close(json, ']');
}

static void start_feature(iw_json *json, const char *shape)
{
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "type", "Feature");
    iw_json_open(json, "geometry", '{');
    iw_json_text(json, "type", shape);
}

static void end_feature(iw_json *json, const char *kind, const char *name, const iw_offer *offer)
{
    iw_json_close(json, '}');
    iw_json_open(json, "properties", '{');
    iw_json_text(json, "kind", kind);
    if (name != NULL) {
        iw_json_text(json, "name", name);
    }
    if (offer != NULL) {
        iw_json_number(json, "mean_bound_mm_km", iw_offer_mean_mm_km(offer), 1);
        iw_json_number(json, "share_under_model", iw_offer_share_under_model(offer), 3);
        iw_json_number(json, "share_under_maximum", iw_offer_share_under_model(offer),
                       3); /* its first name */
    }
    iw_json_close(json, '}');
    iw_json_close(json, '}');
}

static void write_point(iw_json *json, const char *kind, const char *name, iw_geodetic position,
                        const iw_offer *offer)
{
    start_feature(json, "Point");
    write_position(json, "coordinates", position.lat_deg, remainder(position.lon_deg, 360.0));
    end_feature(json, kind, name, offer);
}

static void write_cell(iw_json *json, const iw_coverage *coverage, const iw_coverage_cell *cell)
{
    static const double CORNERS[][2] = {{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}};
    const iw_geodetic *centre = &cell->centre.position;
    start_feature(json, "Polygon");
    iw_json_open(json, "coordinates", '[');
    iw_json_open(json, NULL, '[');
    for (size_t i = 0; i < 5; i++) {
        write_position(json, NULL, centre->lat_deg + CORNERS[i][1] * coverage->lat_step_deg,
                       remainder(centre->lon_deg, 360.0) + CORNERS[i][0] * coverage->lon_step_deg);
    }
    iw_json_close(json, ']');
    iw_json_close(json, ']');
    end_feature(json, "cell", NULL, &cell->offer);
    if (cell->sites_with_station.count > 0) {
        write_point(json, cell == coverage->best ? "best-candidate" : "candidate", NULL, *centre,
                    &cell->sites_with_station);
    }
}

void iw_coverage_write_geojson(const iw_coverage *coverage, const iw_campaign *campaign, FILE *stream)
{
    iw_json json = iw_json_start_line(stream, "FeatureCollection");
    iw_json_count(&json, "format", 1);
    iw_json_flag(&json, "simulated", true);
    iw_json_text(&json, "profile", campaign->scene.profile->name);
    iw_json_open(&json, "features", '[');
    for (size_t i = 0; i < coverage->rows * coverage->columns; i++) {
        write_cell(&json, coverage, &coverage->cells[i]);
    }
    const iw_places *stations = campaign->scene.stations;
    for (size_t i = 0; i < stations->count; i++) {
        write_point(&json, "station", stations->items[i].name, stations->items[i].position, NULL);
    }
    for (size_t i = 0; i < campaign->sites->count; i++) {
        write_point(&json, "site", campaign->sites->items[i].name, campaign->sites->items[i].position,
                    &coverage->sites[i]);
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}
