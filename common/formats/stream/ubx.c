/* u-blox: RXM-RAWX, RXM-SFRBX, and the position of NAV-PVT and NAV-POSECEF. */
#include "formats/stream/messages.h"

enum {
    NAV_POSECEF = 0x0101,
    NAV_PVT = 0x0107,
    RXM_RAW = 0x0210,
    RXM_SFRBX = 0x0213,
    RXM_RAWX = 0x0215,

    RAWX_HEADER_SIZE = 16,
    RAWX_SIGNAL_SIZE = 32,
    SIGNAL_ID_COUNT = 13,
    CODE_VALID = 1,
    PHASE_VALID = 2,
    HALF_CYCLE_BITS = 12,
    PHASE_SIGMA_INVALID = 15,
    WEEK_MAX = 8191,
    FIX_ERROR_MAX_CM = 3000,
};

/* RINEX codes by sigId. */
static const char *const CODES[IW_SYSTEM_COUNT][SIGNAL_ID_COUNT] = {
    [IW_BEIDOU] = {"2I", "2I", "7I", "7I", "6I", "1P", "1D", "5P", "5D", [10] = "6I"},
    [IW_GALILEO] = {"1C", "1B", [3] = "5I", "5Q", "7I", "7Q", [8] = "6B", "6C", "6A"},
    [IW_GPS] = {"1C", [3] = "2L", "2S", [6] = "5I", "5Q"},
    [IW_QZSS] = {"1C", "1Z", [4] = "2S", "2L", [8] = "5I", "5Q", [12] = "1E"},
    [IW_GLONASS] = {"1C", [2] = "2C"},
};

/* From gnssId and svId. */
static bool find_sat(const uint8_t ids[2], iw_sat *sat)
{
    static const char LETTERS[] = "GSECIJR";
    iw_system system = IW_GPS;
    return ids[0] < sizeof LETTERS - 1 && iw_system_from_letter(LETTERS[ids[0]], &system) &&
           iw_sat_make(system, ids[1], sat);
}

static void read_signal(iw_epoch_builder *builder, const uint8_t *at)
{
    int status = at[30];
    iw_measurement one = {.phase = iw_le_f64(at + 8),
                          .code_m = (status & CODE_VALID) != 0 ? iw_le_f64(at) : NAN,
                          .lock_s = iw_le_u16(at + 24) / 1e3,
                          .ambiguity = status & HALF_CYCLE_BITS};
    if ((status & PHASE_VALID) == 0 || (at[28] & 15) == PHASE_SIGMA_INVALID || at[22] >= SIGNAL_ID_COUNT ||
        !find_sat(at + 20, &one.sat)) {
        return;
    }
    one.code = CODES[iw_sat_system(one.sat)][at[22]];
    if (one.code != NULL) {
        iw_epoch_builder_set_channel(builder, one.sat, at[23] - 7);
        iw_epoch_builder_add(builder, &one);
    }
}

static bool decode_rawx(iw_messages *self, const uint8_t *body, size_t size)
{
    if (size < RAWX_HEADER_SIZE || size < RAWX_HEADER_SIZE + (size_t)body[11] * RAWX_SIGNAL_SIZE) {
        return false;
    }
    double week_second = iw_le_f64(body);
    uint32_t week = iw_le_u16(body + 8);
    if (!(week_second >= 0.0 && week_second <= iw_time_to_seconds(IW_WEEK)) || week > WEEK_MAX) {
        return false;
    }
    if (week == 0) { /* the receiver does not know the time yet */
        return true;
    }
    self->ubx_time = week * IW_WEEK + llround(week_second * 1e7) * 100; /* to 0.1 microseconds, as in RINEX */
    if (iw_messages_follow(self, IW_UBX)) {
        bool is_wanted = iw_epoch_builder_begin(self->builder, self->ubx_time);
        for (size_t index = 0; is_wanted && index < body[11]; index++) {
            read_signal(self->builder, body + RAWX_HEADER_SIZE + index * RAWX_SIGNAL_SIZE);
        }
        iw_epoch_builder_end(self->builder, false);
    }
    return true;
}

static bool decode_sfrbx(iw_messages *self, const uint8_t *body, size_t size)
{
    iw_sat sat = 0;
    if (size < 8 || size < 8 + 4 * (size_t)body[4]) {
        return false;
    }
    if (self->ubx_time == 0 || !find_sat(body, &sat) || body[2] >= SIGNAL_ID_COUNT) {
        return true;
    }
    /* Bands 5 and 6 carry other kinds of page. */
    const char *code = CODES[iw_sat_system(sat)][body[2]];
    return code == NULL || strchr("17", code[0]) == NULL ||
           iw_ubx_navigation_decode(self, sat, body + 8, body[4]);
}

static double signed_word(const uint8_t *bytes)
{
    return (int32_t)iw_le_u32(bytes);
}

static void decode_fix(iw_messages *self, int kind, const uint8_t *body, size_t size)
{
    if (kind == NAV_POSECEF && size >= 20 && iw_le_u32(body + 16) <= FIX_ERROR_MAX_CM) {
        iw_vector position_cm = {signed_word(body + 4), signed_word(body + 8), signed_word(body + 12)};
        iw_messages_give_position(self, IW_STREAM_FIX, iw_scaled(position_cm, 0.01));
    } else if (kind == NAV_PVT && size >= 44 && (body[21] & 1) != 0 &&
               iw_le_u32(body + 40) <= 10 * FIX_ERROR_MAX_CM) {
        iw_geodetic place = {.lat_deg = signed_word(body + 28) * 1e-7,
                             .lon_deg = signed_word(body + 24) * 1e-7,
                             .height_m = signed_word(body + 32) * 1e-3};
        iw_messages_give_position(self, IW_STREAM_FIX, iw_ecef_from_geodetic(place));
    }
}

bool iw_ubx_decode(iw_messages *self, const iw_frame *frame)
{
    const uint8_t *body = frame->bytes + 6;
    size_t size = frame->size - 8;
    int kind = frame->bytes[2] << 8 | frame->bytes[3];
    switch (kind) {
    case RXM_RAWX:
        return decode_rawx(self, body, size);
    case RXM_SFRBX:
        return decode_sfrbx(self, body, size);
    case RXM_RAW:
        self->counts.unused = "UBX RXM-RAW is single-frequency";
        return true;
    default:
        decode_fix(self, kind, body, size);
        return true;
    }
}
