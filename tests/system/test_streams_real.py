"""Real RTCM 3, UBX and SBF captures, against RTKLIB's convbin and pyrtcm."""

import gzip
import math
import shutil
from datetime import datetime

import pytest
from station_files import rows_of
from stream_peers import rate_mm_s, read_msm, read_rinex, run_convbin, week_second

WEEK_END = "rtcm/week-rollover-STR17.rtcm3"
SWITCH = "rtcm/switch-legacy-msm-legacy-msm.rtcm"
# Where a capture's date is unknown, it is any on the right day of the week.
DATES = {
    "rtcm/1012_first.rtcm": "2019-12-31",
    "rtcm/20221213-010900.rtcm": "2022-12-13",
    "rtcm/GMSD7_20121014.rtcm3": "2012-10-13",
    "rtcm/mixed-msm-legacy.rtcm": "2020-01-02",
    "rtcm/piksi-5Hz.rtcm3": "2019-12-31",
    SWITCH: "2020-01-01",
    "rtcm/testglo.rtcm3": "2009-12-18",
    "rtcm/trimble.rtcm": "2020-01-03",
    WEEK_END: "2018-07-14",
}
needs_convbin = pytest.mark.skipif(shutil.which("convbin") is None, reason="RTKLIB is not installed")


@pytest.fixture
def profile(tmp_path):
    """For the u-blox capture, which states its position only in NMEA, and for its conversion."""
    path, position = tmp_path / "hiroshima.ini", "34.440108,132.414782,234"
    path.write_text(
        f"[profile]\nformat=1\nname=j\nextends=world\n[stations]\n2023={position}\nPEER={position}\n"
    )
    return path


def rot(ionwatch, path, name, **options):
    return ionwatch("rot", path, "--date", DATES.get(name, "2020-01-01"), **options)


def compare(rows, phases, interval_s, tolerance_mm):
    """Returns the share of our rates that the peer has too."""
    pairs = [(row, rate_mm_s(phases, row, interval_s)) for row in rows if row["rate_mm_s"]]
    for row, expected in pairs:
        assert expected is None or abs(float(row["rate_mm_s"]) - expected) * interval_s < tolerance_mm, row
    return sum(expected is not None for _, expected in pairs) / len(pairs)


def share_read(rows, phases):
    """Of the peer's observations that have phase near L1 and on a lower band."""
    ours = {(week_second(datetime.fromisoformat(row["time_gps"])), row["sat"]) for row in rows}
    high, low = (
        {key[:2] for key, (_, hz) in phases.items() if (hz > 1.5e9) == side} for side in (True, False)
    )
    return len(high & low & ours) / len(high & low)


@pytest.mark.peers
@needs_convbin
@pytest.mark.parametrize(
    ("name", "least_share"),
    [
        *((name, 1.0) for name in DATES if "GMSD" not in name and name not in (SWITCH, WEEK_END)),
        (SWITCH, 0.99),  # convbin loses an epoch at a switch
        (WEEK_END, 0.98),  # convbin loses the first 14 s of the week, which pyrtcm checks below
        ("ubx/20230919-114418.ubx", 1.0),
        ("ubx/F9T-L2-5min.ubx.gz", 0.96),  # convbin drops weak phases
        ("sbf/log_0000.sbf", 0.96),
    ],
)
def test_rates_equal_those_from_convbin(ionwatch, data_dir, tmp_path, name, least_share):
    path = tmp_path / "capture"
    path.write_bytes(
        (gzip.decompress if name.endswith(".gz") else bytes)((data_dir / "formats" / name).read_bytes())
    )
    kind = name.split("/")[0].replace("rtcm", "rtcm3")
    phases = read_rinex(run_convbin(path, kind, DATES.get(name), tmp_path)[0])
    rows = rows_of(rot(ionwatch, data_dir / "formats" / name, name))
    # RINEX rounds each of four phases to a thousandth of a cycle.
    assert compare(rows, phases, 0.2 if "5Hz" in name else 1.0, tolerance_mm=0.9) >= least_share
    assert share_read(rows, phases) > 0.995


