#include "engine/feed.h"

const char *iw_station_state_name(iw_station_state state)
{
    static const char *const NAMES[] = {"SILENT", "LATE", "REPORTING"};
    return NAMES[state];
}

const char *iw_uncovered_cause_name(iw_orbit_status cause)
{
    if (cause == IW_ORBIT_UNHEALTHY) {
        return "orbit-unhealthy";
    }
    return cause == IW_ORBIT_STALE ? "orbit-stale" : "orbit-missing";
}
