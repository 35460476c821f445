#include "gnss/orbit_store.h"

#include <string.h>

#include "base/memory.h"
#include "gnss/ephemeris_vote.h"
#include "gnss/signal.h"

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
    iw_ephemeris *ephemerides;
    size_t ephemeris_count, ephemeris_capacity;
    iw_orbit_point *points;
    size_t point_count, point_capacity;

    bool is_prepared; /* what follows is derived from what precedes */
    choice *choices;
    size_t choice_count, choice_capacity, outvoted_count;
    glonass_arc *arc;
    iw_time answer_time;
    iw_orbit_status answer_status;
    iw_vector answer_m;
} history;

struct iw_orbit_store {
    bool has_orbits;
    history histories[IW_SAT_COUNT];
};

iw_orbit_store *iw_orbit_store_new(void)
{
    return iw_allocate(1, sizeof(iw_orbit_store));
}

void iw_orbit_store_destroy(iw_orbit_store *self)
{
    for (size_t sat = 0; self != NULL && sat < IW_SAT_COUNT; sat++) {
        free(self->histories[sat].ephemerides);
        free(self->histories[sat].points);
        free(self->histories[sat].choices);
        free(self->histories[sat].arc);
    }
    free(self);
}

/* The index of the first item that is not before `time`. Each item begins with its time. */
static size_t first_from(const void *items, size_t count, size_t item_size, iw_time time)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (*(const iw_time *)((const char *)items + middle * item_size) < time) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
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

/* Only those of the same health count, so that no flood can shut out a warning. */
static size_t count_contemporaries(const history *past, size_t first, const iw_ephemeris *ephemeris)
{
    size_t count = 0;
    for (; first < past->ephemeris_count && past->ephemerides[first].time == ephemeris->time; first++) {
        count += past->ephemerides[first].healthy == ephemeris->healthy;
    }
    return count;
}

bool iw_orbit_store_add_ephemeris(iw_orbit_store *self, const iw_ephemeris *ephemeris)
{
    if (!iw_ephemeris_is_plausible(ephemeris)) {
        return false;
    }
    history *past = &self->histories[ephemeris->sat];
    size_t count = past->ephemeris_count;
    size_t place = first_from(past->ephemerides, count, sizeof *ephemeris, ephemeris->time);
    if (count_contemporaries(past, place, ephemeris) >= IW_CONTEMPORARIES_MAX) {
        return false;
    }
    for (; place < count && past->ephemerides[place].time == ephemeris->time; place++) {
        int order = compare_contemporaries(ephemeris, &past->ephemerides[place]);
        if (order == 0) {
            return true;
        }
        if (order < 0) {
            break;
        }
    }
    past->ephemerides =
        iw_reserve(past->ephemerides, &past->ephemeris_capacity, count + 1, sizeof *ephemeris);
    memmove(past->ephemerides + place + 1, past->ephemerides + place, (count - place) * sizeof *ephemeris);
    past->ephemerides[place] = *ephemeris;
    past->ephemeris_count++;
    past->is_prepared = false;
    self->has_orbits = true;
    return true;
}

bool iw_orbit_store_add_point(iw_orbit_store *self, iw_sat sat, iw_orbit_point point)
{
    if (!iw_orbit_radius_is_plausible(point.position_m)) {
        return false;
    }
    history *past = &self->histories[sat];
    size_t count = past->point_count;
    size_t place = first_from(past->points, count, sizeof point, point.time);
    if (place == count || past->points[place].time != point.time) {
        past->points = iw_reserve(past->points, &past->point_capacity, count + 1, sizeof point);
        memmove(past->points + place + 1, past->points + place, (count - place) * sizeof point);
        past->points[place] = point;
        past->point_count++;
    } else if (compare_vectors(point.position_m, past->points[place].position_m) < 0) {
        past->points[place] = point;
    }
    past->is_prepared = false;
    self->has_orbits = true;
    return true;
}

static void prune(history *past, iw_time now)
{
    size_t first = first_from(past->ephemerides, past->ephemeris_count, sizeof(iw_ephemeris), now - KEPT_FOR);
    size_t end = past->ephemeris_count;
    while (end - first > KEPT_MAX) {
        bool oldest_is_farther = now - past->ephemerides[first].time > past->ephemerides[end - 1].time - now;
        first += oldest_is_farther;
        end -= !oldest_is_farther;
    }
    if (end - first < past->ephemeris_count) {
        past->ephemeris_count = end - first;
        memmove(past->ephemerides, past->ephemerides + first, past->ephemeris_count * sizeof(iw_ephemeris));
        past->is_prepared = false;
    }
    first = first_from(past->points, past->point_count, sizeof(iw_orbit_point), now - KEPT_FOR);
    if (first > 0) {
        past->point_count -= first;
        memmove(past->points, past->points + first, past->point_count * sizeof(iw_orbit_point));
        past->is_prepared = false;
    }
}

void iw_orbit_store_prune(iw_orbit_store *self, iw_time now)
{
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        prune(&self->histories[sat], now);
    }
}

bool iw_orbit_store_is_empty(const iw_orbit_store *self)
{
    return !self->has_orbits;
}

static void choose(history *past)
{
    past->choices = iw_reserve(past->choices, &past->choice_capacity, past->ephemeris_count, sizeof(choice));
    bool *is_outvoted = iw_allocate(past->ephemeris_count, sizeof(bool));
    iw_ephemerides_vote(past->ephemerides, past->ephemeris_count, is_outvoted);
    size_t count = 0;
    for (size_t index = 0; index < past->ephemeris_count; index++) {
        const iw_ephemeris *ephemeris = &past->ephemerides[index];
        if (is_outvoted[index]) {
            past->outvoted_count++;
        } else if (count > 0 && past->choices[count - 1].time == ephemeris->time) {
            past->choices[count - 1].healthy &= ephemeris->healthy;
        } else {
            past->choices[count++] = (choice){ephemeris->time, ephemeris, ephemeris->healthy};
        }
    }
    free(is_outvoted);
    past->choice_count = count;
}

static void prepare(history *past)
{
    past->choice_count = past->outvoted_count = 0;
    if (past->ephemeris_count > 0) {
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
    if (past->choice_count == 0) {
        return NULL;
    }
    size_t next = first_from(past->choices, past->choice_count, sizeof(choice), time);
    const choice *later = &past->choices[next < past->choice_count ? next : next - 1];
    const choice *earlier = &past->choices[next > 0 ? next - 1 : 0];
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
    size_t next = first_from(past->points, past->point_count, sizeof(iw_orbit_point), time);
    if (iw_precise_position(past->points, past->point_count, next, time, position_m)) {
        return IW_ORBIT_OK;
    }
    if (!is_fresh) {
        return nearest != NULL || past->point_count > 0 ? IW_ORBIT_STALE : IW_ORBIT_MISSING;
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
