"""validate, calibrate overbound and coverage. Limits come from Caamano et al. (2025), Table 2, or are the
simulated truth."""

import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
from feed_support import ROOT, SBGR, STATIONS, messages

INSIDE = "SBTA=-23.04,-45.516,580"
FOUR = [f"--station={name}={position}" for name, position in STATIONS.items()]


@pytest.fixture(scope="module")
def thresholds(ionwatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("quiet")
    ionwatch("simulate", "-o", folder / "day", "--scenario=quiet", "--hours=12", "--seed=50")
    ionwatch("calibrate", "thresholds", folder / "day", "-o", folder / "thresholds.json")
    return f"--thresholds={folder / 'thresholds.json'}"


def validate(ionwatch, *options, status=0):
    return json.loads(ionwatch("validate", "--json", "--hours=2", *options, status=status).stdout)


@pytest.mark.slow
def test_plain_bubbles_are_measured_and_mislead_nobody(ionwatch, thresholds):
    result = validate(
        ionwatch, thresholds, "--seed=51", "--trials=16", "--quiet-nights=0", "--walls-only", "--site", INSIDE
    )
    (site,) = result["sites"]
    assert result["misleading"] == 0
    assert site["on_wall"]["epochs"] > 2000
    assert result["clean_walls_estimated"] >= 0.9 * result["clean_walls"] > 30
    assert result["overbounds_low"] == 0 < result["overbounds"]
    limits = {"speed_m_s": 3, "direction_deg": 1, "slope_mm_km": 20, "width_km": 4}
    for key, limit in limits.items():
        assert result["final_errors"][key]["p95"] <= limit, key


@pytest.mark.slow
def test_quiet_nights_count_the_bounds_under_the_model(ionwatch, thresholds):
    options = ["--seed=51", "--trials=0", "--quiet-nights=2", "--all-systems", "--site", INSIDE]
    quiet = validate(ionwatch, thresholds, *options)["sites"][0]["quiet"]
    assert quiet["under_model"] == quiet["under_maximum"] > 0.3 * quiet["epochs"]


@pytest.mark.slow
def test_faint_walls_leave_the_bound_under_the_model_and_mislead_nobody(ionwatch, thresholds):
    options = [
        "--seed=55",
        "--trials=8",
        "--quiet-nights=0",
        "--walls-only",
        "--slope-min=5",
        "--slope-max=25",
    ]
    result = validate(ionwatch, thresholds, *options, "--site", INSIDE)
    (site,) = result["sites"]
    assert result["misleading"] == 0
    assert site["on_wall"]["under_model"] > 0.05 * site["on_wall"]["epochs"] > 100


@pytest.mark.slow
@pytest.mark.parametrize(("features", "situation"), [("all", "on_wall"), ("beyond", "met")])
def test_aimed_bubbles_mislead_nobody(ionwatch, thresholds, features, situation):
    """Beyond the model, one of these bubbles is so narrow that the first station meets it in one sample."""
    options = [
        "--seed=56",
        "--trials=12",
        "--quiet-nights=0",
        "--walls-only",
        "--aimed",
        "--mixed",
        "--faults",
    ]
    result = validate(ionwatch, thresholds, *options, "--hard", features, "--site", INSIDE)
    assert result["aimed"]
    assert result["misleading"] == 0
    assert result["sites"][0][situation]["epochs"] > 200


@pytest.mark.slow
def test_hard_bubbles_with_faults_mislead_nobody(ionwatch, thresholds):
    options = ["--seed=52", "--trials=6", "--quiet-nights=0", "--walls-only", "--hard=all", "--faults"]
    result = validate(ionwatch, thresholds, *options, "--site", INSIDE, "--site", SBGR)
    assert result["misleading"] == 0
    assert all(site["on_wall"]["epochs"] > 1000 for site in result["sites"])


def test_the_result_is_the_same_on_any_number_of_threads(ionwatch, thresholds):
    options = [
        thresholds,
        *FOUR,
        "--site",
        SBGR,
        "--trials=3",
        "--quiet-nights=0",
        "--hours=1",
        "--hard=trains",
    ]
    result = validate(ionwatch, *options, "--threads=1")
    assert result["sites"][0]["arrivals"] > 0
    assert validate(ionwatch, *options, "--threads=3") == result


def test_the_tables_say_what_the_sample_supports(ionwatch, thresholds):
    options = [thresholds, *FOUR, "--site", SBGR, "--trials=2", "--quiet-nights=0", "--hours=1"]
    text = ionwatch("validate", *options).stdout
    assert text.startswith("SIMULATED")
    assert "fewer than 0.78 of such nights" in text  # 1 - 0.05 ** (1 / 2)
    assert "does not demonstrate a risk of 1e-08" in text


@pytest.mark.slow
def test_a_derived_table_serves_a_profile_and_only_its_own_model(ionwatch, tmp_path):
    ionwatch(
        "calibrate", "overbound", "--profile=brazil", *FOUR, "--trials=30", "-o", tmp_path / "own.overbound"
    )
    night = tmp_path / "night"
    ionwatch("simulate", "-o", night, "--scenario=sao-paulo-2014", "--hours=1.5", *FOUR)
    profile = tmp_path / "own.ini"
    text = "[profile]\nformat = 1\nextends = brazil\n[overbound]\nrefined = own.overbound\npaper = none\n"
    profile.write_text(text)
    feed = ionwatch("analyze", night, "--profile", profile, "--json").stdout
    stations = [
        station
        for line in messages(feed, "gradient")
        for satellite in line["satellites"]
        for front in satellite["fronts"]
        for station in front["stations"]
        if abs(station["slope_mm_km"]) < 860
    ]
    assert all(station["overbound_mm_km"] / station["slope_mm_km"] > 1 for station in stations)
    assert any(abs(station["overbound_mm_km"]) < 860 for station in stations)

    profile.write_text(text + "[threat]\nspeed_max_m_s = 500\n")
    assert "speed_max_m_s" in ionwatch("analyze", night, "--profile", profile, status=1).stderr


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[threat]\nslope_max_mm_kn = 500", "own.ini:5: .*slope_max_mm_km"),
        ("[threat]\nspeed_min_m_s = fast", "own.ini:5: .*fast"),
        ("[threat]\nwidth_min_km = 500", "own.ini.*smallest"),
        ("[overbound]\nrefined = absent.overbound", "absent.overbound"),
    ],
)
def test_a_bad_profile_names_its_fault(ionwatch, tmp_path, lines, message):
    profile = tmp_path / "own.ini"
    profile.write_text(f"[profile]\nformat = 1\nextends = brazil\n{lines}\n")
    assert re.search(message, ionwatch("validate", "--profile", profile, status=1).stderr)


