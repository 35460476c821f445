"""Really runs deploy/docker-compose.yml, on a base image made from this machine's apt sources."""

import os
import shutil
import subprocess

import pytest
from feed_support import ROOT, STATIONS, messages, simulate, states

pytestmark = pytest.mark.docker
BASE_IMAGE = "ionwatch-test-base"


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, check=False, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result


@pytest.fixture(scope="module")
def compose():
    if not shutil.which("docker"):
        pytest.skip("Docker is not installed")
    if not run("docker", "images", "--quiet", BASE_IMAGE).stdout:
        run(ROOT / "tools/dev/make-base-image", BASE_IMAGE)
    program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    project = f"ionwatch-test-{os.getpid()}"
    settings = {
        "IONWATCH_BASE_IMAGE": BASE_IMAGE,
        "IONWATCH_IMAGE": project,
        "IONWATCH_SPEED": "max",
        "IONWATCH_SUBSCRIBE": "--json",
        "COMPOSE_HTTP_TIMEOUT": "300",
    }

    def call(*words, **more_settings):
        environment = os.environ | settings | more_settings
        return run(*program, "--project-name", project, *words, cwd=ROOT / "deploy", env=environment)

    call("build")
    yield call
    run("docker", "rmi", project)


def replay(compose, folder):
    """What the subscriber printed, once all ten containers have ended well."""
    folder.chmod(0o755)
    try:
        compose("up", "--detach", IONWATCH_RBMC=str(folder))
        containers = compose("ps", "--all", "--quiet").stdout.split()
        assert run("docker", "wait", *containers).stdout.split() == ["0"] * 10, compose("logs").stdout[-3000:]
        return run("docker", "logs", compose("ps", "--all", "--quiet", "subscriber").stdout.strip())
    finally:
        compose("down", "--timeout", "1")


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
