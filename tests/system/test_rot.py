import numpy as np
import pytest
from station_files import belem_files, hour_of, rows_of, write_rinex

HEADER = "time_gps,station,sat,signals,elevation_deg,azimuth_deg,ipp_lat_deg,ipp_lon_deg,rate_mm_s,flag"

# Each reason was checked against the file's own epochs and observation types.
WITHOUT_RATE = {
    "ABMF00GLP_R_20181330000_01D_30S_MO.zip": "two epochs in a row",
    "DUTH0630.22D": "more than 30 s apart",
    "DUTH0630.22O": "more than 30 s apart",
    "GEOP092I.24o.gz": "carrier phase",
    "KOSG0010.95D": "more than 30 s apart",
    "KOSG0010.95O": "more than 30 s apart",
    "aber0440.16d.Z": "more than 30 s apart",
    "aopr0010.17d": "more than 30 s apart",
    "aopr0010.17o": "more than 30 s apart",
    "barq071q.19o": "only one epoch",
    "gps.23O.gz": "single-frequency",
}


@pytest.mark.parametrize("second", ["2W", "5Q"])
def test_a_wall_is_a_rate_at_l1_without_orbits(ionwatch, tmp_path, second):
    path = write_rinex(tmp_path / "test.rnx", lambda s: 90 - 0.25 * max(s - 300, 0), signals=("1C", second))
    result = ionwatch("rot", path)
    assert result.stdout.splitlines()[:2] == [
        HEADER,
        f"2021-01-01T00:00:00,TEST,G07,L1C/L{second},,,,,,start",
    ]
    rates = [float(row["rate_mm_s"]) for row in rows_of(result)[1:]]
    assert rates == pytest.approx([0] * 10 + [-250] * 9, abs=0.03)


def test_levels_and_one_station(ionwatch, tmp_path):
    write_rinex(tmp_path / "aaaa.rnx", lambda s: 3.0)
    write_rinex(tmp_path / "bbbb.rnx", lambda s: 7.5)
    assert {row["station"] for row in rows_of(ionwatch("rot", tmp_path))} == {"AAAA", "BBBB"}
    rows = rows_of(ionwatch("rot", tmp_path, "--station", "bbbb", "--levels"))
    assert [float(row["level_m"]) for row in rows] == pytest.approx([7.5] * 20, abs=0.005)


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        ({"signals": ("1C",)}, "single-frequency"),
        ({"signals": ("2W", "5Q")}, "well-separated"),
        ({"epochs": 1}, "only one epoch"),
        ({"interval_s": 60}, "more than 30 s apart"),
    ],
)
def test_a_file_without_rates_says_why(ionwatch, tmp_path, shape, reason):
    path = write_rinex(tmp_path / "test.rnx", lambda s: 5.0, **shape)
    message = ionwatch("rot", path, status=1).stderr
    assert str(path) in message
    assert reason in message


def test_a_useless_station_does_not_stop_the_others(ionwatch, tmp_path):
    write_rinex(tmp_path / "aaaa.rnx", lambda s: 5.0, epochs=1)
    write_rinex(tmp_path / "bbbb.rnx", lambda s: 5.0)
    result = ionwatch("rot", tmp_path)
    assert "AAAA has no rate" in result.stderr
    assert sum(row["flag"] == "ok" for row in rows_of(result)) == 19


def test_a_mask_needs_orbits(ionwatch, tmp_path):
    path = write_rinex(tmp_path / "test.rnx", lambda s: 5.0)
    assert "no orbits" in ionwatch("rot", path, "--mask", 10, status=1).stderr


@pytest.mark.slow
def test_every_real_file_gives_rates_or_a_reason(ionwatch, data_dir):
    patterns = ["formats/obs/*", "formats/crx/*", "*/*.crx.gz", "*/*.??[od]", "*/*.??[od].gz"]
    paths = sorted({path for pattern in patterns for path in data_dir.glob(pattern)})
    assert len(paths) > 70
    for path in paths:
        if path.name in WITHOUT_RATE:
            assert WITHOUT_RATE[path.name] in ionwatch("rot", path, status=1).stderr
        else:
            assert ",ok\n" in ionwatch("rot", path).stdout, path


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["delf0010.21o", "pdel0010.21o"])
def test_rates_agree_with_georinex(ionwatch, data_dir, name):
    georinex = pytest.importorskip("georinex")
    path = data_dir / "formats/obs" / name
    observed = georinex.load(path, use="G")
    rows = [row for row in rows_of(ionwatch("rot", path)) if row["sat"][0] == "G" and row["flag"] == "ok"]
    (signals,) = {row["signals"] for row in rows}
    high, low = (observed[signal].to_pandas() for signal in signals.split("/"))
    delay_m = 299792458 * (high / 1575.42e6 - low / 1227.6e6) / ((77 / 60) ** 2 - 1)
    rates_mm_s = 1000 * delay_m.diff() / 30
    assert len(rows) > 0.99 * rates_mm_s.count().sum()
    for row in rows:
        assert float(row["rate_mm_s"]) == pytest.approx(rates_mm_s.at[row["time_gps"], row["sat"]], abs=1e-3)


def test_belems_bubbles_show_in_the_evening_and_not_at_noon(ionwatch, data_dir):
    rows = [
        row for row in rows_of(ionwatch("rot", *belem_files(data_dir), "--mask", 20)) if row["flag"] == "ok"
    ]

    def sizes(hours):
        return np.abs([float(row["rate_mm_s"]) for row in rows if hour_of(row) in hours])

    evening, noon = sizes({23, 0, 1}), sizes({13, 14, 15, 16})  # local time is UT less 3 hours
    assert noon.max() < 10
    assert np.mean(evening > 10) > 0.05
    assert evening.max() > 40
