import json

import numpy as np
import pytest
from station_files import belem_files, hour_of, rows_of, write_rinex

METRES_PER_TECU = 0.162372


def test_roti_of_a_zigzag_in_both_formats(ionwatch, tmp_path):
    path = write_rinex(tmp_path / "test.rnx", lambda s: 5 + METRES_PER_TECU * (s // 30 % 2), epochs=21)
    rows = rows_of(ionwatch("indices", path))
    assert [row["time_gps"][11:] for row in rows] == ["00:05:00", "00:10:00"]
    assert [float(row["roti_tecu_min"]) for row in rows] == pytest.approx([2, 2], abs=0.01)
    first = json.loads(ionwatch("indices", path, "--json").stdout.splitlines()[0])
    assert first["roti_tecu_min"] == float(rows[0]["roti_tecu_min"])
    assert (first["roti_max_sat"], first["aatr_tecu_min"]) == ("G07", None)


def test_too_short_a_file_is_an_error(ionwatch, tmp_path):
    path = write_rinex(tmp_path / "test.rnx", lambda s: 5.0, epochs=3)
    assert "too short" in ionwatch("indices", path, status=1).stderr


def test_aatr_follows_its_definition(ionwatch, data_dir):
    inputs = [data_dir / "hawaii-2012-302", "--station", "AHUP"]
    rows = [
        row
        for row in rows_of(ionwatch("rot", *inputs, "--mask", 5))
        if row["flag"] == "ok" and "08:00:00" < row["time_gps"][11:] <= "09:00:00"
    ]
    rate_tecu_min = np.array([float(row["rate_mm_s"]) for row in rows]) * 0.06 / METRES_PER_TECU
    elevation = np.radians([float(row["elevation_deg"]) for row in rows])
    vertical = rate_tecu_min * (1 - (6378.1363 / 6728.1363 * np.cos(elevation)) ** 2)
    (hour,) = (row for row in rows_of(ionwatch("indices", *inputs, "--window", 3600)) if hour_of(row) == 9)
    assert float(hour["aatr_tecu_min"]) == pytest.approx(np.sqrt(np.mean(vertical**2)), abs=2e-4)


def test_belem_is_active_at_night_and_quiet_at_noon(ionwatch, data_dir):
    hours = {
        hour_of(row): row for row in rows_of(ionwatch("indices", *belem_files(data_dir), "--window", 3600))
    }
    assert float(hours[15]["aatr_tecu_min"]) < 0.25 < float(hours[1]["aatr_tecu_min"]) / 3
    assert float(hours[1]["roti_tecu_min"]) > 10 * float(hours[15]["roti_tecu_min"])
