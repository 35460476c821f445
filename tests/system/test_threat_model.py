"""`ionwatch threat-model`, against a search in NumPy and against storms that it has not seen."""

import gzip
import json
import os
import time

import numpy as np
import pytest
from feed_support import PATIENCE_S, assert_same_lines, messages, running
from sbas_tables import HEADER, reference, rows, run_grid, scatter, write_tables
from sbas_user import BlobStorms, by_place, interpolate, read_csv
from scipy.stats import chi2
from test_grid import edited_preset, steps, storm_rows

CENTRE = (40, -100)
DAY = 86400


def build(ionwatch, folder, *options, path="ipps.csv", **checks):
    arguments = [folder / path, "--igps", folder / "igps.csv", "-o", folder / "model.json", *options]
    result = ionwatch("threat-model", *arguments, **checks)
    return result if checks.get("status") else json.loads((folder / "model.json").read_text())


def table_of(model, branch):
    return np.array([row[branch] for row in model["sigma_m"]])


def blob_epochs(seconds, seed=1, count=90, height_m=3.0):
    """Places and delays around one grid point, with a narrow blob in its square."""
    rng = np.random.default_rng(seed)
    for second in seconds:
        lats, lons = scatter(rng, *CENTRE, count, radius_deg=14)
        lats[:3], lons[:3] = CENTRE[0] + rng.uniform(-2, 2, 3), CENTRE[1] + rng.uniform(-2, 2, 3)
        delays = 4 + 0.05 * lats + rng.normal(0, 0.1, count)
        delays[0] += height_m * rng.random()
        yield second, lats, lons, delays


def write_blobs(folder, seconds, **options):
    epochs = list(blob_epochs(seconds, **options))
    write_tables(folder, [line for epoch in epochs for line in rows(*epoch)], [CENTRE])
    return epochs


def plane_coordinates(lats, lons):
    centre = reference.position_km(*CENTRE)
    east = np.array([-np.sin(np.radians(CENTRE[1])), np.cos(np.radians(CENTRE[1])), 0])
    offsets = reference.position_km(lats, lons) - centre
    north = np.cross(centre / reference.SHELL_KM, east)
    return np.column_stack([np.ones(len(lats)), offsets @ east, offsets @ north]), np.linalg.norm(
        offsets, axis=1
    )


def planar_fit(design, distance, delays, kept):
    """waas-ioc with sigma_m 0.1: the points chosen, the radius, the plane and the chi-square."""
    radius = np.clip(np.sort(distance[kept])[29], 800, 2100) if kept.sum() >= 30 else 2100
    chosen = np.flatnonzero(kept & (distance <= radius))
    plane = np.linalg.lstsq(design[chosen], delays[chosen], rcond=None)[0]
    return chosen, radius, plane, np.sum((delays[chosen] - design[chosen] @ plane) ** 2) / (0.35**2 + 0.01)


def kept_sets(scheme, design, distance, delays):
    """ICAO guidance, A.4.3 to A.4.6."""
    index, everything = np.arange(len(delays)), np.full(len(delays), True)
    yield everything
    if scheme == "annular":
        yield from ((distance < inner) | (distance >= inner + 200) for inner in range(0, 2001, 200))
    if scheme == "three-quadrant":
        for east, north in [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
            yield from (
                (east * design[:, 1] >= c) & (north * design[:, 2] >= c) for c in range(-500, 501, 100)
            )
    if scheme in ("station", "satellite"):
        source = index % 7 if scheme == "station" else index // 7
        yield from (source != lost for lost in set(source))
    for _ in range(2 * (scheme == "malicious")):
        chosen, _, plane, _ = planar_fit(design, distance, delays, everything)
        everything = everything & (index != chosen[np.argmax(np.abs(delays - design @ plane)[chosen])])
        yield everything


def search(epochs, scheme, margin):
    """Bang's equation 1 over every fit that does not trip, and every user of the next 600 s."""
    raw = np.zeros((42, 20))
    for second, lats, lons, delays in epochs:
        design, distance = plane_coordinates(lats, lons)
        later = np.hstack([epoch[1:] for epoch in epochs if 0 <= epoch[0] - second <= 600])
        later = later[:, (np.abs(later[0] - CENTRE[0]) <= 2.5) & (np.abs(later[1] - CENTRE[1]) <= 2.5)]
        users = plane_coordinates(*later[:2])[0]
        for kept in kept_sets(scheme, design, distance, delays):
            if (kept & (distance <= 2100)).sum() < 10:
                continue
            chosen, radius, plane, statistic = planar_fit(design, distance, delays, kept)
            lower, upper = chi2.ppf([0.001, 0.999], len(chosen) - 3)
            if statistic <= upper:
                leverage = np.sum(users @ np.linalg.inv(design[chosen].T @ design[chosen]) * users, axis=1)
                variance = upper / lower * (0.35**2 + (0.35**2 + 0.01) * leverage)
                need = np.max((margin * (later[2] - users @ plane) / 5.33) ** 2 - variance)
                rcm = np.hypot(*design[chosen, 1:].mean(axis=0)) / radius
                cell = int(np.ceil(radius / 50)) - 1, int(np.ceil(20 * rcm)) - 1
                raw[cell] = max(raw[cell], need)
    return np.sqrt(raw)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["annular", "three-quadrant", "malicious", "station", "satellite"])
