"""`ionwatch grid` against a NumPy implementation of Sparks (2022), and its detectors against scripts."""

import gzip
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from sbas_tables import HEADER, reference, rows, run_grid, scatter, write_tables

GIVES_M = np.array([0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3, 3.6, 4.5, 6, 15, 45])
MODELS = {"waas-cy18": reference.Model(), "waas-ioc": reference.Model(0.35, 0.35)}
PRESETS = Path(__file__).resolve().parents[2] / "deploy/profiles/sbas"


def edited_preset(folder, name, old, new):
    (folder / "own.ini").write_text((PRESETS / f"{name}.ini").read_text().replace(old, new))
    return folder / "own.ini"


@pytest.mark.parametrize("preset", MODELS)
@pytest.mark.parametrize("centre", [(40, -100), (-20, 180), (85, -180), (-75, 30)])
@pytest.mark.parametrize("shared_biases", [False, True])
def test_fit_and_give_equal_numpy(ionwatch, tmp_path, preset, centre, shared_biases):
    rng = np.random.default_rng([centre[0] + 90, shared_biases])
    lats, lons = scatter(rng, *centre, 140)
    delays, own = rng.normal(5, 0.3, 140), rng.uniform(0.02, 0.4, 140)
    receiver, satellite, network = rng.uniform(0.05, 0.3, (3, 140)) * shared_biases
    station, sat = np.arange(140) % 7, np.arange(140) // 7
    noise = np.diag(own**2) + np.outer(network, network)
    noise += np.outer(receiver, receiver) * (station[:, None] == station)
    noise += np.outer(satellite, satellite) * (sat[:, None] == sat)
    points = [(*place, 0) for place in zip(*scatter(rng, *centre, 25, 36), strict=True)] + [(*centre, 0)]
    lines = rows(0, lats, lons % 360, delays, np.sqrt(np.diag(noise)), receiver, satellite, network)
    write_tables(tmp_path, lines, points, HEADER + ",receiver_sigma_m,satellite_sigma_m,network_sigma_m")

    own_preset = edited_preset(tmp_path, preset, "[give]", "[give]\nundersampled_sigma_m = 0.2")
    (update,) = run_grid(ionwatch, tmp_path, "--preset", own_preset)
    radii = set()
    for (lat, lon, _), point in zip(points, update["igps"], strict=True):
        expected = reference.fit(MODELS[preset], lat, lon, reference.position_km(lats, lons), delays, noise)
        if expected is None:
            assert (point["givei"], point["delay_m"], point["give_m"]) == (15, None, None)
            continue
        radii.add(expected["fit_radius_km"])
        is_ioc = preset == "waas-ioc"
        expected["irregularity"] = expected["irregularity_ioc" if is_ioc else "irregularity"]
        for key in ("points", "fit_radius_km", "rcm", "delay_m", "sigma_formal_m", "chi2", "irregularity"):
            assert point[key] == pytest.approx(expected[key], abs=1e-6), key
        give_m = (
            3.29 * np.sqrt(expected["corner_static_m2" if is_ioc else "corner_dynamic_m2"] + 0.04) + 0.125
        )
        assert point["givei"] == np.searchsorted(GIVES_M, give_m)
        assert point["igd_m"] == np.ceil(8 * expected["delay_m"]) / 8
    assert 800 in radii and len(radii) > 3
    assert update["ipm"] == max(point["irregularity"] or 0 for point in update["igps"])


@pytest.mark.parametrize("preset", MODELS)
def test_errors_on_fields_from_the_model_have_unit_variance(ionwatch, tmp_path, preset):
    rng, model, count = np.random.default_rng(11), MODELS[preset], 1500
    lats, lons = scatter(rng, 45, 10, 24)
    places = reference.position_km(np.append(lats, 45), np.append(lons, 10))
    covariance = reference.field_covariance(model, places, places) + model.nominal_m**2 * np.eye(25)
    fields = rng.multivariate_normal(10 + 1e-3 * places[:, 1], covariance, count)
    lines = [
        line
        for i in range(count)
        for line in rows(i, lats, lons, fields[i, :24] + rng.normal(0, 0.2, 24), 0.2)
    ]
    write_tables(tmp_path, lines, [(45, 10)])
    points = [update["igps"][0] for update in run_grid(ionwatch, tmp_path, "--preset", preset)]
    errors = [
        (p["delay_m"] - truth) / p["sigma_formal_m"] for p, truth in zip(points, fields[:, 24], strict=True)
    ]
    assert np.mean(np.square(errors)) == pytest.approx(1, abs=3 * np.sqrt(2 / count))
    assert np.mean([p["chi2"] for p in points]) == pytest.approx(21, abs=3 * np.sqrt(42 / count))


