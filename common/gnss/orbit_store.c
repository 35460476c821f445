#include "gnss/orbit_store.h"

#include "base/memory.h"
#include "gnss/ephemeris_vote.h"
#include "gnss/signal.h"
#include "gnss/time_list.h"

/* The longest reach of an ephemeris, and some slack. */
#define KEPT_FOR (4 * IW_HOUR + 15 * IW_MINUTE)

enum {
    KEPT_MAX = 1024,
    NODES_EACH_SIDE = 30, /* steps of IW_GLONASS_STEP_S in the reach of an ephemeris */
};

/* An ephemeris that won the vote at its time. */
typedef struct {
    iw_time time;
    const iw_ephemeris *ephemeris;
    bool healthy;
} choice;

/* One GLONASS ephemeris integrated outwards, a step at a time, as far as it has been needed. */
typedef struct {
    const iw_ephemeris *ephemeris;
    int first, last;
    iw_glonass_state nodes[2 * NODES_EACH_SIDE + 1];
} glonass_arc;

typedef struct {
    iw_time_list ephemerides, points;

    bool is_prepared; /* what follows is derived from what precedes */
    iw_time_list choices;
    size_t outvoted_count;
    glonass_arc *arc;
    iw_time answer_time;
    iw_orbit_status answer_status;
    iw_vector answer_m;
} history;

struct iw_orbit_store {
    bool has_orbits;
    size_t record_count;
    history histories[IW_SAT_COUNT];
};

iw_orbit_store *iw_orbit_store_new(void)
{
    iw_orbit_store *self = iw_allocate(1, sizeof *self);
    for (history *past = self->histories; past < self->histories + IW_SAT_COUNT; past++) {
        past->ephemerides.item_size = sizeof(iw_ephemeris);
        past->points.item_size = sizeof(iw_orbit_point);
        past->choices.item_size = sizeof(choice);
    }
    return self;
}

void iw_orbit_store_destroy(iw_orbit_store *self)
{
    for (size_t sat = 0; self != NULL && sat < IW_SAT_COUNT; sat++) {
        free(self->histories[sat].ephemerides.bytes);
        free(self->histories[sat].points.bytes);
        free(self->histories[sat].choices.bytes);
        free(self->histories[sat].arc);
    }
    free(self);
}

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_vectors(iw_vector a, iw_vector b)
{
    return 4 * compare_numbers(a.x, b.x) + 2 * compare_numbers(a.y, b.y) + compare_numbers(a.z, b.z);
}

/* Any fixed order serves, so that the order of files does not matter. 0 for a repeat. */
static int compare_contemporaries(const iw_ephemeris *a, const iw_ephemeris *b)
{
    iw_time probe = a->time + IW_MINUTE;
    int order = compare_vectors(iw_ephemeris_position_m(a, probe), iw_ephemeris_position_m(b, probe));
    return 4 * order + 2 * compare_numbers(a->healthy, b->healthy) +
           compare_numbers(a->glonass_channel, b->glonass_channel);
}

/* NULL unless there is an item at this index, and of this time. */
static void *item_of_time(const iw_time_list *list, size_t index, iw_time time)
{
    iw_time *item = index < list->count ? iw_time_list_at(list, index) : NULL;
    return item != NULL && *item == time ? item : NULL;
}

/* Only those of the same health count, so that no flood can shut out a warning. */
static size_t count_contemporaries(const iw_time_list *list, size_t first, const iw_ephemeris *ephemeris)
{
    size_t count = 0;
    for (const iw_ephemeris *held; (held = item_of_time(list, first, ephemeris->time)) != NULL; first++) {
        count += held->healthy == ephemeris->healthy;
    }
    return count;
}

static void insert(iw_orbit_store *self, iw_time_list *list, size_t place, const void *record)
{
    iw_time_list_insert(list, place, record);
    self->record_count++;
    self->has_orbits = true;
}