def test_the_table_equals_a_search_in_numpy(ionwatch, tmp_path, scheme):
    epochs = write_blobs(tmp_path, [300 * i + DAY * (i // 10) for i in range(30)], height_m=5)
    options = ["--preset=waas-ioc", f"--deprivation={scheme}", "--margin=2", "--csv", tmp_path / "t.csv"]
    model = build(ionwatch, tmp_path, *options)
    cells = [row for row in read_csv((tmp_path / "t.csv").read_text()) if row["branch"] == "quiet"]
    expected = search(epochs, scheme, margin=2)
    assert np.count_nonzero(expected) >= 5
    assert [float(cell["raw_sigma_m"]) for cell in cells] == pytest.approx(expected.ravel(), abs=2e-6)

    table = table_of(model, "disturbed")
    assert np.all(table >= np.maximum.accumulate(np.maximum.accumulate(expected), axis=1))
    assert np.all(np.diff(table, axis=0) >= 0) and np.all(np.diff(table, axis=1) >= 0)
    assert table[-1, -1] == 4 and cells[-1]["basis"] == "unknown"
    assert table[0, 0] > 0 and cells[0]["basis"] == "borrowed"
    worst = model["critical_cells"][0]
    assert worst["sigma_m"] == pytest.approx(expected.max())
    assert (worst["station"], worst["sat"], worst["igp_lat_deg"]) == ("ST00", "G01", 40)


def test_storms_go_to_their_branch_and_extreme_ones_nowhere(ionwatch, tmp_path):
    """A scripted storm far away sets the detectors, while the blob at our point grows with it."""
    lines = []
    for minute, ipm in steps([(100, 1), (200, 15), (400, 40)]).items():
        height_m = 2.5 if minute < 125 else 5 if minute < 280 else 50
        (epoch,) = blob_epochs([60 * minute], seed=minute, height_m=height_m)
        lines += storm_rows(60 * minute, ipm, centre=(-40, 60)) + rows(*epoch)
    write_tables(tmp_path, lines, [CENTRE, (-40, 60)])
    model = build(ionwatch, tmp_path, "--deprivation=malicious", "--margin=1")
    own = [cell for cell in model["critical_cells"] if cell["igp_lat_deg"] == 40]
    assert model["evidence"]["extreme_storm_updates"] > 20
    assert max(abs(cell["residual_m"]) for cell in own if cell["part"] == "quiet") < 3
    assert 3 < max(abs(cell["residual_m"]) for cell in own if cell["part"] == "disturbed") < 5.5


def test_the_grid_adds_the_models_term_and_quiet_data_are_called_so(ionwatch, tmp_path):
    write_blobs(tmp_path, range(0, 40 * DAY, DAY), height_m=0)
    model = build(ionwatch, tmp_path)
    assert table_of(model, "disturbed").min() == 4
    for phrase in ("no temporal threat", "never reach the moderate storm", "quiet days", "add nothing"):
        assert phrase in " ".join(model["notes"])
    for row in model["sigma_m"]:
        row["quiet"] = [1.5] * 20
    (tmp_path / "model.json").write_text(json.dumps(model))
    update = run_grid(ionwatch, tmp_path, "--threat-model", tmp_path / "model.json")[0]
    assert update["has_threat_model"] and update["igps"][0]["give_m"] == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [3000, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3002, 3020, 2))]
)
def test_a_model_bounds_users_in_other_storms_where_the_bare_grid_fails(ionwatch, tmp_path, seed):
    """The users sit at the top of each blob and all around it, and know the true delay."""
    write_tables(tmp_path, [], BlobStorms.points)
    BlobStorms(seed).write_nights(tmp_path / "ipps.csv", 20)
    build(ionwatch, tmp_path)
    bare = edited_preset(tmp_path, "waas-cy18", "[give]", "[give]\nundersampled_sigma_m = 0")
    storms, worst, gives = BlobStorms(seed + 1), {}, []
    for _ in range(20):
        (blobs,) = storms.write_nights(tmp_path / "ipps.csv", 1)
        tops = (
            np.repeat(blobs[0], 30, axis=0)
            + storms.rng.normal(0, 1, (180, 3)) * np.resize([0, 60, 300], 180)[:, None]
        )
        lat = np.degrees(np.arcsin(tops[:, 2] / np.linalg.norm(tops, axis=1)))
        lon = np.degrees(np.arctan2(tops[:, 1], tops[:, 0]))
        for option, value in (("--preset", bare), ("--threat-model", tmp_path / "model.json")):
            (update,) = run_grid(ionwatch, tmp_path, option, value)
            points = by_place(update)
            for *place, truth in zip(lat, lon, storms.delay_m(blobs, lat, lon), strict=True):
                if (found := interpolate(points, *place)) is not None:
                    worst[option] = max(worst.get(option, 0), abs(truth - found[0]) / np.sqrt(found[1]))
        gives += [point["give_m"] or np.inf for point in update["igps"]]
    print(f"largest errors in sigmas: {worst}; median GIVE {np.median(gives)} m")
    assert worst["--threat-model"] < 5.33 < worst["--preset"]
    assert len(update["igps"]) == 260 and np.median(gives) <= 6