def storm_rows(second, ipm, centre=(40, -100)):
    """Delays whose irregularity at `centre` is `ipm`, by the reference."""
    rng = np.random.default_rng(5)
    (lats, lons), pattern = scatter(rng, *centre, 14, 6), rng.normal(0, 1, 14)
    unit = reference.fit(
        reference.Model(), *centre, reference.position_km(lats, lons), pattern, 0.01 * np.eye(14)
    )
    return rows(second, lats, lons, 20 + pattern * np.sqrt(ipm / unit["irregularity"]))


def run_script(ionwatch, folder, script, *options):
    """`script` maps minutes to the IPM. Returns the updates by minute."""
    write_tables(
        folder, [line for m, ipm in script.items() for line in storm_rows(60 * m, ipm)], [(40, -100)]
    )
    return dict(zip(script, run_grid(ionwatch, folder, *options), strict=True))


def steps(ends_and_levels, step=5):
    script, minute = {}, 0
    for end, level in ends_and_levels:
        script |= dict.fromkeys(range(minute, end, step), level)
        minute = end
    return script


def changes(updates, value_of):
    values = [(minute, value_of(update)) for minute, update in updates.items()]
    return [now for before, now in pairwise(values) if before[1] != now[1]]


def test_a_scripted_storm_makes_every_transition_on_time(ionwatch, tmp_path):
    script = steps([(10, 1), (15, 40), (30, 1), (100, 40), (110, 30), (120, 20), (125, 35), (140, 20),
                    (145, 30), (160, 20), (165, 5), (170, 20), (200, 5), (700, 1)])  # fmt: skip
    updates = run_script(ionwatch, tmp_path, script)
    onset, recovery = "ONSET_CONFIRMATION", "RECOVERY_CONFIRMATION"
    assert changes(updates, lambda u: u["msd"]) == [
        (10, onset), (15, "NOMINAL"), (30, onset), (40, "STORM"), (160, recovery), (165, "STORM"),
        (170, recovery), (180, "NOMINAL")]  # fmt: skip
    # The reading of 30 at minute 140 lies between the two thresholds, and starts the 8 hours afresh.
    assert changes(updates, lambda u: u["esd"]) == [
        (10, onset), (15, "NOMINAL"), (30, onset), (90, "STORM"), (110, recovery), (120, "STORM"),
        (125, recovery), (145 + 480, "NOMINAL")]  # fmt: skip
    assert changes(updates, lambda u: u["igps"][0]["tripped"]) == [(10, True), (230, False)]
    assert changes(updates, lambda u: u["igps"][0]["give_m"]) == [(10, 45), (625, 15)]
    assert updates[695]["idi_s"] == pytest.approx(sum(300 * max(ipm - 3, 0) for ipm in script.values()))
    assert not updates[0]["has_threat_model"]


@pytest.mark.parametrize("lost", [range(33, 34), range(32, 39), range(32, 300)])
def test_a_gap_never_counts_towards_recovery(ionwatch, tmp_path, lost):
    script = {m: 20 if m < 30 else 1 for m in range(lost.stop + 40) if m not in lost}
    updates = run_script(ionwatch, tmp_path, script)
    assert changes(updates, lambda u: u["msd"])[-1] == (lost.stop + 10, "NOMINAL")
    assert changes(updates, lambda u: u["igps"][0]["tripped"]) == [(lost.stop + 30, False)]


