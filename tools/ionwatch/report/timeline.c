#include "report/timeline.h"

#include "base/memory.h"
#include "engine/json.h"

typedef struct {
    iw_sat sat;
    iw_state state;
    iw_reason reason;
    iw_time first, last;
    uint64_t epochs, under_model;
    double bound_sum_mm_km, model_sum_mm_km;
} spell;

typedef struct {
    iw_geodetic position;
    iw_time first, last;
    iw_time gap_max; /* between epochs of one spell */
    spell *spells;
    size_t count, capacity;
    size_t latest[IW_SAT_COUNT]; /* each satellite's last spell, from 1 */
} site_timeline;

static spell *spell_for(site_timeline *site, const iw_sat_verdict *satellite, iw_time time)
{
    size_t *latest = &site->latest[satellite->sat];
    spell *last = *latest > 0 ? &site->spells[*latest - 1] : NULL;
    bool continues = last != NULL && last->last == site->last && time - last->last <= site->gap_max;
    if (continues) {
        last->last = time;
        if (last->state == satellite->state && last->reason == satellite->reason) {
            return last;
        }
    }
    site->spells = iw_reserve(site->spells, &site->capacity, site->count + 1, sizeof *site->spells);
    site->spells[site->count] =
        (spell){satellite->sat, satellite->state, satellite->reason, .first = time, .last = time};
    *latest = ++site->count;
    return &site->spells[*latest - 1];
}

void iw_timeline_add(iw_timeline *self, const iw_verdict *verdict)
{
    site_timeline *site = iw_name_table_get(&self->sites, verdict->site.name, sizeof *site);
    site->position = verdict->site.position;
    site->gap_max = iw_time_from_seconds(verdict->valid_for_s);
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        spell *current = spell_for(site, &verdict->satellites[i], verdict->time);
        current->epochs++;
        current->under_model +=
            verdict->satellites[i].slope_bound_mm_km < verdict->satellites[i].model_slope_mm_km;
        current->model_sum_mm_km += verdict->satellites[i].model_slope_mm_km;
        current->bound_sum_mm_km += verdict->satellites[i].slope_bound_mm_km;
    }
    site->first = site->first != 0 ? site->first : verdict->time;
    site->last = verdict->time;
}

static void write_spell(iw_json *json, const spell *each)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_json_open(json, NULL, '[');
    iw_json_text(json, NULL, iw_sat_format(each->sat, name));
    iw_json_text(json, NULL, iw_state_name(each->state));
    iw_json_text(json, NULL, iw_reason_name(each->reason));
    iw_json_number(json, NULL, iw_time_to_seconds(each->first), 1);
    iw_json_number(json, NULL, iw_time_to_seconds(each->last), 1);
    iw_json_count(json, NULL, each->epochs);
    iw_json_number(json, NULL, each->bound_sum_mm_km / (double)each->epochs, 1);
    iw_json_number(json, NULL, each->model_sum_mm_km / (double)each->epochs, 1);
    iw_json_count(json, NULL, each->under_model);
    iw_json_close(json, ']');
}

void iw_timeline_write(const iw_timeline *self, FILE *stream)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        const site_timeline *site = self->sites.entries[i].item;
        iw_json json = iw_json_start_line(stream, "timeline");
        iw_json_text(&json, "site", self->sites.entries[i].name);
        iw_json_number(&json, "lat_deg", site->position.lat_deg, 4);
        iw_json_number(&json, "lon_deg", site->position.lon_deg, 4);
        iw_json_time(&json, "first_gps", site->first);
        iw_json_time(&json, "last_gps", site->last);
        iw_json_open(&json, "spells", '[');
        for (size_t index = 0; index < site->count; index++) {
            write_spell(&json, &site->spells[index]);
        }
        iw_json_close(&json, ']');
        iw_json_end_line(&json);
    }
}

void iw_timeline_clear(iw_timeline *self)
{
    for (size_t i = 0; i < self->sites.count; i++) {
        free(((site_timeline *)self->sites.entries[i].item)->spells);
    }
    iw_name_table_clear(&self->sites);
}