def test_the_result_does_not_depend_on_threads_or_on_how_files_are_split(ionwatch, tmp_path):
    write_tables(tmp_path, [], BlobStorms.points[100:160])
    BlobStorms(seed=3).write_nights(tmp_path / "ipps.csv", 3, step_s=300)
    one = build(ionwatch, tmp_path, env=os.environ | {"OMP_NUM_THREADS": "1"})
    lines = (tmp_path / "ipps.csv").read_text().splitlines()[1:]
    (tmp_path / "parts").mkdir()
    for name, part in {"a.csv": lines[300::2], "b.csv": lines[301::2], "c.csv": lines[:600]}.items():
        (tmp_path / "parts" / name).write_text("\n".join([HEADER, *part]) + "\n")
    three = build(ionwatch, tmp_path, path="parts", env=os.environ | {"OMP_NUM_THREADS": "3"})
    assert one | {"command": ""} == three | {"command": ""}


def test_a_damaged_day_is_named_and_skipped(ionwatch, tmp_path):
    seconds = [300 * i + DAY * day for day in range(3) for i in range(15)]
    write_blobs(tmp_path, seconds)
    lines = (tmp_path / "ipps.csv").read_text().splitlines()
    sound = [line for line in lines if not line.startswith("2024-05-11")]
    (tmp_path / "sound.csv").write_text("\n".join(sound) + "\n")
    expected = build(ionwatch, tmp_path, path="sound.csv")

    archive = tmp_path / "archive"
    archive.mkdir()
    lines[2000] = lines[2000].replace(",0.1", ",nan")
    (archive / "days.csv").write_text("\n".join(lines) + "\n")
    (archive / "cut.csv.gz").write_bytes(
        gzip.compress("\n".join(sound[:900]).replace("-05-", "-06-").encode())[:-3000]
    )
    (archive / "noise.bin").write_bytes(bytes(range(256)))
    model = build(ionwatch, tmp_path, path="archive")
    assert model["sigma_m"] == expected["sigma_m"] and model["evidence"] == expected["evidence"]
    notes = " ".join(model["notes"])
    assert "days.csv:2001" in notes and "day 2024-05-11 is skipped" in notes
    assert "cut.csv.gz" in notes and "noise.bin" in notes

    (tmp_path / "bad.csv").write_text("\n".join([HEADER, *lines[1990:2010]]) + "\n")
    assert "bad.csv:12: sigma_m" in build(ionwatch, tmp_path, path="bad.csv", status=1).stderr
    assert json.loads((tmp_path / "model.json").read_text()) == model


