/* Septentrio: MeasEpoch, the decoded navigation blocks, and the position of PVTCartesian and PVTGeodetic. */
#include "base/memory.h"
#include "formats/stream/messages.h"
#include "gnss/signal.h"

enum {
    GAL_NAV = 4002,
    GLO_NAV = 4004,
    PVT_CARTESIAN = 4006,
    PVT_GEODETIC = 4007,
    MEAS_EPOCH = 4027,
    BDS_NAV = 4081,
    QZS_NAV = 4095,
    MEAS3_RANGES = 4109,
    GPS_NAV = 5891,

    HEADER_SIZE = 20,
    MASTER_SIZE = 20,
    SLAVE_SIZE = 12,
    E6B_USED = 0x40,
    SCRAMBLED = 0x80,
    HALF_CYCLE = 4,
    EXTENDED_SIGNAL = 31,
    LOCK_MAX_S = 254, /* that a slave sub-block can hold; a signal may move between the two kinds */
    WEEK_MAX = 8191,
};

/* RINEX system and code by signal number. */
static const char *const SIGNALS[] = {"G1C", "G1W",        "G2W",        "G2L",        "G5Q",        "G1L",
                                      "J1C", "J2L",        "R1C",        "R1P",        "R2P",        "R2C",
                                      "R3Q", "C1P",        "C5P",        [17] = "E1C", [19] = "E6C", "E5Q",
                                      "E7Q", "E8Q",        [26] = "J5Q", "J6L",        "C2I",        "C7I",
                                      "C6I", [32] = "J1L", "J1Z",        "C7D",        [38] = "J1E", "J5P"};

static bool find_sat(int svid, iw_sat *sat)
{
    static const struct {
        int first, last, first_number;
        iw_system system;
    } RANGES[] = {{1, 37, 1, IW_GPS},       {38, 61, 1, IW_GLONASS},  {63, 68, 25, IW_GLONASS},
                  {71, 106, 1, IW_GALILEO}, {141, 180, 1, IW_BEIDOU}, {181, 190, 1, IW_QZSS},
                  {223, 245, 41, IW_BEIDOU}};
    for (size_t index = 0; index < IW_COUNT(RANGES); index++) {
        if (svid >= RANGES[index].first && svid <= RANGES[index].last) {
            return iw_sat_make(RANGES[index].system, svid - RANGES[index].first + RANGES[index].first_number,
                               sat);
        }
    }
    return false;
}

/* What the two kinds of sub-block have in common. */
typedef struct {
    int type, info;
    double code_m;
    uint32_t carrier_low, lock_s;
    uint8_t carrier_high;
} sub_block;

static void add_signal(iw_epoch_builder *builder, iw_sat sat, int flags, const sub_block *block)
{
    size_t number =
        (size_t)((block->type & 31) == EXTENDED_SIGNAL ? 32 + (block->info >> 3) : block->type & 31);
    const char *name = number < IW_COUNT(SIGNALS) ? SIGNALS[number] : NULL;
    bool is_main_antenna = block->type >> 5 == 0;
    bool has_phase = block->carrier_high != 0x80 || block->carrier_low != 0;
    if (name == NULL || name[0] != iw_system_letter(iw_sat_system(sat)) || !is_main_antenna || !has_phase) {
        return;
    }
    double frequency_hz =
        iw_band_frequency_hz(iw_sat_system(sat), name[1] - '0', iw_epoch_builder_channel(builder, sat));
    double lead_cycles = ((int8_t)block->carrier_high * 65536.0 + block->carrier_low) / 1e3;
    iw_measurement one = {.sat = sat,
                          .code = strcmp(name, "E6C") == 0 && (flags & E6B_USED) != 0 ? "6B" : name + 1,
                          .phase = block->code_m * frequency_hz / IW_LIGHT_SPEED_M_S + lead_cycles,
                          .code_m = block->code_m,
                          .lock_s = fmin(block->lock_s, LOCK_MAX_S),
                          .ambiguity = block->info & HALF_CYCLE};
    if (frequency_hz > 0.0) {
        iw_epoch_builder_add(builder, &one);
    }
}

