"""`ionwatch tec` against CODE's map and CAS's biases."""

import io
import subprocess

import numpy as np
import pytest
from ionex_map import METRES_PER_TECU, ionex_interpolator


def tec(ionwatch, *arguments):
    text = ionwatch("tec", "--interval", 300, "--mask", 20, *arguments).stdout
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True, dtype=None, encoding="ascii")


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.slow
def test_europe_is_within_2_5_tecu_of_codes_map_with_no_bias_file(ionwatch, data_dir):
    folder = data_dir / "europe-2020-001"
    table = tec(ionwatch, *folder.glob("*.crx.gz"), folder / "COD20863.EPH.Z")
    code = ionex_interpolator(subprocess.check_output(["gzip", "-dc", folder / "codg0010.20i.Z"], text=True))
    seconds = (table["time_gps"].astype("datetime64[s]") - np.datetime64("2020-01-01")).astype(float)
    errors_m = table["vertical_delay_m"] - METRES_PER_TECU * code(
        (seconds, table["ipp_lat_deg"], table["ipp_lon_deg"])
    )
    assert len(set(table["station"])) == 5 and len(table) > 9000
    assert rms(errors_m) / METRES_PER_TECU < 2.5
    for hours in (seconds < 1800, seconds > 43200):
        assert rms(errors_m[hours] / table["sigma_m"][hours]) < 1
    assert np.median(table["sigma_m"][seconds < 1800]) > 5 * np.median(table["sigma_m"][seconds > 43200])


@pytest.mark.slow
def test_sigma_covers_the_biases_at_the_equator(ionwatch, data_dir):
    folder = data_dir / "belem-2024-010"
    paths = [*folder.glob("BELE*"), *folder.glob("BRDC*")]
    published = tec(ionwatch, *paths, "--biases", *folder.glob("CAS*"))
    estimated = tec(ionwatch, *paths)
    errors = (estimated["vertical_delay_m"] - published["vertical_delay_m"]) / estimated["sigma_m"]
    assert published["vertical_delay_m"].min() > 0
    assert 0.1 < rms(errors) < 1 and np.abs(errors).max() < 3.29


def test_a_file_without_biases_is_refused(ionwatch, tmp_path):
    (tmp_path / "notes.txt").write_text("no biases here\n")
    result = ionwatch("tec", tmp_path, "--biases", tmp_path / "notes.txt", status=1)
    assert "notes.txt: holds no code biases" in result.stderr