@pytest.mark.parametrize("command", [["threat-model", "-o", "model.json"], ["assess", "--json"]])
def test_a_killed_run_resumes_to_the_same_result(ionwatch, bin_dir, tmp_path, command):
    """The first run reads half its input from a pipe, and is killed while it waits for the rest."""
    write_blobs(tmp_path, range(0, 12000, 300))
    (tmp_path / "igps.csv").write_text("lat_deg,lon_deg\n40,-100\n40,-95\n45,-100\n45,-95\n")
    text = (tmp_path / "ipps.csv").read_text()
    arguments = [*command, "/dev/stdin", "--igps=igps.csv", "--checkpoint=saved", "--checkpoint-period=0"]
    expected = ionwatch(*arguments, input=text, cwd=tmp_path).stdout
    assert not (tmp_path / "saved").exists()
    reader, writer = os.pipe()
    with running(bin_dir / "ionwatch", *arguments, stdin=reader, cwd=tmp_path), open(writer, "w") as pipe:
        os.close(reader)
        pipe.write(text[:-5000])
        pipe.flush()
        deadline = time.monotonic() + PATIENCE_S
        while not (tmp_path / "saved").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        saved = (tmp_path / "saved").read_bytes()

    (tmp_path / "saved").write_bytes(saved)
    changed = ionwatch(*arguments, input=text.replace(",0.1\n", ",0.2\n", 1), cwd=tmp_path, status=1)
    assert "another command line, input or version" in changed.stderr
    resumed = ionwatch(*arguments, input=text, cwd=tmp_path)
    assert "resuming" in resumed.stderr and resumed.stdout == expected
    (tmp_path / "saved").write_bytes(saved[:-1] + bytes([saved[-1] ^ 1]))
    assert "is damaged" in ionwatch(*arguments, input=text, cwd=tmp_path, status=1).stderr


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda model: None, ["--preset=waas-ioc"], "sigma_nominal_m = 0.3, but the preset has 0.35"),
        (lambda model: None, ["--preset=msas-adaptive"], "is for the kriging fit"),
        (lambda model: model.update(version=2), [], "version 2 is newer"),
        (lambda model: model["sigma_m"].pop(), [], "must list 42 rows"),
        (lambda model: model["sigma_m"][-1].update(quiet=[0] * 20), [], "row 42: quiet value"),
        (lambda model: model["sigma_m"][3].update(disturbed=[None] * 20), [], "must list 20 numbers"),
    ],
)
def test_a_model_that_does_not_fit_is_refused(ionwatch, tmp_path, spoil, options, cause):
    write_blobs(tmp_path, range(0, 3000, 300))
    model = build(ionwatch, tmp_path)
    spoil(model)
    (tmp_path / "model.json").write_text(json.dumps(model))
    result = run_grid(ionwatch, tmp_path, "--threat-model", tmp_path / "model.json", *options, status=1)
    assert "model.json: " in result.stderr and cause in result.stderr


def test_no_input_is_overwritten_and_too_little_is_explained(ionwatch, tmp_path):
    write_blobs(tmp_path, [0], count=8)
    assert "too few data" in build(ionwatch, tmp_path, status=1).stderr
    assert "overwritten" in build(ionwatch, tmp_path, "--csv", tmp_path / "ipps.csv", status=1).stderr
    assert (
        "give --igps"
        in ionwatch("threat-model", tmp_path / "ipps.csv", "-o", tmp_path / "m", status=1).stderr
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "preset",
    ["msas-adaptive", *(pytest.param(name, marks=pytest.mark.long) for name in ("korea", "two-shell"))],
)
def test_a_model_from_observations_runs_live(ionwatch, tmp_path, preset):
    night = tmp_path / "night"
    ionwatch("simulate", "-o", night, "--profile=korea", "--scenario=continental-quiet", "--hours=4")
    options = ["--preset", preset, "--threat-model", tmp_path / "model.json"]
    ionwatch("threat-model", night, *options[:2], "--deprivation=none", "-o", options[3])
    expected = ionwatch("analyze", night, "--json", *options).stdout
    last = messages(expected, "sbas")[-1]
    assert last["has_threat_model"] and any(point["givei"] < 15 for point in last["igps"])
    assert_same_lines(ionwatch("replay", night, "--json", *options).stdout, expected)


def test_a_model_of_version_1_still_opens(ionwatch, tmp_path):
    """Written out here, so that it stays as it is when the program's output changes."""
    parameters = {
        "sigma_nominal_m": 0.35,
        "sigma_total_m": 0.35,
        "decorrelation_km": 8000,
        "radius_min_km": 400,
    }
    parameters |= {"radius_max_km": 1600, "points_target": 21, "points_min": 10, "radius_to_farthest": 1}
    parameters |= {"deweighting_km": 0, "lower_shell_km": 250, "upper_shell_km": 450, "threshold": 1}
    parameters |= dict.fromkeys(["false_alarm_probability", "missed_detection_probability"], 0.001)
    parameters |= dict.fromkeys(["noise_inflation", "dynamic_inflation", "uninflated"], 0)
    for key in ("onset_threshold", "onset_s", "recovery_threshold", "recovery_s"):
        parameters |= {f"extreme_storm.{key}": 0, f"moderate_storm.{key}": 0}
    model = {"format": "ionwatch-sbas-threat-model", "version": 1, "method": "kriging", "metric": "rcm"}
    model |= {"parameters": parameters, "region": [{"lat_deg": 35, "lon_deg": 125}]}
    model["sigma_m"] = [{"quiet": [0] * 20, "disturbed": [6] * 20}] * 32
    (tmp_path / "model.json").write_text(json.dumps(model))
    write_blobs(tmp_path, [0], height_m=0)
    result = run_grid(
        ionwatch, tmp_path, "--preset=korea", "--threat-model", tmp_path / "model.json", status=0
    )
    (point,) = json.loads(result.stdout)["igps"]
    assert (point["reason"], point["give_m"]) == ("fitted", 45)
    assert "outside the region" in result.stderr