static void read_channel(iw_epoch_builder *builder, const uint8_t *header, const uint8_t *at)
{
    iw_sat sat = 0;
    double code_m = ((at[3] & 15) * 4294967296.0 + iw_le_u32(at + 4)) / 1e3;
    if (code_m == 0.0 || !find_sat(at[2], &sat)) {
        return;
    }
    if ((at[1] & 31) >= 8 && (at[1] & 31) <= 11) {
        iw_epoch_builder_set_channel(builder, sat, (at[18] >> 3) - 8);
    }
    add_signal(builder, sat, header[17],
               &(sub_block){at[1], at[18], code_m, iw_le_u16(at + 12), iw_le_u16(at + 16), at[14]});
    const uint8_t *slave = at + header[15];
    for (int count = at[19]; count > 0; count--, slave += header[16]) {
        const int32_t invalid_mm = -4 * 65536;
        int32_t offset_mm = (((slave[3] & 7) ^ 4) - 4) * 65536 + (int32_t)iw_le_u16(slave + 6);
        if (offset_mm != invalid_mm) {
            add_signal(builder, sat, header[17],
                       &(sub_block){slave[0], slave[5], code_m + offset_mm / 1e3, iw_le_u16(slave + 8),
                                    slave[1], slave[4]});
        }
    }
}

static bool read_channels(iw_epoch_builder *builder, const iw_frame *frame)
{
    const uint8_t *header = frame->bytes;
    size_t start = HEADER_SIZE;
    for (int count = header[14]; count > 0; count--) {
        if (header[15] < MASTER_SIZE || header[16] < SLAVE_SIZE || start + header[15] > frame->size) {
            return false;
        }
        size_t end = start + header[15] + (size_t)header[start + 19] * header[16];
        if (end > frame->size) {
            return false;
        }
        read_channel(builder, header, header + start);
        start = end;
    }
    return true;
}

static bool decode_measurements(iw_messages *self, const iw_frame *frame, iw_time time)
{
    if ((frame->bytes[17] & SCRAMBLED) != 0) {
        self->counts.unused =
            "SBF MeasEpoch is scrambled, as the receiver lacks the permission to give measurements";
        return true;
    }
    if (!iw_messages_follow(self, IW_SBF)) {
        return true;
    }
    bool is_sound = !iw_epoch_builder_begin(self->builder, time) || read_channels(self->builder, frame);
    iw_epoch_builder_end(self->builder, false);
    return is_sound;
}

static void decode_fix(iw_messages *self, const iw_frame *frame, bool is_geodetic)
{
    const uint8_t *at = frame->bytes;
    if (frame->size < 40 || (at[14] & 15) == 0 || at[15] != 0) {
        return;
    }
    iw_vector three = {iw_le_f64(at + 16), iw_le_f64(at + 24), iw_le_f64(at + 32)};
    iw_geodetic place = {
        .lat_deg = three.x * 180.0 / M_PI, .lon_deg = three.y * 180.0 / M_PI, .height_m = three.z};
    iw_messages_give_position(self, IW_STREAM_FIX, is_geodetic ? iw_ecef_from_geodetic(place) : three);
}

bool iw_sbf_decode(iw_messages *self, const iw_frame *frame)
{
    const uint8_t *at = frame->bytes;
    /* Until the receiver knows the time, both fields hold their largest values. */
    if (frame->size < HEADER_SIZE || iw_le_u32(at + 8) * IW_MILLISECOND > IW_WEEK ||
        iw_le_u16(at + 12) > WEEK_MAX) {
        return true;
    }
    iw_time time = iw_le_u16(at + 12) * IW_WEEK + iw_le_u32(at + 8) * IW_MILLISECOND;
    uint32_t number = iw_le_u16(at + 4) & 0x1fff;
    iw_sat sat = 0;
    switch (number) {
    case MEAS_EPOCH:
        return decode_measurements(self, frame, time);
    case MEAS3_RANGES:
        self->counts.unused = "SBF Meas3 is not read; have the receiver send MeasEpoch";
        return true;
    case PVT_CARTESIAN:
    case PVT_GEODETIC:
        decode_fix(self, frame, number == PVT_GEODETIC);
        return true;
    case GPS_NAV:
    case GAL_NAV:
    case GLO_NAV:
    case BDS_NAV:
    case QZS_NAV:
        return !find_sat(at[14], &sat) || iw_sbf_navigation_decode(self, frame, sat, time);
    default:
        return true;
    }
}
