/* Seeded: whatever is written is read back. */
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "formats/ems.h"
#include "gnss/signal.h"
#include "sample_files.h"
#include "sim/rinex_writer.h"

enum {
    EPOCH_COUNT = 40,
};

static const iw_time START = 2296 * IW_WEEK;

/* Of any length and either sign that F14.3 can hold, and never zero, which means absent. */
static double any_value(iw_random *random)
{
    double thousandths = floor(pow(10.0, iw_random_uniform(random, 0.0, 13.0)));
    return (thousandths < 1e12 && iw_random_bits(random) % 4 == 0 ? -thousandths : thousandths) / 1e3;
}

static void draw_epoch(iw_random *random, iw_time time, iw_epoch *epoch)
{
    *epoch = (iw_epoch){.time = time};
    for (int sat = 0; sat < IW_SAT_COUNT; sat += 1 + (int)(iw_random_bits(random) % 40)) {
        iw_observation *one = &epoch->observations[epoch->count++];
        iw_system system = iw_sat_system((iw_sat)sat);
        *one = (iw_observation){.sat = (iw_sat)sat, .signal_count = 2};
        for (size_t index = 0; index < 2; index++) {
            char band = (char)(index == 0 ? '1' : system == IW_GLONASS ? '2' : '5');
            one->signals[index] = (iw_signal){.name = {'L', band, 'P'},
                                              .code_name = {'C', band, 'P'},
                                              .lost_lock = iw_random_bits(random) % 8 == 0,
                                              .frequency_hz = iw_band_frequency_hz(system, band - '0', 1),
                                              .phase_cycles = any_value(random),
                                              .code_m = any_value(random)};
        }
    }
}

static void assert_same_epoch(const iw_epoch *read, const iw_epoch *written)
{
    assert_int_equal(read->time, written->time);
    assert_int_equal(read->count, written->count);
    for (size_t place = 0; place < read->count; place++) {
        assert_int_equal(read->observations[place].sat, written->observations[place].sat);
        assert_int_equal(read->observations[place].signal_count, 2);
        for (size_t index = 0; index < 2; index++) {
            const iw_signal *got = &read->observations[place].signals[index];
            const iw_signal *put = &written->observations[place].signals[index];
            assert_string_equal(got->name, put->name);
            assert_near(got->phase_cycles, put->phase_cycles, 0.0);
            assert_near(got->code_m, put->code_m, 0.0);
            assert_near(got->frequency_hz, put->frequency_hz, 0.0);
            assert_int_equal(got->lost_lock, put->lost_lock);
        }
    }
}

static void rinex_gives_back_every_digit(void **state)
{
    (void)state;
    iw_epoch *epochs = iw_allocate(EPOCH_COUNT, sizeof *epochs);
    for (uint64_t seed = 1; seed <= 10; seed++) {
        iw_random random = iw_random_start(seed, 0);
        iw_rinex_layout layout = {0};
        for (iw_time index = 0; index < EPOCH_COUNT; index++) {
            draw_epoch(&random, START + index * (iw_time)seed * IW_SECOND, &epochs[index]);
            iw_rinex_layout_include(&layout, &epochs[index]);
        }
        FILE *stream = fopen("poli.rnx", "w");
        iw_rinex_write_header(stream, &layout, "POLI", (iw_geodetic){0}, "random numbers");
        for (size_t index = 0; index < EPOCH_COUNT; index++) {
            iw_rinex_write_epoch(stream, &layout, &epochs[index]);
        }
        fclose(stream);
        iw_dataset *dataset = sample_open(NULL);
        iw_epoch_reader *reader = iw_epoch_reader_new(dataset, 0);
        iw_error error;
        for (size_t index = 0; index < EPOCH_COUNT; index++) {
            const iw_epoch *epoch = NULL;
            assert_int_equal(iw_epoch_reader_next(reader, &epoch, &error), IW_READ_OK);
            assert_same_epoch(epoch, &epochs[index]);
        }
        iw_epoch_reader_destroy(reader);
        iw_dataset_destroy(dataset);
    }
    free(epochs);
}

static void navigation_gives_back_the_orbits(void **state)
{
    (void)state;
    sample_write("poli.rnx", SAMPLE_HEADER "> 2024 01 07 00 00  0.0000000  0  1\nG01[1.5][2.5]\n");
    for (uint64_t seed = 1; seed <= 5; seed++) {
        iw_random random = iw_random_start(seed, 0);
        iw_constellation *sky =
            iw_constellation_new((iw_constellation_size){.gps = 31, .galileo = 24, .beidou = 24}, seed);
        /* Across the end of a week. */
        iw_time start = START + (iw_time)iw_random_uniform(&random, 0.0, 500.0) * IW_WEEK - 2 * IW_HOUR;
        FILE *stream = fopen("orbits.rnx", "w");
        iw_rinex_write_navigation(stream, sky, start, start + 4 * IW_HOUR);
        fclose(stream);
        iw_dataset *dataset = sample_open(NULL);
        iw_orbit_source orbits = iw_dataset_orbits(dataset);
        for (const iw_sim_satellite *one = sky->satellites; one < sky->satellites + sky->count; one++) {
            iw_time time = start + iw_time_from_seconds(iw_random_uniform(&random, 0.0, 4 * 3600.0));
            iw_vector position_m;
            assert_int_equal(orbits.locate(orbits.context, one->sat, time, &position_m), IW_ORBIT_OK);
            assert_near(iw_length(iw_difference(position_m, iw_sim_satellite_position_m(one, time))), 0.0,
                        0.01);
        }
        iw_dataset_destroy(dataset);
        iw_constellation_destroy(sky);
    }
}

static iw_ems_record draw_record(uint64_t number)
{
    iw_random random = iw_random_start(1, number);
    iw_ems_record record = {.time = (iw_time)iw_random_uniform(&random, 0.0, 3e9) * IW_SECOND,
                            .prn = 120 + (int)(number % 39)};
    for (size_t index = 0; index + 1 < IW_SBAS_FRAME_SIZE; index++) {
        record.frame.bytes[index] = (uint8_t)iw_random_bits(&random);
    }
    iw_sbas_frame_seal(&record.frame, record.time - IW_SECOND);
    return record;
}

static void a_log_of_sbas_messages_gives_back_every_bit(void **state)
{
    (void)state;
    const uint64_t count = 1000;
    FILE *stream = fopen("log.ems", "w");
    for (uint64_t number = 0; number < count; number++) {
        iw_ems_record record = draw_record(number);
        iw_ems_write(stream, &record);
    }
    fclose(stream);
    iw_error error;
    iw_input *input = iw_input_open("log.ems", &error);
    size_t damaged_count = 0;
    for (uint64_t number = 0; number < count; number++) {
        iw_ems_record written = draw_record(number);
        iw_ems_record read;
        assert_int_equal(iw_ems_read(input, &read, &damaged_count, &error), IW_READ_OK);
        assert_int_equal(read.time, written.time);
        assert_int_equal(read.prn, written.prn);
        assert_memory_equal(read.frame.bytes, written.frame.bytes, IW_SBAS_FRAME_SIZE);
    }
    iw_input_destroy(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sample_test(rinex_gives_back_every_digit),
        sample_test(navigation_gives_back_the_orbits),
        sample_test(a_log_of_sbas_messages_gives_back_every_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