bool iw_orbit_store_add_ephemeris(iw_orbit_store *self, const iw_ephemeris *ephemeris)
{
    if (!iw_ephemeris_is_plausible(ephemeris) || iw_orbit_store_is_overfull(self)) {
        return false;
    }
    history *past = &self->histories[ephemeris->sat];
    iw_time_list *list = &past->ephemerides;
    size_t place = iw_time_list_first_from(list, ephemeris->time);
    if (count_contemporaries(list, place, ephemeris) >= IW_CONTEMPORARIES_MAX) {
        return false;
    }
    for (const iw_ephemeris *held; (held = item_of_time(list, place, ephemeris->time)) != NULL; place++) {
        int order = compare_contemporaries(ephemeris, held);
        if (order == 0) {
            return true;
        }
        if (order < 0) {
            break;
        }
    }
    insert(self, list, place, ephemeris);
    past->is_prepared = false;
    return true;
}

bool iw_orbit_store_add_point(iw_orbit_store *self, iw_sat sat, iw_orbit_point point)
{
    if (!iw_orbit_radius_is_plausible(point.position_m) || iw_orbit_store_is_overfull(self)) {
        return false;
    }
    history *past = &self->histories[sat];
    size_t place = iw_time_list_first_from(&past->points, point.time);
    iw_orbit_point *held = item_of_time(&past->points, place, point.time);
    if (held == NULL) {
        insert(self, &past->points, place, &point);
    } else if (compare_vectors(point.position_m, held->position_m) < 0) {
        *held = point;
    }
    past->is_prepared = false;
    return true;
}

/* Returns how many records are dropped. */
static size_t prune(history *past, iw_time now)
{
    size_t count_before = past->ephemerides.count + past->points.count;
    const iw_ephemeris *ephemerides = iw_time_list_gather(&past->ephemerides);
    size_t first = iw_time_list_first_from(&past->ephemerides, now - KEPT_FOR);
    size_t end = past->ephemerides.count;
    while (end - first > KEPT_MAX) {
        bool oldest_is_farther = now - ephemerides[first].time > ephemerides[end - 1].time - now;
        first += oldest_is_farther;
        end -= !oldest_is_farther;
    }
    iw_time_list_keep(&past->ephemerides, first, end);
    iw_time_list_keep(&past->points, iw_time_list_first_from(&past->points, now - KEPT_FOR),
                      past->points.count);
    size_t dropped_count = count_before - past->ephemerides.count - past->points.count;
    past->is_prepared = past->is_prepared && dropped_count == 0;
    return dropped_count;
}

void iw_orbit_store_prune(iw_orbit_store *self, iw_time now)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        self->record_count -= prune(&self->histories[sat], now);
    }
}

bool iw_orbit_store_is_overfull(const iw_orbit_store *self)
{
    return self->record_count > IW_ORBIT_RECORDS_MAX;
}

bool iw_orbit_store_is_empty(const iw_orbit_store *self)
{
    return !self->has_orbits;
}

static void choose(history *past)
{
    const iw_ephemeris *ephemerides = iw_time_list_gather(&past->ephemerides);
    bool *is_outvoted = iw_allocate(past->ephemerides.count, sizeof(bool));
    iw_ephemerides_vote(ephemerides, past->ephemerides.count, is_outvoted);
    choice *last = NULL;
    for (size_t index = 0; index < past->ephemerides.count; index++) {
        const iw_ephemeris *ephemeris = &ephemerides[index];
        if (is_outvoted[index]) {
            past->outvoted_count++;
        } else if (last != NULL && last->time == ephemeris->time) {
            last->healthy &= ephemeris->healthy;
        } else {
            size_t place = past->choices.count;
            iw_time_list_insert(&past->choices, place,
                                &(choice){ephemeris->time, ephemeris, ephemeris->healthy});
            last = iw_time_list_at(&past->choices, place);
        }
    }
    free(is_outvoted);
}

static void prepare(history *past)
{
    iw_time_list_keep(&past->choices, 0, 0);
    past->outvoted_count = 0;
    if (past->ephemerides.count > 0) {
        choose(past);
    }
    free(past->arc);
    past->arc = NULL;
    past->answer_time = INT64_MIN;
    past->is_prepared = true;
}

static history *prepared_history(iw_orbit_store *self, iw_sat sat)
{
    history *past = &self->histories[sat];
    if (!past->is_prepared) {
        prepare(past);
    }
    return past;
}