def test_a_storm_is_not_over_when_its_stations_fall_silent(ionwatch, tmp_path):
    lines = []
    for minute in range(0, 120, 5):
        lines += storm_rows(60 * minute, 1, (40, 20))
        if not 30 <= minute < 90:
            lines += storm_rows(60 * minute, 20 if minute < 30 else 1)
    write_tables(tmp_path, lines, [(40, -100), (40, 20)])
    updates = dict(zip(range(0, 120, 5), run_grid(ionwatch, tmp_path), strict=True))
    assert changes(updates, lambda u: u["msd"]) == [
        (10, "STORM"),
        (90, "RECOVERY_CONFIRMATION"),
        (100, "NOMINAL"),
    ]


@pytest.mark.parametrize(
    ("preset", "tripped", "esd", "msd"),
    [("waas-ioc", True, "NOMINAL", "NOMINAL"), ("waas-lpv67", True, "NOMINAL", "NOMINAL"),
     ("waas-lpv89", True, "NOMINAL", "NOMINAL"), ("waas-wfo3a", True, "STORM", "NOMINAL"),
     ("waas-cy16", True, "STORM", "STORM")],
)  # fmt: skip
def test_each_release_has_its_own_detectors(ionwatch, tmp_path, preset, tripped, esd, msd):
    last = run_script(ionwatch, tmp_path, steps([(70, 33)]), "--preset", preset)[65]
    assert (last["igps"][0]["tripped"], last["esd"], last["msd"]) == (tripped, esd, msd)


def test_storms_are_ranked_by_idi(ionwatch, tmp_path):
    script = steps([(10, 1), (20, 5), (500, 1), (530, 13), (600, 1), (610, 4), (620, 1)], step=10)
    write_tables(
        tmp_path, [line for m, ipm in script.items() for line in storm_rows(60 * m, ipm)], [(40, -100)]
    )
    storms = run_grid(ionwatch, tmp_path, "--storms")
    assert [(s["rank"], s["idi_s"], s["severity"]) for s in storms] == [
        (1, 18600, "moderate"),
        (2, 1200, "weak"),
    ]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (rows(0, np.linspace(35, 45, 20), -100, 3), "singular"),
        (rows(0, np.full(20, 41), -101, 3), "singular"),
        (rows(0, *scatter(np.random.default_rng(1), 40, -100, 9), 3) * 2, "too-few-points"),
        (rows(0, *scatter(np.random.default_rng(1), 40, -100, 20), 3, stations=1), "one-station"),
        (rows(0, *scatter(np.random.default_rng(1), 40, -100, 20), 64), "out-of-range"),
        (rows(0, *scatter(np.random.default_rng(1), 40, -100, 20), 3, 100), "out-of-range"),
    ],
)
def test_what_cannot_be_bounded_is_not_monitored(ionwatch, tmp_path, lines, reason):
    write_tables(tmp_path, lines, [(40, -100)])
    (point,) = run_grid(ionwatch, tmp_path)[0]["igps"]
    assert (point["reason"], point["givei"], point["give_m"]) == (reason, 15, None)
    assert (point["delay_m"] is None) == (reason in ("singular", "too-few-points"))


def test_the_filter_line_drops_only_listed_stations_south_of_it(ionwatch, tmp_path):
    # At 105 W the line lies at 17.375 N.
    places = [("MMX1", 17.3), ("MMX1", 17.4), ("ZHU1", 17.3)]
    lines = [f"2024-05-10T12:00:00,{name},G0{i + 1},{lat},-105,3,0.1" for i, (name, lat) in enumerate(places)]
    write_tables(tmp_path, lines, [(20, -105)])
    assert run_grid(ionwatch, tmp_path)[0]["igps"][0]["points"] == 2
    assert run_grid(ionwatch, tmp_path, "--preset", "waas-ioc")[0]["igps"][0]["points"] == 3


def test_the_floor_comes_from_the_mask_or_the_preset(ionwatch, tmp_path):
    lines = rows(0, *scatter(np.random.default_rng(1), 40, -100, 80), 3)
    write_tables(tmp_path, lines, [(40, -100, ""), (40, -95, 5)])
    preset = edited_preset(tmp_path, "waas-cy18", "[give]", "[give]\nundersampled_sigma_m = 0")
    assert [p["give_m"] for p in run_grid(ionwatch, tmp_path, "--preset", preset)[0]["igps"]] == [3, 6]


