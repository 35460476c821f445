/* RTCM 10403.3: which message is which, and the header that all observation messages share. */
#include "formats/stream/messages.h"

static bool decode_position(iw_messages *self, iw_bits *bits)
{
    const double unit_m = 1e-4;
    iw_vector position = {(double)iw_bits_signed(iw_bits_at(bits, 34), 38), 0, 0};
    position.y = (double)iw_bits_signed(iw_bits_at(bits, 74), 38);
    position.z = (double)iw_bits_signed(iw_bits_at(bits, 114), 38);
    if (!iw_bits_have(bits, 0)) {
        return false;
    }
    iw_messages_give_position(self, IW_STREAM_POSITION, iw_scaled(position, unit_m));
    return true;
}

/* False beyond the day or week. A day may hold a leap second. */
static bool read_tag(iw_bits *bits, iw_system system, bool is_msm, iw_time *tag)
{
    if (system == IW_GLONASS) {
        bits->position += is_msm ? 3 : 0; /* the day of the week, which may be "unknown" */
        *tag = iw_bits_unsigned(bits, 27) * IW_MILLISECOND;
        return *tag < IW_DAY + IW_SECOND;
    }
    /* Some senders let BeiDou's tag go below zero while the GPS week is under 14 s old. */
    const int64_t span_ms = INT64_C(1) << 30;
    int64_t tag_ms = iw_bits_unsigned(bits, 30);
    bool is_negative = system == IW_BEIDOU && (span_ms - tag_ms) * IW_MILLISECOND <= IW_BEIDOU_TIME_LAG;
    *tag = (is_negative ? tag_ms - span_ms : tag_ms) * IW_MILLISECOND;
    return *tag <= IW_WEEK;
}

typedef struct {
    iw_system system; /* whose time it is in */
    int msm_level;    /* 0 for a legacy message */
    bool is_decoded;  /* the others still tell when an epoch ends */
} message_kind;

static bool decode_observations(iw_messages *self, iw_bits *bits, message_kind kind)
{
    int station_id = (int)iw_bits_unsigned(bits, 12);
    iw_time tag = 0;
    bool has_tag = read_tag(bits, kind.system, kind.msm_level > 0, &tag);
    bool more_follow = iw_bits_unsigned(bits, 1) != 0;
    if (!has_tag || !iw_bits_have(bits, 0)) {
        return false;
    }
    iw_time time = 0;
    bool knew_day = self->rtcm_time.knows_day;
    if (!iw_rtcm_time_place(&self->rtcm_time, kind.system, tag, more_follow, &time)) {
        return true;
    }
    if (!knew_day && self->rtcm_time.knows_day) {
        iw_epoch_builder_correct_day(self->builder, time);
    }
    bool is_sound = true;
    if (iw_epoch_builder_begin(self->builder, time) && kind.is_decoded) {
        is_sound = kind.msm_level > 0
                       ? iw_rtcm_msm_decode(self, bits, kind.system, kind.msm_level, station_id)
                       : iw_rtcm_legacy_decode(self, bits, kind.system, station_id);
    }
    iw_epoch_builder_end(self->builder, more_follow);
    return is_sound;
}

static bool find_kind(iw_messages *self, int number, message_kind *kind)
{
    /* By tens from 1070. SBAS and NavIC are tagged in GPS time, and not used. */
    static const iw_system SYSTEMS[] = {IW_GPS, IW_GLONASS, IW_GALILEO, IW_GPS, IW_QZSS, IW_BEIDOU, IW_GPS};
    int level = number % 10;
    if ((number >= 1001 && number <= 1004) || (number >= 1009 && number <= 1012)) {
        *kind = (message_kind){number < 1009 ? IW_GPS : IW_GLONASS, 0, number % 4 == 0};
        if (!kind->is_decoded) {
            self->counts.unused =
                "RTCM 1001 to 1003 and 1009 to 1011 are single-frequency or lack whole ranges";
        }
        return true;
    }
    if (number < 1071 || number > 1137 || level < 1 || level > 7) {
        return false;
    }
    *kind = (message_kind){SYSTEMS[(number - 1070) / 10], level,
                           level >= 4 && number / 10 != 110 && number / 10 != 113};
    if (level < 4) {
        self->counts.unused = "RTCM MSM1 to MSM3 lack whole ranges";
    }
    return true;
}

bool iw_rtcm_decode(iw_messages *self, const iw_frame *frame)
{
    iw_bits bits = {frame->bytes + 3, frame->size - 6, 0};
    int number = (int)iw_bits_unsigned(&bits, 12);
    if (number == 1005 || number == 1006) {
        return decode_position(self, &bits);
    }
    message_kind kind = {0};
    bool has_observations = find_kind(self, number, &kind);
    if (!has_observations && !iw_rtcm_is_ephemeris(number)) {
        return true;
    }
    if (!iw_rtcm_time_is_set(&self->rtcm_time)) {
        self->counts.undated += kind.is_decoded || !has_observations;
        return true;
    }
    if (!has_observations) {
        return iw_rtcm_ephemeris_decode(self, &bits, number);
    }
    bool is_followed =
        kind.is_decoded ? iw_messages_follow(self, IW_RTCM) : self->has_observer && self->observer == IW_RTCM;
    return !is_followed || decode_observations(self, &bits, kind);
}