static const choice *nearest_choice(const history *past, iw_time time)
{
    if (past->choices.count == 0) {
        return NULL;
    }
    size_t next = iw_time_list_first_from(&past->choices, time);
    const choice *later = iw_time_list_at(&past->choices, next < past->choices.count ? next : next - 1);
    const choice *earlier = iw_time_list_at(&past->choices, next > 0 ? next - 1 : 0);
    return time - earlier->time <= later->time - time ? earlier : later;
}

static iw_vector glonass_position_m(history *past, const iw_ephemeris *ephemeris, iw_time time)
{
    if (past->arc == NULL) {
        past->arc = iw_allocate(1, sizeof *past->arc);
    }
    glonass_arc *arc = past->arc;
    iw_glonass_state *nodes = arc->nodes + NODES_EACH_SIDE;
    if (arc->ephemeris != ephemeris) {
        arc->ephemeris = ephemeris;
        arc->first = arc->last = 0;
        nodes[0] = ephemeris->glonass;
    }
    double age_s = iw_time_to_seconds(time - ephemeris->time);
    int node = (int)fmax(-NODES_EACH_SIDE, fmin(NODES_EACH_SIDE, age_s / IW_GLONASS_STEP_S));
    for (; arc->last < node; arc->last++) {
        nodes[arc->last + 1] = iw_glonass_advance(nodes[arc->last], IW_GLONASS_STEP_S);
    }
    for (; arc->first > node; arc->first--) {
        nodes[arc->first - 1] = iw_glonass_advance(nodes[arc->first], -IW_GLONASS_STEP_S);
    }
    return iw_glonass_advance(nodes[node], age_s - node * IW_GLONASS_STEP_S).position_m;
}

static iw_orbit_status compute(history *past, iw_system system, iw_time time, iw_vector *position_m)
{
    const choice *nearest = nearest_choice(past, time);
    bool is_fresh = nearest != NULL && llabs(time - nearest->time) <= iw_ephemeris_reach(system);
    if (is_fresh && !nearest->healthy) {
        return IW_ORBIT_UNHEALTHY;
    }
    size_t next = iw_time_list_first_from(&past->points, time);
    if (iw_precise_position(iw_time_list_gather(&past->points), past->points.count, next, time, position_m)) {
        return IW_ORBIT_OK;
    }
    if (!is_fresh) {
        return nearest != NULL || past->points.count > 0 ? IW_ORBIT_STALE : IW_ORBIT_MISSING;
    }
    *position_m = system == IW_GLONASS ? glonass_position_m(past, nearest->ephemeris, time)
                                       : iw_ephemeris_position_m(nearest->ephemeris, time);
    return IW_ORBIT_OK;
}

static iw_orbit_status locate(void *store, iw_sat sat, iw_time time, iw_vector *position_m)
{
    history *past = prepared_history(store, sat);
    if (past->answer_time != time) {
        past->answer_time = time;
        past->answer_status = compute(past, iw_sat_system(sat), time, &past->answer_m);
    }
    if (past->answer_status == IW_ORBIT_OK) {
        *position_m = past->answer_m;
    }
    return past->answer_status;
}

iw_orbit_source iw_orbit_store_source(iw_orbit_store *self)
{
    return (iw_orbit_source){locate, self};
}

const iw_ephemeris *iw_orbit_store_ephemeris(iw_orbit_store *self, iw_sat sat, iw_time time)
{
    const choice *nearest = nearest_choice(prepared_history(self, sat), time);
    return nearest != NULL ? nearest->ephemeris : NULL;
}

int iw_orbit_store_glonass_channel(iw_orbit_store *self, iw_sat sat, iw_time time)
{
    const iw_ephemeris *nearest = iw_orbit_store_ephemeris(self, sat, time);
    return nearest != NULL ? nearest->glonass_channel : IW_GLONASS_CHANNEL_UNKNOWN;
}

size_t iw_orbit_store_outvoted_count(iw_orbit_store *self, iw_sat sat)
{
    return prepared_history(self, sat)->outvoted_count;
}
