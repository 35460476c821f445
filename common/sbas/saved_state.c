#include "sbas/saved_state.h"

#include <string.h>

#include "base/memory.h"
#include "sbas/stored.h"

static const iw_stored_format FORMAT = {"ionwatch-sbas-state", 1};

typedef struct {
    iw_grid_memory grid;
    iw_igps mask;
    iw_point_memory *points; /* in the mask's order */
    iw_bias_memory biases;
} snapshot;

static json_t *streak_to_json(iw_streak streak)
{
    return iw_stored_time(streak.running ? streak.since : 0);
}

static json_t *storm_to_json(iw_storm_detector storm)
{
    return json_pack("{ss so}", "state", iw_storm_state_name(storm.state), "since_gps",
                     streak_to_json(storm.streak));
}

static json_t *points_to_json(iw_grid *grid)
{
    const iw_igps *mask = iw_grid_mask(grid);
    json_t *points = json_array();
    for (size_t i = 0; i < mask->count; i++) {
        const iw_point_memory *point = iw_grid_point_memory(grid, i);
        json_array_append_new(points,
                              json_pack("{sf sf sb so so sf}", "lat_deg", mask->items[i].lat_deg, "lon_deg",
                                        mask->items[i].lon_deg, "tripped", point->detector.tripped,
                                        "calm_since_gps", streak_to_json(point->detector.calm),
                                        "last_seen_gps", iw_stored_time(point->last_seen),
                                        "last_irregularity", point->last_irregularity));
    }
    return points;
}

static json_t *biases_to_json(const iw_bias_memory *memory)
{
    json_t *terms = json_array();
    for (size_t i = 0; i < memory->count; i++) {
        const iw_bias_term *term = &memory->terms[i];
        json_array_append_new(
            terms, json_pack("{ss ss ss sf sf sf sf so}", "station", term->owner.station, "sat",
                             term->owner.sat, "codes", term->codes, "level_per_code_m",
                             term->level_per_code_m, "weight", term->weight, "weighted_vertical_m",
                             term->weighted_vertical_m, "evidence", memory->evidence[i], "information",
                             iw_stored_numbers(&memory->information[i][i], memory->count - i)));
    }
    return json_pack("{so sf so}", "learnt_at_gps", iw_stored_time(memory->learnt_at), "lessons",
                     memory->lesson_count, "terms", terms);
}

json_t *iw_sbas_save_state(iw_sbas *self)
{
    const iw_grid_memory *grid = iw_grid_memory_of(iw_sbas_grid(self));
    return json_pack("{ss si so so so sf si so so so so}", "format", FORMAT.name, "version", FORMAT.version,
                     "time_gps", iw_stored_time(grid->last_time), "ipm", iw_stored_number(grid->last_ipm),
                     "steps_s", iw_stored_numbers(grid->steps_s, IW_GRID_STEPS_KEPT), "idi_s", grid->idi_s,
                     "iodi", (int)grid->iodi, "esd", storm_to_json(grid->extreme), "msd",
                     storm_to_json(grid->moderate), "igps", points_to_json(iw_sbas_grid(self)), "biases",
                     biases_to_json(iw_calibrator_memory(iw_sbas_calibrator(self))));
}

static bool read_streak(const json_t *object, const char *key, iw_streak *streak, iw_error *cause)
{
    bool read = iw_stored_read_time(object, key, &streak->since, cause);
    streak->running = streak->since != 0;
    return read;
}

static bool read_storm(const json_t *root, const char *key, iw_storm_detector *storm, iw_error *cause)
{
    const json_t *object = json_object_get(root, key);
    const char *name = json_string_value(json_object_get(object, "state"));
    for (iw_storm_state state = 0; name != NULL && state <= IW_STORM_RECOVERY_CONFIRMATION; state++) {
        if (strcmp(name, iw_storm_state_name(state)) == 0) {
            storm->state = state;
            return read_streak(object, "since_gps", &storm->streak, cause);
        }
    }
    return iw_fail(cause, "%s has no known state", key);
}

static bool read_grid(const json_t *root, iw_grid_memory *grid, iw_error *cause)
{
    double iodi = 0.0;
    grid->last_ipm = NAN;
    bool read = iw_stored_read_time(root, "time_gps", &grid->last_time, cause) &&
                (json_is_null(json_object_get(root, "ipm")) ||
                 iw_stored_read_number(root, "ipm", 0, INFINITY, &grid->last_ipm, cause)) &&
                iw_stored_read_numbers(root, "steps_s", grid->steps_s, IW_GRID_STEPS_KEPT, cause) &&
                iw_stored_read_number(root, "idi_s", 0, INFINITY, &grid->idi_s, cause) &&
                iw_stored_read_number(root, "iodi", 0, 3, &iodi, cause) &&
                read_storm(root, "esd", &grid->extreme, cause) &&
                read_storm(root, "msd", &grid->moderate, cause);
    grid->iodi = read ? (unsigned)iodi : 0;
    return read;
}