@pytest.mark.slow
def test_coverage_maps_the_region_and_finds_a_station_that_helps(ionwatch, tmp_path):
    paths = [f"--map={tmp_path / 'map.svg'}", f"--geojson={tmp_path / 'map.json'}"]
    summary = ionwatch("coverage", *FOUR, "--site", SBGR, "--step=70", "--nights=1", *paths).stdout
    kinds = {}
    for feature in json.loads((tmp_path / "map.json").read_text())["features"]:
        kinds.setdefault(feature["properties"]["kind"], []).append(feature)
    assert {feature["properties"]["name"] for feature in kinds["station"]} == set(STATIONS)
    (site,), (best,) = kinds["site"], kinds["best-candidate"]
    assert site["geometry"]["coordinates"] == [-46.4731, -23.4356]
    assert best["properties"]["mean_bound_mm_km"] < site["properties"]["mean_bound_mm_km"]
    lon_deg, lat_deg = best["geometry"]["coordinates"]
    assert f"{lat_deg:.3f},{lon_deg:.3f}" in summary
    for cell in kinds["cell"]:
        (ring,) = cell["geometry"]["coordinates"]
        assert ring[0] == ring[-1]
        assert 50 <= cell["properties"]["mean_bound_mm_km"] <= 860
    labels = {element.text for element in ElementTree.parse(tmp_path / "map.svg").iter()}
    assert {"SBGR", *STATIONS} <= labels


@pytest.mark.slow
def test_real_shapes_give_their_velocity(ionwatch, thresholds, data_dir):
    options = ["--seed=53", "--trials=6", "--quiet-nights=0", "--walls-only", "--site", SBGR]
    result = validate(ionwatch, thresholds, *options, "--shapes-from", data_dir / "belem-2024-010")
    assert result["misleading"] == 0
    assert result["fronts_within_paper"] >= 0.9 * result["fronts"] > 20


@pytest.mark.slow
def test_bubbles_on_real_noise_mislead_nobody(ionwatch, data_dir):
    options = ["--profile=brazil", "--seed=54", "--trials=4", "--quiet-nights=0", "--walls-only"]
    result = validate(ionwatch, data_dir / "netherlands-2021-001", *options)
    assert result["misleading"] == 0 < result["sites"][0]["on_wall"]["epochs"]


@pytest.mark.long
def test_the_built_in_tables_are_the_command_s_output(bin_dir, tmp_path):
    script = ROOT / "tools/dev/make-overbound-tables"
    subprocess.run([script, tmp_path], env=os.environ | {"IONWATCH_BUILD": str(bin_dir.parent)}, check=True)
    tables = sorted((ROOT / "deploy/profiles").glob("*.overbound"))
    assert len(tables) == 8
    for table in tables:
        assert (tmp_path / table.name).read_text() == table.read_text(), table.name
