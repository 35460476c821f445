"""Really runs deploy/regions-compose.yml. Each feed must equal `analyze` on that estimator's stations."""

import functools

import pytest
from compose_support import built_project, run
from feed_support import messages, observations, states

pytestmark = [pytest.mark.docker, pytest.mark.long]
ESTIMATORS = {
    "west": (["DEN1", "DEN2", "DEN3", "MID1"], ["--site=KDEN=39.86,-104.67,1655"]),
    "east": (["OMA1", "OMA2", "OMA3", "MID1"], ["--site=KOMA=41.30,-95.89,300"]),
    "grid": (["DEN1", "MID1", "OMA1"], []),
}


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """The simulated files, and what each estimator's subscriber printed."""
    data = tmp_path_factory.mktemp("regions")
    with built_project("regions") as call:
        compose = functools.partial(call, "--file=regions-compose.yml", IONWATCH_SUBSCRIBE="--json")

        def containers(*services):
            return compose("ps", "--all", "--quiet", *services).stdout.split()

        try:
            compose("up", "--detach")
            assert run("docker", "wait", *containers()).stdout.split() == ["0"] * 14, compose("logs").stdout[
                -3000:
            ]
            run("docker", "cp", containers("prepare")[0] + ":/data/.", data)
            return data, {
                name: run("docker", "logs", *containers(f"{name}-subscriber")).stdout for name in ESTIMATORS
            }
        finally:
            compose("down", "--volumes", "--timeout", "1")


@pytest.mark.parametrize("name", ESTIMATORS)
def test_each_estimator_gives_the_analysis_of_its_own_stations(replayed, ionwatch, name):
    data, feeds = replayed
    stations, sites = ESTIMATORS[name]
    files = [observations(data / "storm", station) for station in stations]
    orbits = data / "storm/orbits_simulated.rnx"
    options = ["--profile=conus", "--thresholds", data / "thresholds.json", "--json", *sites]
    expected = ionwatch("analyze", *files, orbits, *options).stdout
    for kind in ("gradient", "sbas"):
        assert messages(feeds[name], kind) == messages(expected, kind) != []
    last = messages(feeds[name], "status")[-1]
    assert {one["station"]: one["state"] for one in last["stations"]} == dict.fromkeys(stations, "REPORTING")


@pytest.mark.parametrize("name", ["west", "east"])
def test_the_front_is_seen_in_both_regions(replayed, name):
    assert {"MDG", "WARNING"} <= set(states(replayed[1][name]))
