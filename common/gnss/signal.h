/* Carrier frequencies. */
#ifndef IW_GNSS_SIGNAL_H
#define IW_GNSS_SIGNAL_H

#include "gnss/observation.h"

#define IW_LIGHT_SPEED_M_S 299792458.0
#define IW_L1_HZ 1575.42e6
#define IW_L1_METRES_PER_TECU (40.3e16 / (IW_L1_HZ * IW_L1_HZ))
#define IW_GLONASS_CHANNEL_UNKNOWN 127

/* `band` is the digit of RINEX 3.03 and later. The channel (-7 to 6) matters only for GLONASS bands 1 and 2.
 * 0 for an unknown band or channel. */
double iw_band_frequency_hz(iw_system system, int band, int glonass_channel);

/* Sets the frequency from the signal's name, and turns a phase in metres into cycles.
 * False, and the frequency stays 0, for an unknown band or channel. */
bool iw_signal_tune(iw_signal *self, iw_system system, int glonass_channel);

#endif
