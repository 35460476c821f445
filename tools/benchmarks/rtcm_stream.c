/* Writes a simulated receiver's RTCM 3 to standard output: MSM7 of GPS and Galileo, their ephemerides, and
 * the position. It feeds agent_footprint.py and the tests of live input. */
#include <stdio.h>

#include "base/options.h"
#include "formats/stream/framer.h"
#include "gnss/place.h"
#include "gnss/signal.h"
#include "sim/receivers.h"

#define LIGHT_MILLISECOND_M (IW_LIGHT_SPEED_M_S / 1e3)

enum {
    HEADER_BITS = 24,
    MSM_SATS_MAX = 32,
    GALILEO_FIRST_WEEK = 1024,
    LOCK_LONGEST = 704,
};

typedef struct {
    uint8_t bytes[1029];
    size_t position;
} frame;

static void put(frame *self, size_t width, int64_t value)
{
    for (size_t bit = width; bit-- > 0; self->position++) {
        uint64_t is_set = bit < 64 ? (uint64_t)value >> bit & 1 : 0;
        self->bytes[self->position / 8] |= (uint8_t)(is_set << (7 - self->position % 8));
    }
}

static frame begin(int number)
{
    frame self = {{0xd3}, HEADER_BITS};
    put(&self, 12, number);
    return self;
}

static void finish(frame *self)
{
    size_t size = (self->position + 7) / 8;
    self->position = 14;
    put(self, 10, (int64_t)size - HEADER_BITS / 8);
    self->position = 8 * size;
    put(self, 24, iw_crc24q(self->bytes, size));
    fwrite(self->bytes, 1, size + 3, stdout);
}

static void write_position(iw_geodetic position)
{
    iw_vector at_m = iw_ecef_from_geodetic(position);
    frame out = begin(1005);
    put(&out, 22, 0);
    put(&out, 38, llround(at_m.x * 1e4));
    put(&out, 2, 0);
    put(&out, 38, llround(at_m.y * 1e4));
    put(&out, 2, 0);
    put(&out, 38, llround(at_m.z * 1e4));
    finish(&out);
}

static int64_t semicircles(double angle_rad)
{
    return llround(ldexp(remainder(angle_rad, 2.0 * M_PI) / M_PI, 31));
}

/* 1019 or 1046, of a circular orbit. Galileo's are renewed every ten minutes, as the real ones are. */
static void write_ephemeris(const iw_sim_satellite *satellite, iw_time time)
{
    bool is_gps = iw_sat_system(satellite->sat) == IW_GPS;
    iw_time reference = time - time % (is_gps ? 2 * IW_HOUR : 10 * IW_MINUTE);
    double time_s = iw_time_to_seconds(reference);
    int64_t week_second = reference % IW_WEEK / IW_SECOND;
    frame out = begin(is_gps ? 1019 : 1046);
    put(&out, 6, iw_sat_number(satellite->sat));
    put(&out, is_gps ? 10 : 12, reference / IW_WEEK - (is_gps ? 0 : GALILEO_FIRST_WEEK));
    put(&out, is_gps ? 132 : 136, 0);
    put(&out, 32, semicircles(satellite->anomaly_rad + satellite->motion_rad_s * time_s));
    put(&out, 64, 0);
    put(&out, 32, llround(ldexp(sqrt(satellite->radius_m), 19)));
    put(&out, is_gps ? 16 : 14, week_second / (is_gps ? 16 : 60));
    put(&out, 16, 0);
    put(&out, 32,
        semicircles(satellite->node_rad - satellite->earth_rate_rad_s * (time_s - (double)week_second)));
    put(&out, 16, 0);
    put(&out, 32, semicircles(satellite->inclination_rad));
    put(&out, is_gps ? 88 : 100, 0);
    finish(&out);
}

static double rough_ms(const iw_observation *observation)
{
    return round(observation->signals[0].code_m / LIGHT_MILLISECOND_M * 1024.0) / 1024.0;
}

/* The simulated phases have arbitrary ambiguities, which must be cut down to fit beside the code. */
static double phase_ms(const iw_observation *observation, size_t band)
{
    static double ambiguities[IW_SAT_COUNT][2];
    const double lead_max_cycles = 2000.0;
    const iw_signal *signal = &observation->signals[band];
    double *ambiguity = &ambiguities[observation->sat][band];
    double lead = signal->phase_cycles - signal->code_m * signal->frequency_hz / IW_LIGHT_SPEED_M_S;
    *ambiguity = fabs(lead - *ambiguity) > lead_max_cycles ? round(lead) : *ambiguity;
    return 1e3 * (signal->phase_cycles - *ambiguity) / signal->frequency_hz;
}

