"""Really runs deploy/docker-compose.yml."""

import urllib.request

import pytest
from compose_support import built_project, run
from feed_support import PATIENCE_S, STATIONS, messages, simulate, states
from field_support import wait_for

pytestmark = pytest.mark.docker
SETTINGS = {"IONWATCH_SPEED": "max", "IONWATCH_SUBSCRIBE": "--json", "IONWATCH_DASHBOARD": "127.0.0.1:"}


@pytest.fixture(scope="module")
def compose():
    with built_project("test") as call:
        yield lambda *words, **settings: call(*words, **SETTINGS, **settings)


def replay(compose, folder):
    """What the subscriber printed, once all eleven containers have ended well."""
    folder.chmod(0o755)
    try:
        compose("up", "--detach", IONWATCH_RBMC=str(folder))
        containers = compose("ps", "--all", "--quiet").stdout.split()
        assert run("docker", "wait", *containers).stdout.split() == ["0"] * 11, compose("logs").stdout[-3000:]
        return run("docker", "logs", compose("ps", "--all", "--quiet", "subscriber").stdout.strip())
    finally:
        compose("down", "--volumes", "--timeout", "1")


def test_the_simulated_night_shows_all_three_states(compose, tmp_path):
    result = replay(compose, tmp_path)
    assert "SIMULATED" in result.stderr
    last = messages(result.stdout, "status")[-1]
    assert last["ended"] and [one["state"] for one in last["stations"]] == ["REPORTING"] * 8
    assert set(states(result.stdout)) == {"WARNING", "ESTIMATE", "MDG"}
    assert any(update["ipm"] is not None for update in messages(result.stdout, "sbas"))


def test_a_folder_of_files_is_replayed_even_with_stations_missing(compose, ionwatch, tmp_path):
    simulate(ionwatch, tmp_path)
    for path in tmp_path.iterdir():
        path.chmod(0o644)
    result = replay(compose, tmp_path)
    expected = ionwatch("analyze", tmp_path, "--profile=sao-paulo", "--json").stdout
    for kind in ("gradient", "sbas", "indices"):
        assert messages(result.stdout, kind) == messages(expected, kind) != []
    last = messages(result.stdout, "status")[-1]
    assert {one["station"] for one in last["stations"] if one["reports"]} == set(STATIONS)


def test_the_dashboard_is_served_on_loopback(compose, tmp_path):
    tmp_path.chmod(0o755)
    try:
        compose("--profile=dashboard", "up", "--detach", "dashboard", IONWATCH_RBMC=str(tmp_path))
        wait_for(lambda: "7463" in compose("logs", "dashboard").stdout, "the dashboard")
        address = compose("port", "dashboard", "7463").stdout.strip()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{address}/", timeout=PATIENCE_S) as page:
            assert address.startswith("127.0.0.1:") and b"<html" in page.read()
    finally:
        compose("--profile=dashboard", "down", "--volumes", "--timeout", "1")
