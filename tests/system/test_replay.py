import os
import select
import signal
import sys
import time
from pathlib import Path

import pytest
from feed_support import (
    PATIENCE_S,
    ROOT,
    SBGR,
    assert_same_lines,
    compile_protos,
    finish,
    keep_epochs,
    messages,
    observations,
    running,
    simulate,
    states,
)


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    """Mixed intervals, a station that starts late, one that ends early, and slips."""
    folder = tmp_path_factory.mktemp("night")
    simulate(ionwatch, folder, "--interval=POLI=10", "--interval=UBA1=30", "--slips-per-hour=1")
    keep_epochs(observations(folder, "UBA1"), first="00 12")
    keep_epochs(observations(folder, "MGIN"), before="00 50")
    return folder


@pytest.mark.parametrize(
    ("options", "pacing"),
    [
        ([], ["--speed", "max"]),
        (["--site", SBGR, "--profile=brazil", "--method", "paper", "--risk=1e-5"], ["--speed=5000"]),
    ],
)
def test_replay_equals_analyze(ionwatch, night, options, pacing):
    expected = ionwatch("analyze", night, "--json", *options)
    actual = ionwatch("replay", night, "--json", *options, *pacing)
    assert len(messages(expected.stdout, "gradient")) > 400
    assert messages(expected.stdout, "sbas") and messages(expected.stdout, "indices")
    assert_same_lines(actual.stdout, expected.stdout)
    assert actual.stderr == expected.stderr


def test_a_paced_replay_takes_its_time_and_ends_with_the_summary(ionwatch, night):
    started = time.monotonic()
    output = ionwatch("replay", night, "--speed=2400").stdout
    assert time.monotonic() - started > 3590 / 2400
    assert output.endswith(ionwatch("analyze", night).stdout)


@pytest.mark.slow
def test_a_slow_reader_loses_nothing(ionwatch, bin_dir, night):
    """Sites far from the network are cheap to judge, and give more messages than every queue holds."""
    sites = [f"--site=S{number}={number},100,0" for number in range(70)]
    with running(bin_dir / "ionwatch", "replay", night, "--json", *sites) as replay:
        time.sleep(2.5)
        output, _ = finish(replay)
    assert_same_lines(output, ionwatch("analyze", night, "--json", *sites).stdout)


def test_late_subscribers_in_python_and_c_get_everything(ionwatch, bin_dir, night, tmp_path):
    expected = messages(ionwatch("analyze", night, "--json", "--profile=sao-paulo").stdout, "gradient")
    expected = [line for line in expected if line["site"] == "SBGR"]
    python = os.environ | {"PYTHONPATH": str(compile_protos(tmp_path))}
    command = ["replay", night, "--profile=sao-paulo", "--publish=tcp://127.0.0.1:*", "--subscribers=2"]
    with (
        open(tmp_path / "replay", "w") as sink,
        open(tmp_path / "c", "w") as c_output,
        running(bin_dir / "ionwatch", *command, stdout=sink) as replay,
    ):
        endpoint = next(line for line in replay.stderr if "the feed is at" in line).split()[-1]
        with (
            running(
                bin_dir / "ionwatch", "subscribe", endpoint, "--site=SBGR", "--json", stdout=c_output
            ) as c,
            running(sys.executable, ROOT / "examples/subscriber.py", endpoint, "SBGR", env=python) as script,
        ):
            rows = [row.split() for row in finish(script)[0].splitlines()]
            finish(c)
        finish(replay)

    assert messages((tmp_path / "c").read_text(), "gradient") == expected
    satellites = [(line["time_gps"], one) for line in expected for one in line["satellites"]]
    assert len(satellites) > 2000
    for row, (time_gps, satellite) in zip(rows, satellites, strict=True):
        assert row[:3] == [time_gps, satellite["sat"], satellite["state"]]
        assert 0 <= satellite["slope_bound_mm_km"] - float(row[3]) <= 0.1


def services_of(replay):
    """The processes that this replay started, once it has printed an epoch."""
    assert "gradient" in replay.stdout.readline()
    return [int(pid) for pid in Path(f"/proc/{replay.pid}/task/{replay.pid}/children").read_text().split()]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_service_outlives_the_replay(bin_dir, night, stop):
    with running(bin_dir / "ionwatch", "replay", night, "--json", "--speed=1") as replay:
        services = [os.pidfd_open(pid) for pid in services_of(replay)]
        assert len(services) == 5
        replay.send_signal(stop)
        finish(replay, status=-stop if stop == signal.SIGKILL else 0)
    for service in services:
        assert select.select([service], [], [], PATIENCE_S)[0]
        os.close(service)


@pytest.mark.parametrize(("index", "name"), [(0, "the estimator"), (2, "the agent of POLI")])
def test_a_service_that_dies_fails_the_replay(bin_dir, night, index, name):
    with running(bin_dir / "ionwatch", "replay", night, "--json", "--speed=1") as replay:
        os.kill(services_of(replay)[index], signal.SIGKILL)
        assert f"lost {name}" in finish(replay, status=1)[1]


def test_an_endpoint_that_cannot_be_used_is_named(ionwatch, night):
    assert "'7462' is not an endpoint" in ionwatch("replay", night, "--publish=7462", status=1).stderr


@pytest.mark.slow
def test_the_quiet_dutch_day(ionwatch, data_dir, tmp_path):
    day = data_dir / "netherlands-2021-001"
    ionwatch("calibrate", "thresholds", day, "-o", tmp_path / "thresholds")
    options = [day, "--thresholds", tmp_path / "thresholds", "--json"]
    output = ionwatch("replay", *options).stdout
    assert_same_lines(output, ionwatch("analyze", *options).stdout)
    assert len(messages(output, "gradient")) == 2880
    # Two of these receivers slip in bursts on GLONASS, and each burst warns the satellites near it too.
    reasons = [one["reason"] for line in messages(output, "gradient") for one in line["satellites"]]
    nearby = reasons.count("disturbance-nearby")
    assert nearby < 0.05 * len(reasons)
    assert states(output).count("MDG") > 0.9 * (len(reasons) - nearby)
