"""Message types 18 and 26, EMS logs and IONEX maps, against real broadcasts and RTKLIB."""

import csv
import ctypes
import ctypes.util
import os
from datetime import timedelta

import numpy as np
import pytest
from ionex_map import METRES_PER_TECU, read_ionex
from sbas_tables import START, rows, run_grid, scatter, write_tables

# Two frames of a WAAS broadcast, from MAAST's test logs.
MASK = "9A4940000001800000E00000F0000E7800073C00039E00018F00000F9CD3BF00"
DELAYS = "53680001A00C007003001600F006803001600F007803C01E00D006000BF462C0"
POINTS = [(lat, lon) for lat in range(35, 60, 5) for lon in (-180, -175, -170, 165, 170, 175)] + [
    (60, 175),
    (65, -180),
]


def decoded(ionwatch, *arguments):
    return list(csv.DictReader(ionwatch("ems", *arguments).stdout.splitlines()))


@pytest.fixture
def written(ionwatch, tmp_path):
    lats, lons = scatter(np.random.default_rng(2), 50, 180, 150, 20)
    lines = [
        line
        for second in (0, 60)
        for line in rows(second, lats, lons, lats / 5 + lons % 360 / 20 + second / 60)
    ]
    write_tables(tmp_path, lines, [*POINTS, (0, 0), (41, 171)])
    return run_grid(ionwatch, tmp_path, "--ems", tmp_path / "log.ems", "--ionex", tmp_path / "maps.ionex")


def test_known_frames_decode_and_damage_is_named(ionwatch, tmp_path):
    log = tmp_path / "log.ems"
    good = f"131 20 01 01 00 00 02 18 {MASK}\n131 20 01 01 00 00 04 26 {DELAYS}\n"
    log.write_text(good + f"131 20 01 01 00 00 07 26 {DELAYS.replace('A00C', 'A10C')}\n")
    points = decoded(ionwatch, log)
    assert [int(p["givei"]) for p in points] == [13, 12, 14, 12, 11, 15, 13, 12, 11, 15, 15, 15, 15, 13, 12]
    assert (points[0]["lat_deg"], points[0]["lon_deg"]) == ("50", "-180")  # point 24 of band 0
    result = ionwatch("ems", log, "--frames")
    assert result.stdout == good and "log.ems:3: the CRC fails" in result.stderr
    log.write_text(good.splitlines()[1])
    assert "no SBAS mask" in ionwatch("ems", log, status=1).stderr


def test_real_broadcasts_encode_back_to_the_same_bits(ionwatch, data_dir):
    log = data_dir / "sbas/046m_sbas.txt"
    sent = [line.split() for line in log.read_text().splitlines()]
    expected = [
        (f[2], int(f[5], 16) >> 6) for f in sent if f[3] in ("18", "26") and f[5][:2] in ("53", "9A", "C6")
    ]
    encoded = [line.split() for line in ionwatch("ems", log, "--frames").stdout.splitlines()]
    assert len(expected) > 1500
    assert [(f[0], int(f[8], 16) >> 30) for f in encoded] == expected


def test_the_log_holds_each_update(ionwatch, tmp_path, written):
    points = decoded(ionwatch, tmp_path / "log.ems")
    found = [(float(p["lat_deg"]), float(p["lon_deg"]), float(p["igd_m"]), int(p["givei"])) for p in points]
    expected = [
        (p["lat_deg"], p["lon_deg"], p["igd_m"] or 0, p["givei"]) for u in written for p in u["igps"][:-1]
    ]
    assert sorted(found) == sorted(expected)


def test_fast_updates_still_send_every_point_a_frame_a_second(ionwatch, tmp_path):
    lats, lons = scatter(np.random.default_rng(2), 50, 180, 40, 20)
    write_tables(tmp_path, [line for second in range(20) for line in rows(second, lats, lons, 3)], POINTS)
    run_grid(ionwatch, tmp_path, "--ems", tmp_path / "log.ems")
    seconds = [int(line.split()[6]) for line in (tmp_path / "log.ems").read_text().splitlines()]
    assert seconds == list(range(1, len(seconds) + 1))
    early = [p for p in decoded(ionwatch, tmp_path / "log.ems") if p["time_gps"] < "2024-05-10T12:00:10"]
    assert {(int(p["lat_deg"]), int(p["lon_deg"])) for p in early} == set(POINTS)


def test_ionex_holds_the_delays_in_ut(tmp_path, written):
    epochs, lats, lons, maps = read_ionex((tmp_path / "maps.ionex").read_text())
    assert epochs == [START + timedelta(seconds=second - 18) for second in (0, 60)]
    for update, tec in zip(written, maps, strict=True):
        for point in update["igps"][:-2]:
            value = tec[lats == point["lat_deg"], lons == point["lon_deg"]]
            assert value == pytest.approx(point["delay_m"] / METRES_PER_TECU, abs=0.051)
        assert np.isnan(tec[lats == 0]).all()
        assert np.array_equal(tec[:, 0], tec[:, -1], equal_nan=True)


class Time(ctypes.Structure):
    _fields_ = (("time", ctypes.c_long), ("fraction", ctypes.c_double))


class Message(ctypes.Structure):
    _fields_ = (("week", ctypes.c_int), ("second", ctypes.c_int), ("rest", ctypes.c_ubyte * 32))


class Messages(ctypes.Structure):
    _fields_ = (("count", ctypes.c_int), ("room", ctypes.c_int), ("items", ctypes.POINTER(Message)))


@pytest.mark.peers
def test_rtklib_reads_the_same_delays(tmp_path, written):
    """Debian's library has no header, so its navigation record is just a large block of zeros."""
    name = ctypes.util.find_library("RTKLib")
    if name is None:
        pytest.skip("librtklib1 is not installed")
    # It leaves some callbacks undefined, so it must be bound lazily, which ctypes itself never does.
    dlopen = ctypes.CDLL(None).dlopen
    dlopen.restype = ctypes.c_void_p
    rtklib = ctypes.CDLL(name, handle=dlopen(name.encode(), os.RTLD_LAZY))
    messages, navigation = Messages(), ctypes.create_string_buffer(1 << 24)
    rtklib.sbsreadmsg(str(tmp_path / "log.ems").encode(), 0, ctypes.byref(messages))
    assert messages.count == len((tmp_path / "log.ems").read_text().splitlines())
    for index in range(messages.count):
        assert rtklib.sbsupdatecorr(ctypes.byref(messages.items[index]), navigation) in (18, 26)
    rtklib.gpst2time.restype = Time
    now = rtklib.gpst2time(messages.items[0].week, ctypes.c_double(messages.items[0].second + 90))
    grid = {(p["lat_deg"], p["lon_deg"]): p["igd_m"] for p in written[-1]["igps"]}
    for lat in (35, 40, 45, 50):
        for lon in (165, 170, 175, -180, -175):
            east = (lon + 185) % 360 - 180
            corners = [grid[lat, lon], grid[lat, east], grid[lat + 5, lon], grid[lat + 5, east]]
            place = (ctypes.c_double * 3)(np.radians(lat + 1), np.radians(lon + 2), 0)
            delay, variance = ctypes.c_double(), ctypes.c_double()
            zenith = (ctypes.c_double * 2)(0, np.pi / 2)
            assert rtklib.sbsioncorr(
                now, navigation, place, zenith, ctypes.byref(delay), ctypes.byref(variance)
            )
            assert delay.value == pytest.approx(np.dot(corners, [0.48, 0.32, 0.12, 0.08]), abs=1e-6)