def reversed_columns(text):
    return "\n".join(",".join(reversed(line.split(","))) for line in text.splitlines())


@pytest.mark.parametrize(
    "save",
    [
        lambda text: (
            ("\ufeffStorm of May, 2024\n\n" + text.upper() + ",,,\n\n").replace("\n", "\r\n").encode()
        ),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace(",", "\t").replace("-1", "\u22121").encode("utf-16"),
        lambda text: ('"' + text.strip().replace(",", '","').replace("\n", '"\r"') + '"').encode(),
        lambda text: gzip.compress(reversed_columns(text).encode()),
    ],
)
def test_tables_are_read_as_people_save_them(ionwatch, tmp_path, save):
    write_tables(tmp_path, storm_rows(0, 2) + storm_rows(60, 4), [(40, -100)])
    expected = run_grid(ionwatch, tmp_path)
    for path in tmp_path.glob("*.csv"):
        path.write_bytes(save(path.read_text().replace("-05-10", "/05/10")))
    assert run_grid(ionwatch, tmp_path) == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2024-05-10T12:00:00,A,G01,40,-100,nan,0.1", "not a finite number"),
        ("2024-05-10T12:00:00,A,G01,40,-100,3,-1", "outside"),
        ("2024-05-10T12:00:00,A,G01,-100,40,3,1", "ipp_lat_deg"),
        ("2024-05-10T12:00:00,A,G01,40,-100,3,5,0,1", "decimal commas"),
        ('2024-05-10T12:00:00,A,G01,40,-100,"1,234",1', "ambiguous"),
        ("2024-05-10T12:00:00,A,G01,40,-100,3", "sigma_m has no value"),
        ("2024-05-10T11:59:00,A,G01,40,-100,3,0.1", "out of order"),
        ("10/05/2024 12:00,A,G01,40,-100,3,0.1", "YYYY-MM-DD"),
    ],
)
def test_a_bad_row_is_named_and_spoils_no_file(ionwatch, tmp_path, row, cause):
    write_tables(tmp_path, [*storm_rows(0, 1), row], [(40, -100)])
    (tmp_path / "log.ems").write_text("kept")
    message = run_grid(ionwatch, tmp_path, "--ems", tmp_path / "log.ems", status=1).stderr
    assert "ipps.csv:16:" in message and cause in message
    assert (tmp_path / "log.ems").read_text() == "kept"


def test_bad_headers_and_presets_are_explained(ionwatch, tmp_path):
    write_tables(tmp_path, [], [(40, -100)], HEADER.replace("sigma_m", "rms"))
    assert "ipps.csv:1: the header lacks the column sigma_m" in run_grid(ionwatch, tmp_path, status=1).stderr
    write_tables(tmp_path, [], [(40, -100)])
    assert "no rows" in run_grid(ionwatch, tmp_path, status=1).stderr
    assert "waas-wfo3a" in run_grid(ionwatch, tmp_path, "--preset", "egnos", status=1).stderr
    for old, new, cause in [("format = 1", "format = 2", "format 1"), ("= 29", "= 33", "recovery_threshold")]:
        preset = edited_preset(tmp_path, "waas-cy18", old, new)
        assert cause in run_grid(ionwatch, tmp_path, "--preset", preset, status=1).stderr


def test_unsettled_biases_can_show_a_storm_but_give_no_bound(ionwatch, tmp_path):
    """Each station is metres off, as its sigma says. Only the third update is also rough."""
    rng = np.random.default_rng(6)
    lats, lons = scatter(rng, 40, -100, 42, 6)
    delays, lines = 9 + np.resize(rng.normal(0, 5, 7), 42), []
    for second, rough_m in ((0, 0.1), (300, 0.1), (600, 4)):
        lines += rows(second, lats, lons, delays + rng.normal(0, rough_m, 42), 5.001, 5)
    write_tables(tmp_path, lines, [(40, -100)], HEADER + ",receiver_sigma_m")
    updates = run_grid(ionwatch, tmp_path)
    assert [update["msd"] for update in updates] == ["NOMINAL", "NOMINAL", "ONSET_CONFIRMATION"]
    assert updates[0]["ipm"] < 1 and [update["igps"][0]["givei"] for update in updates] == [15] * 3