static void put_cells(frame *out, const iw_observation *const *rows, size_t count)
{
    for (size_t cell = 0; cell < 2 * count; cell++) {
        double code_ms = rows[cell / 2]->signals[cell % 2].code_m / LIGHT_MILLISECOND_M;
        put(out, 20, llround(ldexp(code_ms - rough_ms(rows[cell / 2]), 29)));
    }
    for (size_t cell = 0; cell < 2 * count; cell++) {
        put(out, 24, llround(ldexp(phase_ms(rows[cell / 2], cell % 2) - rough_ms(rows[cell / 2]), 31)));
    }
    for (size_t cell = 0; cell < 2 * count; cell++) {
        put(out, 10, rows[cell / 2]->signals[cell % 2].lost_lock ? 0 : LOCK_LONGEST);
    }
    put(out, 2 * count * (1 + 10 + 15), 0);
}

static void write_msm7(const iw_epoch *epoch, iw_system system)
{
    const iw_observation *rows[MSM_SATS_MAX];
    size_t count = 0;
    uint64_t sat_mask = 0;
    for (const iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        if (iw_sat_system(one->sat) == system && one->signal_count == 2 && count < MSM_SATS_MAX) {
            rows[count++] = one;
            sat_mask |= UINT64_C(1) << (64 - iw_sat_number(one->sat));
        }
    }
    frame out = begin(system == IW_GPS ? 1077 : 1097);
    put(&out, 12, 0);
    put(&out, 30, epoch->time % IW_WEEK / (IW_SECOND / 1000));
    put(&out, 1, system == IW_GPS); /* more follows */
    put(&out, 18, 0);
    put(&out, 64, (int64_t)sat_mask);
    put(&out, 32,
        INT64_C(1) << (32 - 2) | INT64_C(1) << (32 - (system == IW_GPS ? 10 : 23))); /* 1C; 2W or 5Q */
    put(&out, 2 * count, -1);
    for (size_t row = 0; row < count; row++) {
        put(&out, 8, (int64_t)rough_ms(rows[row]));
    }
    put(&out, 4 * count, 0);
    for (size_t row = 0; row < count; row++) {
        put(&out, 10, llround(rough_ms(rows[row]) * 1024.0));
    }
    put(&out, 14 * count, 0);
    put_cells(&out, rows, count);
    finish(&out);
}

static void write_stream(iw_geodetic position, iw_time start, long seconds)
{
    iw_constellation *sky = iw_constellation_new(
        (iw_constellation_size){IW_CONSTELLATION_GPS_MAX, IW_CONSTELLATION_GALILEO_MAX, 0}, 1);
    iw_random random = iw_random_start(1, 0);
    iw_quiet_ionosphere quiet = iw_quiet_ionosphere_draw(position, start, &random);
    iw_receivers *receiver =
        iw_receivers_new(&(iw_receivers_settings){.constellation = sky,
                                                  .background = iw_quiet_ionosphere_background(&quiet),
                                                  .seed = 1,
                                                  .noise_scale = 1.0});
    iw_receivers_add(receiver, position, IW_SECOND);
    for (long second = 0; second < seconds; second++) {
        iw_time time = start + second * IW_SECOND;
        if (second % 10 == 0) {
            write_position(position);
        }
        for (size_t index = 0; second % 60 == 0 && index < sky->count; index++) {
            write_ephemeris(&sky->satellites[index], time);
        }
        const iw_epoch *epoch = iw_receivers_observe(receiver, 0, time);
        write_msm7(epoch, IW_GPS);
        write_msm7(epoch, IW_GALILEO);
    }
    iw_receivers_destroy(receiver);
    iw_constellation_destroy(sky);
}

int main(int argc, char **argv)
{
    const char *start_text = "2024-01-10";
    long seconds = 60;
    const iw_option options[] = {
        {"start", "TIME", "in GPS time (default: 2024-01-10)", .text = &start_text},
        {"seconds", "N", "of data, at 1 Hz (default: 60)", .integer = &seconds, .minimum = 1, .maximum = 1e8},
        {0},
    };
    const iw_usage usage = {.synopsis = "benchmark_rtcm_stream [OPTION]...",
                            .description = "Writes the RTCM 3 of a simulated receiver at the station POLI.",
                            .tables = {options}};
    iw_operands none;
    int status = IW_EXIT_OK;
    iw_time start = 0;
    if (!iw_options_parse(&usage, argc, argv, &none, &status)) {
        return status;
    }
    if (!iw_time_parse(start_text, &start) || start % IW_SECOND != 0) {
        return iw_exit_usage(&usage, "--start takes a time like 2024-01-10T12:00:00");
    }
    write_stream((iw_geodetic){.lat_deg = -23.555645, .lon_deg = -46.730313, .height_m = 730.6}, start,
                 seconds);
    return fflush(stdout) == 0 ? IW_EXIT_OK : IW_EXIT_FAILURE;
}
