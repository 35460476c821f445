/* Messages 1019 (GPS), 1020 (GLONASS), 1042 (BeiDou), 1044 (QZSS), 1045 and 1046 (Galileo). */
#include "base/memory.h"
#include "formats/stream/broadcast.h"
#include "formats/stream/messages.h"

enum {
    GLONASS_MESSAGE = 1020,
};

typedef struct {
    int number;
    iw_system system;
    size_t number_width, week_position, week_width;
    int64_t first_week; /* the GPS week in which the system's own count starts */
    iw_broadcast_layout layout;
} kepler_message;

#define GALILEO_LAYOUT 134, 150, 166, 198, 214, 246, 262, 294, 308, 324, 356, 372, 404, 420, 452, 48

// clang-format off
static const kepler_message MESSAGES[] = {
    {1019, IW_GPS, 6, 18, 10, 0,
     {128, 144, 160, 192, 208, 240, 256, 288, 304, 320, 352, 368, 400, 416, 448, 34, 480, 6}},
    {1042, IW_BEIDOU, 6, 18, 13, 1356,
     {133, 151, 167, 199, 217, 249, 267, 299, 316, 334, 366, 384, 416, 434, 466, 35, 510, 1}},
    {1044, IW_QZSS, 4, 446, 10, 0,
     {86, 102, 118, 150, 166, 198, 214, 246, 262, 278, 310, 326, 358, 374, 406, 430, 460, 6}},
    {1045, IW_GALILEO, 6, 18, 12, 1024, {GALILEO_LAYOUT, 486, 3}},
    {1046, IW_GALILEO, 6, 18, 12, 1024, {GALILEO_LAYOUT, 496, 6}},
};
// clang-format on

static const kepler_message *find_message(int number)
{
    for (size_t index = 0; index < IW_COUNT(MESSAGES); index++) {
        if (MESSAGES[index].number == number) {
            return &MESSAGES[index];
        }
    }
    return NULL;
}

bool iw_rtcm_is_ephemeris(int number)
{
    return number == GLONASS_MESSAGE || find_message(number) != NULL;
}

static bool decode_kepler(iw_messages *self, iw_bits *bits, const kepler_message *kind)
{
    iw_sat sat = 0;
    if (!iw_sat_make(kind->system, (int)iw_bits_unsigned(bits, kind->number_width), &sat) ||
        !iw_bits_have(iw_bits_at(bits, kind->layout.health), kind->layout.health_width)) {
        return false;
    }
    iw_time now = iw_rtcm_time_now(&self->rtcm_time);
    int64_t weeks =
        kind->first_week + iw_bits_unsigned(iw_bits_at(bits, kind->week_position), kind->week_width);
    int64_t cycle = INT64_C(1) << kind->week_width;
    int64_t weeks_behind = now / IW_WEEK - weeks;
    weeks += cycle * llround((double)weeks_behind / (double)cycle);
    iw_ephemeris ephemeris = iw_broadcast_read(*bits, &kind->layout, sat, weeks * IW_WEEK + IW_WEEK / 2);
    /* The week may be that of sending, so at the week's end it can be one off the ephemeris's own. */
    iw_time nearest = iw_time_nearest(ephemeris.time, IW_WEEK, now);
    bool is_at_week_end = llabs(iw_time_nearest(ephemeris.time, IW_WEEK, 0)) <= 4 * IW_HOUR;
    if (is_at_week_end && llabs(nearest - ephemeris.time) == IW_WEEK) {
        ephemeris.time = nearest;
    }
    if (!iw_messages_give_ephemeris(self, &ephemeris)) {
        return false;
    }
    self->counts.ephemeris_hint = ephemeris.time;
    return true;
}

/* GLONASS sends a sign and a magnitude. */
static double glonass_number(iw_bits *bits, size_t width, int power)
{
    double sign = iw_bits_unsigned(bits, 1) != 0 ? -1.0 : 1.0;
    return sign * ldexp((double)iw_bits_unsigned(bits, width - 1), power);
}

static void read_axis(iw_bits *bits, double *position_m, double *velocity_m_s, double *lunisolar_m_s2)
{
    *velocity_m_s = 1e3 * glonass_number(bits, 24, -20);
    *position_m = 1e3 * glonass_number(bits, 27, -11);
    *lunisolar_m_s2 = 1e3 * glonass_number(bits, 5, -30);
}

/* Noon in Moscow on the day NT, which counts from 1 in each four years from 1996; else `now`. */
static iw_time glonass_day(int64_t day_number, iw_time now)
{
    const iw_time start_of_1996 = 5839 * IW_DAY;
    iw_time noon =
        iw_time_nearest(start_of_1996 + (day_number - 1) * IW_DAY + 9 * IW_HOUR, 1461 * IW_DAY, now);
    return day_number > 0 && llabs(noon - now) < 6 * IW_DAY ? noon : now;
}

static bool decode_glonass(iw_messages *self, iw_bits *bits)
{
    iw_ephemeris ephemeris = {0};
    if (!iw_sat_make(IW_GLONASS, (int)iw_bits_unsigned(bits, 6), &ephemeris.sat)) {
        return false;
    }
    ephemeris.glonass_channel = (int)iw_bits_unsigned(bits, 5) - 7;
    ephemeris.healthy = iw_bits_unsigned(iw_bits_at(bits, 39), 1) == 0;
    iw_time time_of_day = iw_bits_unsigned(iw_bits_at(bits, 41), 7) * 15 * IW_MINUTE;
    iw_glonass_state *state = &ephemeris.glonass;
    read_axis(bits, &state->position_m.x, &state->velocity_m_s.x, &state->lunisolar_m_s2.x);
    read_axis(bits, &state->position_m.y, &state->velocity_m_s.y, &state->lunisolar_m_s2.y);
    read_axis(bits, &state->position_m.z, &state->velocity_m_s.z, &state->lunisolar_m_s2.z);
    int64_t day_number = iw_bits_unsigned(iw_bits_at(bits, 268), 11);
    ephemeris.time =
        iw_rtcm_time_of_glonass(time_of_day, glonass_day(day_number, iw_rtcm_time_now(&self->rtcm_time))) -
        self->rtcm_time.scales[IW_GLONASS].error;
    return iw_bits_have(bits, 0) && iw_messages_give_ephemeris(self, &ephemeris);
}

bool iw_rtcm_ephemeris_decode(iw_messages *self, iw_bits *bits, int number)
{
    return number == GLONASS_MESSAGE ? decode_glonass(self, bits)
                                     : decode_kepler(self, bits, find_message(number));
}
