"""Geometry screening against tools/benchmarks/screening_peer.py, and availability as a user runs it."""

import dataclasses
import json
import sys

import numpy as np
import pytest
from feed_support import ROOT, SBGR, finish, messages, running, simulate
from mock_feed import feed_pb2, new_feed, satellite  # noqa: F401

sys.path.insert(0, str(ROOT / "tools/benchmarks"))
import screening_peer as peer

LADDERS = ["targeted", "sigma-vig"]
METHODS = ["optimised", *LADDERS]
# The last two have a system with one satellite and with two, whose clock comes and goes with the subset.
SHAPES = [(5, 0), (6, 0), (7, 0), (8, 0), (9, 0), (10, 0), (12, 0), (7, 6), (7, 1), (6, 2)]


def skies_for(method, seeds):
    """Under Brazil's slopes sigma_vig seldom has room, so it gets those of the CONUS as well."""
    choices = [425, 425, 860] if method == "sigma-vig" else [860]
    return [
        peer.random_sky(seed, *SHAPES[seed % len(SHAPES)], choices[seed % len(choices)]) for seed in seeds
    ]


def listed(sky):
    rows = zip(sky.names, sky.slope_mm_km, sky.elevation_deg, sky.azimuth_deg, strict=True)
    return [satellite(name, slope, elevation_deg=up, azimuth_deg=round_) for name, slope, up, round_ in rows]


@pytest.fixture
def screen(bin_dir, new_feed):  # noqa: F811
    """Sends each list of satellites through `ionwatch screen`."""

    def run(epochs, *options, lose_before=None):
        feed = new_feed()
        with running(bin_dir / "ionwatch", "screen", feed.endpoint, "--json", *options) as process:
            feed.await_subscriber()
            for number, satellites in enumerate(epochs):
                feed.gradient(satellites, lost=number == lose_before, delay_max_m=peer.DEPTH_M)
            feed.end()
            lines = messages(finish(process)[0], "gbas-screening")
        assert len(lines) == len(epochs)
        return lines

    return run


def broadcast_of(line):
    columns = (
        np.array([one[key] for one in line["satellites"]]) for key in ("sigma_pr_gnd_m", "ephemeris_p_m_m")
    )
    return peer.Broadcast(line["sigma_vig_mm_km"], *columns)


def peer_answer(sky, method):
    """The broadcast for the sky's bounds, or for the threat model's maximum where only that serves."""
    answers = []
    for each in (sky, dataclasses.replace(sky, slope_mm_km=np.full(len(sky.names), 860.0))):
        if broadcast := peer.screen(each, method):
            levels = peer.protection(each, broadcast)
            answers.append((broadcast, levels, levels["vpl_m"] <= 10 and levels["lpl_m"] <= 40))
            if answers[-1][2]:
                return answers[-1]
    return answers[0] if answers else None


@pytest.mark.parametrize("method", LADDERS)
def test_broadcast_and_protection_levels_equal_numpy(screen, method):
    skies = skies_for(method, range(10))
    lines = screen([listed(sky) for sky in skies], "--galileo", "--inflation", method)
    for sky, line in zip(skies, lines, strict=True):
        expected = peer_answer(sky, method)
        assert line["safe"] == (expected is not None)
        if expected:
            broadcast, levels, available = expected
            assert line["sigma_vig_mm_km"] == pytest.approx(broadcast.sigma_vig_mm_km)
            assert broadcast_of(line).sigma_pr_gnd_m == pytest.approx(broadcast.sigma_pr_gnd_m)
            assert {key: line[key] for key in levels} == pytest.approx(levels, abs=2e-4)
            assert line["available"] == available
    assert {line["available"] for line in lines} == {True, False}


def test_an_optimised_broadcast_serves_more_skies_within_the_ceilings(screen):
    skies = skies_for("optimised", range(400, 440))
    epochs = [listed(sky) for sky in skies]
    gained = 0
    for sky, line, ladder in zip(
        skies, screen(epochs, "--galileo"), screen(epochs, "--galileo", "--inflation=targeted"), strict=True
    ):
        assert line["available"] >= ladder["available"]
        if line["available"] > ladder["available"]:
            gained += 1
            broadcast = broadcast_of(line)
            levels = peer.protection(sky, broadcast)
            assert {key: line[key] for key in levels} == pytest.approx(levels, abs=2e-4)
            assert levels["vpl_m"] <= 10
            assert peer.worst_usable_ratio(peer.Geometries(sky), broadcast, 1) <= 1
            for values, step, least, most in (
                (broadcast.sigma_pr_gnd_m, 0.02, peer.nominal(sky).sigma_pr_gnd_m, 5.08),
                (broadcast.ephemeris_p_m_m, 5e-6, 0.00018, 0.001275),
            ):
                assert values / step == pytest.approx(np.round(values / step))
                assert np.all((least - 1e-12 <= values) & (values <= most))
    assert gained >= 3


def worst_ratios(screen, method, skies, step_km, *options, **geometry):
    lines = screen([listed(sky) for sky in skies], "--galileo", "--inflation", method, *options)
    return [
        peer.worst_usable_ratio(peer.Geometries(sky, **geometry), broadcast_of(line), step_km)
        for sky, line in zip(skies, lines, strict=True)
        if line["safe"]
    ]