static bool read_point(const json_t *object, iw_igps *mask, iw_point_memory *point, iw_error *cause)
{
    iw_igp igp = {.give_floor_m = NAN};
    return iw_stored_read_number(object, "lat_deg", -90, 90, &igp.lat_deg, cause) &&
           iw_stored_read_number(object, "lon_deg", -180, 180, &igp.lon_deg, cause) &&
           iw_stored_read_flag(object, "tripped", &point->detector.tripped, cause) &&
           read_streak(object, "calm_since_gps", &point->detector.calm, cause) &&
           iw_stored_read_time(object, "last_seen_gps", &point->last_seen, cause) &&
           iw_stored_read_number(object, "last_irregularity", 0, INFINITY, &point->last_irregularity,
                                 cause) &&
           (iw_igps_add(mask, igp) || iw_fail(cause, "it is listed twice"));
}

static bool read_points(const json_t *points, snapshot *saved, iw_error *cause)
{
    if (!json_is_array(points) || json_array_size(points) > IW_IGPS_MAX) {
        return iw_fail(cause, "igps must list at most %d points", IW_IGPS_MAX);
    }
    saved->points = iw_allocate(json_array_size(points) + 1, sizeof *saved->points);
    for (size_t i = 0; i < json_array_size(points); i++) {
        iw_error inner;
        if (!read_point(json_array_get(points, i), &saved->mask, &saved->points[i], &inner)) {
            return iw_fail(cause, "grid point %zu: %s", i + 1, inner.message);
        }
    }
    return true;
}

static bool read_term(const json_t *object, iw_bias_memory *memory, size_t index, iw_error *cause)
{
    iw_bias_term *term = &memory->terms[index];
    return iw_stored_read_text(object, "station", term->owner.station, sizeof term->owner.station, cause) &&
           iw_stored_read_text(object, "sat", term->owner.sat, sizeof term->owner.sat, cause) &&
           iw_stored_read_text(object, "codes", term->codes, sizeof term->codes, cause) &&
           iw_stored_read_number(object, "level_per_code_m", -1e3, 1e3, &term->level_per_code_m, cause) &&
           iw_stored_read_number(object, "weight", 0, INFINITY, &term->weight, cause) &&
           iw_stored_read_number(object, "weighted_vertical_m", 0, INFINITY, &term->weighted_vertical_m,
                                 cause) &&
           iw_stored_read_number(object, "evidence", -INFINITY, INFINITY, &memory->evidence[index], cause) &&
           iw_stored_read_numbers(object, "information", &memory->information[index][index],
                                  memory->count - index, cause) &&
           (fabs(term->level_per_code_m) > 0.1 || iw_fail(cause, "level_per_code_m is too small"));
}

static bool read_biases(const json_t *object, iw_bias_memory *memory, iw_error *cause)
{
    const json_t *terms = json_object_get(object, "terms");
    if (!json_is_array(terms) || json_array_size(terms) > IW_BIAS_TERMS_MAX) {
        return iw_fail(cause, "biases must list at most %d terms", IW_BIAS_TERMS_MAX);
    }
    memory->count = json_array_size(terms);
    for (size_t i = 0; i < memory->count; i++) {
        iw_error inner;
        if (!read_term(json_array_get(terms, i), memory, i, &inner)) {
            return iw_fail(cause, "bias %zu: %s", i + 1, inner.message);
        }
        for (size_t j = 0; j < i; j++) {
            memory->information[i][j] = memory->information[j][i];
        }
    }
    return iw_stored_read_time(object, "learnt_at_gps", &memory->learnt_at, cause) &&
           iw_stored_read_number(object, "lessons", 0, INFINITY, &memory->lesson_count, cause);
}

/* A grid with no mask yet is one that follows the network, and takes the saved one. */
static void restore_grid(iw_grid *grid, const snapshot *saved)
{
    const iw_igps *mask = iw_grid_mask(grid);
    if (mask->count == 0) {
        iw_grid_extend(grid, &saved->mask);
    }
    bool same_mask = mask->count == saved->mask.count;
    for (size_t i = 0; i < mask->count; i++) {
        size_t index =
            iw_igp_find(saved->mask.items, saved->mask.count, mask->items[i].lat_deg, mask->items[i].lon_deg);
        bool known = index < saved->mask.count;
        *iw_grid_point_memory(grid, i) =
            known ? saved->points[index] : (iw_point_memory){.detector.tripped = true};
        same_mask &= known;
    }
    iw_grid_memory *memory = iw_grid_memory_of(grid);
    *memory = saved->grid;
    memory->mask_size = mask->count;
    memory->iodi = (memory->iodi + !same_mask) % 4;
}

bool iw_sbas_restore_state(iw_sbas *self, const json_t *state, iw_error *cause)
{
    snapshot *saved = iw_allocate(1, sizeof *saved);
    bool read = iw_stored_check_format(state, FORMAT, cause) && read_grid(state, &saved->grid, cause) &&
                read_points(json_object_get(state, "igps"), saved, cause) &&
                read_biases(json_object_get(state, "biases"), &saved->biases, cause);
    if (read) {
        restore_grid(iw_sbas_grid(self), saved);
        iw_calibrator_restore(iw_sbas_calibrator(self), &saved->biases);
    }
    iw_igps_clear(&saved->mask);
    free(saved->points);
    free(saved);
    return read;
}

void iw_sbas_start_cautiously(iw_sbas *self)
{
    iw_grid_start_cautiously(iw_sbas_grid(self));
}
