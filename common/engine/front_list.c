#include "engine/front_list.h"

#include <inttypes.h>

#include "base/memory.h"
#include "engine/json.h"

enum {
    KEPT_MAX = 100000,
    PRINTED_MAX = 12,
};

typedef struct {
    iw_sat sat;
    iw_time first_time;
    iw_front latest; /* without its stations */
    iw_front_station steepest;
} seen_front;

static void add_front(iw_front_list *self, iw_time time, iw_sat sat, const iw_front *front)
{
    char key[32];
    snprintf(key, sizeof key, "%010" PRIu32 " %u", front->id, (unsigned)sat);
    seen_front *seen = iw_name_table_get(&self->fronts, key, sizeof *seen);
    *seen = (seen_front){
        .sat = sat, .first_time = seen->first_time != 0 ? seen->first_time : time, .latest = *front};
    seen->latest.stations = NULL;
    for (size_t i = 0; i < front->station_count; i++) {
        if (fabs(front->stations[i].slope_mm_km) > fabs(seen->steepest.slope_mm_km)) {
            seen->steepest = front->stations[i];
        }
    }
}

void iw_front_list_add(iw_front_list *self, iw_time time, const iw_sat_verdict *satellite)
{
    for (size_t i = 0; i < satellite->front_count && self->fronts.count < KEPT_MAX; i++) {
        add_front(self, time, satellite->sat, &satellite->fronts[i]);
    }
}

static int steeper_first(const void *left, const void *right)
{
    double a = fabs(((const seen_front *)left)->steepest.slope_mm_km);
    double b = fabs(((const seen_front *)right)->steepest.slope_mm_km);
    return (a < b) - (a > b);
}

static void print_front(const seen_front *front, FILE *stream)
{
    char time[IW_TIME_TEXT_SIZE];
    char sat[IW_SAT_TEXT_SIZE];
    fprintf(stream, "%-19s  %s %6.0f %9.0f %7.0f %10.0f %6.0f %9zu\n",
            iw_time_format(front->first_time, time), iw_sat_format(front->sat, sat), front->latest.speed_m_s,
            front->latest.direction_deg, front->steepest.slope_mm_km,
            iw_round_bound(front->steepest.overbound_mm_km, 0), front->steepest.width_km,
            front->latest.station_count);
}

void iw_front_list_print(const iw_front_list *self, FILE *stream)
{
    size_t count = self->fronts.count;
    if (count == 0) {
        fputs("\nNo front was measured.\n", stream);
        return;
    }
    seen_front *sorted = iw_allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = *(const seen_front *)self->fronts.entries[i].item;
    }
    qsort(sorted, count, sizeof *sorted, steeper_first);
    fprintf(stream,
            "\nFronts measured: %zu%s\n"
            "First estimate       Sat  Speed  Moves to   Slope  Overbound  Width  Stations\n"
            "                            m/s       deg   mm/km      mm/km     km\n",
            count, count > PRINTED_MAX ? ". The steepest (--json gives all):" : "");
    for (size_t i = 0; i < count && i < PRINTED_MAX; i++) {
        print_front(&sorted[i], stream);
    }
    free(sorted);
}

void iw_front_list_clear(iw_front_list *self)
{
    iw_name_table_clear(&self->fronts);
}