@pytest.mark.parametrize("method", METHODS)
def test_brute_force_finds_no_usable_unsafe_geometry(screen, method):
    skies = skies_for(method, range(100, 130 if method == "sigma-vig" else 110))
    assert 0.95 < max(worst_ratios(screen, method, skies, 0.7)) <= 1


def test_brute_force_does_find_them_without_inflation():
    sky = peer.random_sky(104, 9)
    assert peer.worst_usable_ratio(peer.Geometries(sky), peer.nominal(sky), 2) > 1.2


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
def test_brute_force_on_many_skies(screen, method):
    skies = skies_for(method, range(1000, 1200))
    ratios = worst_ratios(screen, method, skies, 0.3)
    print(f"{method}: {len(ratios)} skies with a safe broadcast, worst ratio {max(ratios):.4f}")
    assert 0.95 < max(ratios) <= 1


def test_settings_reach_the_search(screen, tmp_path):
    path = tmp_path / "station.ini"
    path.write_text(
        "[gbas]\nformat = 1\n[approach]\nheadings_deg = 10, 135\n[aircraft]\nsatellites_lost = 3\n"
    )
    skies = [peer.random_sky(seed, 9) for seed in (200, 201, 202)]
    geometry = {"lost": 3, "headings_deg": (10, 135)}
    assert max(worst_ratios(screen, "targeted", skies, 1, "--gbas", path, **geometry)) <= 1
    assert max(worst_ratios(screen, "targeted", skies, 1, **geometry)) > 1


def test_a_gap_a_withdrawal_and_too_few_satellites(screen):
    sky = listed(peer.random_sky(5, 10))
    beyond = [sky[0] | {"state": "WARNING", "reason": "beyond-threat-model"}, *sky[1:]]
    _, gap, withdrawn, few = screen([sky, sky, beyond, sky[:3]], lose_before=1)
    assert gap["fallback"] == "gap"
    assert {one["slope_bound_mm_km"] for one in gap["satellites"]} == {860}
    assert (withdrawn["fallback"], withdrawn["withdrawn"], len(withdrawn["satellites"])) == (
        "none",
        ["G01"],
        9,
    )
    assert (few["safe"], few["available"], few["vpl_m"]) == (False, False, None)


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    options = ["--interval=30", "--galileo", "--start=2014-03-10T00:45:00", "--hours=0.5"]
    return simulate(ionwatch, tmp_path_factory.mktemp("night"), *options)


def test_availability_counts_what_screening_says(ionwatch, screen, night):
    flags = [night, "--profile=brazil", "--site", SBGR]
    (line,) = map(json.loads, ionwatch("availability", "gbas", *flags).stdout.splitlines())
    assert (line["type"], line["site"], line["epochs"]) == ("gbas-availability", "SBGR", 60)
    assert [(hour["time_gps"][11:], hour["epochs"]) for hour in line["hours"]] == [
        ("00:00:00", 30),
        ("01:00:00", 30),
    ]

    epochs = [one["satellites"] for one in messages(ionwatch("analyze", *flags, "--json").stdout, "gradient")]
    fed = [[one | {"fronts": []} for one in epoch] for epoch in epochs]
    fixed = [[one | {"slope_bound_mm_km": 860, "reason": "quiet"} for one in epoch] for epoch in fed]
    for shares, options in ((line, []), (line["with_galileo"], ["--galileo"])):
        for key, skies in (("threat_model", fixed), ("with_feed", fed)):
            # The JSON's angles are rounded, which may tip an epoch or two.
            expected = np.mean([one["available"] for one in screen(skies, *options)])
            assert shares[key] == pytest.approx(expected, abs=0.04)
    assert 0 < line["threat_model"] < line["with_galileo"]["threat_model"]
    assert f"{100 * line['threat_model']:.1f}%" in ionwatch("availability", "gbas", *flags, "--table").stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[gbas]\nformat = 2\n", "station.ini:2"),
        ("[gbas]\nformat = 1\n[limits]\ntolerable = 20\n", "tolerable_m"),
        ("[gbas]\nformat = 1\n[approach]\nheadings_deg = 90, west\n", "station.ini:4"),
        ("[gbas]\nformat = 1\n[ground]\nsigma_vig_mm_km = 30\n", "above sigma_vig_max_mm_km"),
    ],
)
def test_bad_settings_are_refused(ionwatch, tmp_path, text, cause):
    (tmp_path / "station.ini").write_text(text)
    assert (
        cause
        in ionwatch("availability", "gbas", tmp_path, "--gbas", tmp_path / "station.ini", status=1).stderr
    )


def test_the_manual_lists_the_defaults(screen, tmp_path):
    path = tmp_path / "station.ini"
    path.write_text((ROOT / "docs/gbas.md").read_text().split("```ini\n")[1].split("```")[0])
    skies = [listed(sky) for sky in skies_for("targeted", range(300, 305))]
    for given, default in zip(screen(skies, "--gbas", path), screen(skies), strict=True):
        assert given | {"time_gps": None} == default | {"time_gps": None}
