/* The expected values are those of a service that was never stopped. */
#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "sbas/give.h"
#include "sbas/saved_state.h"
#include "sim/receivers.h"
#include "sim/storm.h"
#include "station/station.h"

#define START (1783 * IW_WEEK + 16 * IW_HOUR)
#define STEP (30 * IW_SECOND)

static const char *const PLACES[] = {"AAAA=38,-100,0", "BBBB=42,-96,0", "CCCC=36,-92,0", "DDDD=43,-104,0",
                                     "EEEE=34,-104,0"};

typedef struct {
    iw_sbas_settings settings;
    iw_places places;
    iw_constellation *sky;
    iw_storm_ionosphere ionosphere;
    iw_receivers *receivers;
    iw_station *stations[IW_COUNT(PLACES)];
    const iw_report *reports[IW_COUNT(PLACES)];
    iw_time time;
} network;

static network *network_new(iw_weather weather)
{
    network *self = iw_allocate(1, sizeof *self);
    iw_error error;
    assert_true(iw_sbas_settings_load(&self->settings, &error));
    for (size_t i = 0; i < IW_COUNT(PLACES); i++) {
        assert_true(iw_places_add_text(&self->places, PLACES[i], &error));
    }
    iw_random random = iw_random_start(1, 0);
    self->time = START;
    self->sky = iw_constellation_new((iw_constellation_size){.gps = IW_CONSTELLATION_GPS_NOMINAL}, 1);
    self->ionosphere = iw_storm_ionosphere_draw(weather, &self->places, START, &random);
    self->receivers = iw_receivers_new(&(iw_receivers_settings){
        self->sky, iw_storm_ionosphere_background(&self->ionosphere), .seed = 1, .noise_scale = 1.0});
    iw_orbit_source orbits = iw_constellation_orbits(self->sky);
    for (size_t i = 0; i < IW_COUNT(PLACES); i++) {
        const iw_place *place = &self->places.items[i];
        iw_receivers_add(self->receivers, place->position, STEP);
        self->stations[i] = iw_station_new(place->name, &place->position, &orbits);
    }
    return self;
}

static void network_destroy(network *self)
{
    for (size_t i = 0; i < IW_COUNT(PLACES); i++) {
        iw_station_destroy(self->stations[i]);
    }
    iw_receivers_destroy(self->receivers);
    iw_constellation_destroy(self->sky);
    iw_places_clear(&self->places);
    iw_sbas_settings_clear(&self->settings);
    free(self);
}

static void advance(network *self)
{
    do {
        self->time += STEP;
        for (size_t i = 0; i < IW_COUNT(PLACES); i++) {
            self->reports[i] =
                iw_station_process(self->stations[i], iw_receivers_observe(self->receivers, i, self->time));
        }
    } while (self->time % (5 * IW_MINUTE) != 0);
}

static const iw_grid_update *update_of(iw_sbas *sbas, const network *net)
{
    return iw_sbas_process(sbas, net->time, net->reports, IW_COUNT(PLACES));
}

static iw_sbas *restarted(iw_sbas *before, const network *net)
{
    json_t *saved = iw_sbas_save_state(before);
    char *text = json_dumps(saved, JSON_COMPACT);
    json_t *read = json_loads(text, 0, NULL);
    iw_sbas *after = iw_sbas_new(&net->settings);
    iw_error cause;
    iw_sbas_start_cautiously(after);
    assert_true(iw_sbas_restore_state(after, read, &cause));
    json_t *again = iw_sbas_save_state(after);
    assert_true(json_equal(saved, again));
    json_decref(again);
    json_decref(read);
    json_decref(saved);
    free(text);
    iw_sbas_destroy(before);
    return after;
}

static void restarts_change_nothing_through_a_storm(void **state)
{
    (void)state;
    network *net = network_new(IW_WEATHER_EXTREME);
    iw_sbas *steady = iw_sbas_new(&net->settings);
    iw_sbas *crashing = iw_sbas_new(&net->settings);
    bool stormed = false;
    for (int count = 1; count <= 96; count++) {
        advance(net);
        const iw_grid_update *expected = update_of(steady, net);
        const iw_grid_update *actual = update_of(crashing, net);
        assert_true(actual->esd == expected->esd && actual->msd == expected->msd);
        assert_true(actual->iodi == expected->iodi && actual->count == expected->count);
        assert_near(actual->idi_s, expected->idi_s, 1e-3 * expected->idi_s);
        for (size_t i = 0; i < actual->count; i++) {
            assert_int_equal(actual->points[i].givei, expected->points[i].givei);
        }
        stormed |= actual->msd == IW_STORM_STORM;
        crashing = count % 5 == 0 ? restarted(crashing, net) : crashing;
    }
    assert_true(stormed);
    iw_sbas_destroy(steady);
    iw_sbas_destroy(crashing);
    network_destroy(net);
}

static void no_state_or_a_stale_one_starts_as_after_a_storm(void **state)
{
    (void)state;
    network *net = network_new(IW_WEATHER_QUIET);
    iw_sbas *sbas = iw_sbas_new(&net->settings);
    iw_sbas_start_cautiously(sbas);
    const iw_grid_update *update = NULL;
    do {
        advance(net);
        update = update_of(sbas, net);
        for (size_t i = 0; i < update->count && iw_storm_is_tripped(update->esd); i++) {
            assert_true(update->points[i].givei >= IW_GIVEI_MAX);
        }
    } while (update->esd != IW_STORM_NOMINAL && net->time < START + IW_DAY);
    assert_in_range(net->time - START, 8 * IW_HOUR, 12 * IW_HOUR);

    sbas = restarted(sbas, net);
    net->time += IW_HOUR;
    advance(net);
    update = update_of(sbas, net);
    assert_true(iw_storm_is_tripped(update->esd) && iw_storm_is_tripped(update->msd) &&
                update->points[0].tripped);
    iw_sbas_destroy(sbas);
    network_destroy(net);
}

static void a_damaged_or_newer_state_is_refused(void **state)
{
    (void)state;
    network *net = network_new(IW_WEATHER_QUIET);
    iw_sbas *sbas = iw_sbas_new(&net->settings);
    iw_sbas *fresh = iw_sbas_new(&net->settings);
    advance(net);
    update_of(sbas, net);
    json_t *saved = iw_sbas_save_state(sbas);
    iw_error cause;
    for (void *item = json_object_iter(saved); item != NULL; item = json_object_iter_next(saved, item)) {
        json_t *damaged = json_copy(saved);
        json_object_set_new(damaged, json_object_iter_key(item), json_string("?"));
        assert_false(iw_sbas_restore_state(fresh, damaged, &cause));
        json_decref(damaged);
    }
    json_object_set_new(saved, "version", json_integer(2));
    assert_false(iw_sbas_restore_state(fresh, saved, &cause));
    assert_non_null(strstr(cause.message, "newer"));
    assert_int_equal(iw_grid_mask(iw_sbas_grid(fresh))->count, 0);
    json_decref(saved);
    iw_sbas_destroy(fresh);
    iw_sbas_destroy(sbas);
    network_destroy(net);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(restarts_change_nothing_through_a_storm),
        cmocka_unit_test(no_state_or_a_stale_one_starts_as_after_a_storm),
        cmocka_unit_test(a_damaged_or_newer_state_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
