#include "engine/activity.h"

#include <string.h>

#include "base/memory.h"
#include "engine/json.h"

bool iw_index_window_is_empty(const iw_index_window *window)
{
    return isnan(window->aatr_tecu_min) && window->roti_sat_count == 0 && window->slip_count == 0;
}

const iw_indices_update *iw_activity_add(iw_activity *self, const iw_aligned_epoch *epoch)
{
    iw_indices_update *update = &self->update;
    update->stations =
        iw_reserve(update->stations, &self->capacity, epoch->report_count, sizeof *update->stations);
    update->count = 0;
    for (size_t i = 0; i < epoch->report_count; i++) {
        const iw_report *report = epoch->reports[i];
        iw_indices **indices = iw_name_table_get(&self->stations, report->station, sizeof(iw_indices *));
        *indices = *indices != NULL ? *indices : iw_indices_new(IW_INDICES_WINDOW_S, IW_INDICES_MASK_DEG);
        iw_station_indices *next = &update->stations[update->count];
        if (iw_indices_add(*indices, report, &next->window) && !iw_index_window_is_empty(&next->window)) {
            memcpy(next->station, report->station, sizeof next->station);
            update->count++;
        }
    }
    return update->count > 0 ? update : NULL;
}

void iw_activity_clear(iw_activity *self)
{
    for (size_t i = 0; i < self->stations.count; i++) {
        iw_indices_destroy(*(iw_indices **)self->stations.entries[i].item);
    }
    iw_name_table_clear(&self->stations);
    free(self->update.stations);
}

void iw_indices_write_json(FILE *stream, const char *station, const iw_index_window *window)
{
    char sat[IW_SAT_TEXT_SIZE];
    iw_json json = iw_json_start_line(stream, "indices");
    iw_json_time(&json, "time_gps", window->end);
    iw_json_text(&json, "station", station);
    iw_json_number(&json, "aatr_tecu_min", window->aatr_tecu_min, 4);
    iw_json_number(&json, "roti_tecu_min", window->roti_tecu_min, 4);
    iw_json_number(&json, "roti_max_tecu_min", window->roti_max_tecu_min, 4);
    if (window->roti_sat_count > 0) {
        iw_json_text(&json, "roti_max_sat", iw_sat_format(window->roti_max_sat, sat));
    } else {
        iw_json_number(&json, "roti_max_sat", NAN, 1);
    }
    iw_json_count(&json, "satellites", window->roti_sat_count);
    iw_json_count(&json, "slips", window->slip_count);
    iw_json_end_line(&json);
}