@pytest.mark.peers
@pytest.mark.parametrize(
    ("name", "part", "beidou_lag_s", "least_share"),
    [
        ("rtcm/GMSD7_20121014.rtcm3", slice(0, 60_000), 0, 1.0),
        (SWITCH, slice(None), 14, 0.5),  # the rest is from 1004 and 1012
        ("rtcm/trimble.rtcm", slice(None), 14, 1.0),
        (WEEK_END, slice(1_180_000, 1_270_000), 14, 0.97),  # pyrtcm does not know R26
    ],
)
def test_quirky_captures_give_the_rates_of_pyrtcm(
    ionwatch, data_dir, tmp_path, name, part, beidou_lag_s, least_share
):
    pytest.importorskip("pyrtcm")
    path = tmp_path / "capture"
    content = (data_dir / "formats" / name).read_bytes()[part]
    path.write_bytes(content)
    rows, phases = rows_of(rot(ionwatch, path, name)), read_msm(path, beidou_lag_s)
    assert compare(rows, phases, 1.0, tolerance_mm=0.001) >= least_share
    assert share_read(rows, phases) > 0.99
    if name == WEEK_END or "GMSD" in name:
        sunday = [
            row for row in rows if row["sat"][0] == "C" and "T00:00:00" <= row["time_gps"][10:] < "T00:00:14"
        ]
        assert len({row["time_gps"] for row in sunday if row["flag"] == "ok"}) == 14


@pytest.mark.peers
@needs_convbin
@pytest.mark.parametrize(
    ("name", "systems"),
    [
        ("rtcm/20221213-010900.rtcm", "CEGJR"),
        ("rtcm/testglo.rtcm3", "GR"),
        ("sbf/log_0000.sbf", "EGR"),
        ("ubx/20230919-114418.ubx", "GJ"),
    ],
)
def test_ephemerides_point_where_those_of_convbin_do(ionwatch, data_dir, tmp_path, profile, name, systems):
    path = data_dir / "formats" / name
    converted = run_convbin(path, name.split("/")[0].replace("rtcm", "rtcm3"), DATES.get(name), tmp_path)
    ours = rows_of(ionwatch("rot", path, "--date", DATES.get(name, "2020-01-01"), "--profile", profile))
    theirs = {
        (row["time_gps"], row["sat"]): row
        for row in rows_of(ionwatch("rot", *converted, "--profile", profile))
    }
    compared = set()
    for row in ours:
        other = theirs.get((row["time_gps"], row["sat"]))
        if other and other["elevation_deg"] and row["sat"][0] in systems:
            angles = [
                [float(one[f"{axis}_deg"]) for axis in ("elevation", "azimuth")] for one in (row, other)
            ]
            assert math.dist(*angles) < 0.01, row
            compared.add(row["sat"][0])
    assert compared == set(systems)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sbf/log_0000.sbf", {"C08": (58, 33), "C11": (53, 15), "C13": (74, 33)}),
        ("ubx/20230919-114418.ubx", {"E03": (307, 42), "E05": (211, 65), "E09": (161, 21), "E25": (274, 56)}),
    ],
)
def test_orbits_that_convbin_lacks_point_where_the_receiver_says(ionwatch, data_dir, profile, name, expected):
    """The whole degrees are from the captures' ChannelStatus and GSV, as pysbf2 and pyubx2 read them."""
    result = ionwatch("rot", data_dir / "formats" / name, "--profile", profile)
    rows = {row["sat"]: row for row in reversed(rows_of(result))}  # the first epoch, as the angles are
    for sat, angles in expected.items():
        assert (float(rows[sat]["azimuth_deg"]), float(rows[sat]["elevation_deg"])) == pytest.approx(
            angles, abs=0.7
        )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("rtcm/20190529hiroshima.rtcm", "single-frequency"),
        ("rtcm/RTCM3EPH01.dat", "no observations"),
        ("rtcm/eph.rtcm", "no observations"),
        ("rtcm/pygpsdata-NTRIP-USCL00CHL0.log", "only one epoch"),
        ("rtcm/pygpsdata-RTCM3.log", "more than 30 s apart"),
        ("rtcm/pygpsdata-RTCMMSM3.log", "MSM1 to MSM3"),
        ("rtcm/sourcetable-products.igs-ip.net.txt", "source table"),
        ("ubx/pygpsdata-RXMRAWX.log", "single-frequency"),
        ("ubx/ubx_20080526.ubx", "single-frequency"),
        ("sbf/all_blocks_0000.sbf", "Meas3"),
        ("sbf/pygpsdata_x5_measurements.log", "only one epoch"),
        ("sbf/pygpsdata_x5_rawnav.log", "no observations"),
    ],
)
def test_a_capture_without_rates_says_why(ionwatch, data_dir, name, cause):
    assert cause in rot(ionwatch, data_dir / "formats" / name, name, status=1).stderr
