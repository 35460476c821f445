import json
import re
from bisect import bisect_right
from datetime import datetime, timedelta

from station_files import belem_files, rows_of, write_rinex


def calibrate(ionwatch, path, *inputs):
    summary = ionwatch("calibrate", "thresholds", *inputs, "-o", path).stdout
    return json.loads(path.read_text()), summary


def test_the_output_must_be_named(ionwatch, tmp_path):
    assert "-o FILE" in ionwatch("calibrate", "thresholds", tmp_path, status=2).stderr


def test_a_failure_says_why_and_keeps_the_old_file(ionwatch, tmp_path):
    output = tmp_path / "thresholds.json"
    output.write_text("old")
    path = write_rinex(tmp_path / "test.rnx", lambda s: 5.0)
    assert "no orbits" in ionwatch("calibrate", "thresholds", path, "-o", output, status=1).stderr
    assert output.read_text() == "old"


def test_a_quiet_day_stays_free_of_detections_through_the_hold(ionwatch, data_dir, tmp_path):
    folder = data_dir / "netherlands-2021-001"
    table, summary = calibrate(ionwatch, tmp_path / "thresholds.json", folder)
    bins = {station["station"]: station["bins"] for station in table["stations"]}
    assert sorted(bins) == ["DELF", "EIJS", "ROVN", "WSRA", "ZEGV"]
    assert "pooled" in summary
    edges = [entry["from_deg"] for entry in bins["DELF"]]
    seen, held = set(), set()
    for row in rows_of(ionwatch("rot", folder, "--mask", 5)):
        if row["flag"] == "ok":
            entry = bins[row["station"]][bisect_right(edges, float(row["elevation_deg"])) - 1]
            time = datetime.fromisoformat(row["time_gps"])
            seen.add((row["sat"], time))
            if abs(float(row["rate_mm_s"]) - entry["mean_mm_s"]) > entry["limit_mm_s"]:
                held.update((row["sat"], time + timedelta(seconds=s)) for s in range(0, 121, 30))
    assert len(held) < 0.01 * len(seen)
    assert all(entries[edges.index(45)]["limit_mm_s"] < 2.5 for entries in bins.values())


def test_the_hours_of_bubbles_are_left_out(ionwatch, data_dir, tmp_path):
    quiet, _ = calibrate(ionwatch, tmp_path / "a.json", *belem_files(data_dir))
    every, _ = calibrate(ionwatch, tmp_path / "b.json", *belem_files(data_dir), "--aatr-limit", 10)
    (quiet,), (every,) = quiet["stations"], every["stations"]
    assert quiet["interval_s"] == 15
    assert 3 <= quiet["disturbed_hours"] <= 8
    assert every["disturbed_hours"] == 0
    assert quiet["bins"][15]["limit_mm_s"] < every["bins"][15]["limit_mm_s"] / 3


def test_orbits_of_another_day_are_named_as_the_cause(ionwatch, data_dir, tmp_path):
    inputs = [data_dir / "formats/obs/delf0010.21o", data_dir / "hawaii-2012-302/ainp3020.12n"]
    result = ionwatch("calibrate", "thresholds", *inputs, "-o", tmp_path / "a.json", status=1)
    assert "DELF has no geometry: the orbits" in result.stderr


def test_a_short_event_is_left_out(ionwatch, data_dir, tmp_path):
    """The waves from the Tohoku earthquake crossed this station's sky within one hour."""
    table, _ = calibrate(ionwatch, tmp_path / "a.json", data_dir / "tohoku-2011-070")
    (station,) = table["stations"]
    assert station["disturbed_hours"] >= 0.9
    assert max(entry["limit_mm_s"] for entry in station["bins"] if entry["from_deg"] >= 29) < 8


def test_where_no_hour_is_quiet_the_error_names_a_limit_that_works(ionwatch, tmp_path):
    ionwatch("simulate", "-o", tmp_path / "day", "--scenario=quiet", "--hours=3", "--station=LONE=-23,-46,0")
    command = ["calibrate", "thresholds", tmp_path / "day", "-o", tmp_path / "a.json"]
    error = ionwatch(*command, "--aatr-limit=0.011", status=1).stderr
    (limit,) = re.findall(r"every hour is disturbed.*pass --aatr-limit ([0-9.]+)", error)
    assert "keeps its default" in ionwatch(*command, "--aatr-limit", limit).stdout
    assert "quiet_sky" not in json.loads((tmp_path / "a.json").read_text())
