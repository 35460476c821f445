"""libionwatch-client as a user installs and calls it."""

import contextlib
import importlib
import json
import os
import subprocess
import sys
import time

import pytest
import zmq
import zmq.auth
from feed_support import PATIENCE_S, ROOT, SBGR, finish, running
from mock_feed import SECOND, feed_pb2, gps_now_ns, new_feed, satellite  # noqa: F401

FREE_PORT = "tcp://127.0.0.1:*"


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True, **options
    ).stdout


def read_until(process, text):
    """The lines before the first that holds the text."""
    earlier = []
    for line in process.stdout:
        if text in line:
            return earlier
        earlier.append(line)
    pytest.fail(f"no line holds {text!r}: {earlier} {process.stderr.read()}")


@contextlib.contextmanager
def client(*command, **options):
    with running("timeout", PATIENCE_S, *command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait()


def go_through_each_fallback(feed, process):
    read_until(process, "G31 860 mm/km WARNING no-feed")
    feed.await_subscriber()
    steps = [
        ("210 mm/km MDG quiet", [satellite(bound=210)], {}),
        ("860 mm/km WARNING gap", [satellite()], {"lost": 1}),
        ("220 mm/km ESTIMATE converged", [satellite(bound=220, state="ESTIMATE", reason="converged")], {}),
        ("860 mm/km WARNING unlisted", [satellite("G30")], {}),
        ("860 mm/km WARNING wrong-time", [satellite()], {"time_gps_ns": gps_now_ns() + 3600 * SECOND}),
        ("860 mm/km WARNING stale", [satellite()], {"time_gps_ns": gps_now_ns() - 3600 * SECOND}),
        ("860 mm/km WARNING wrong-time", [satellite()], {"live": False}),
        ("860 mm/km WARNING threat-model", [satellite()], {"slope_max_mm_km": 425}),
        (
            "860 mm/km WARNING beyond-threat-model WITHDRAW",
            [satellite(state=0, reason="beyond-threat-model")],
            {},
        ),
        ("230 mm/km MDG quiet", [satellite(bound=230)], {}),
        ("860 mm/km WARNING gap", [satellite(bound=0)], {}),
    ]
    for expected, satellites, fields in steps:
        feed.gradient(satellites, **fields)
        assert not any(" 200 " in line for line in read_until(process, f"G31 {expected}\n"))
    feed.end()
    finish(process)


def test_each_cause_of_fallback(bin_dir, new_feed):  # noqa: F811
    feed = new_feed()
    with client(bin_dir / "example_client", "SBGR", "G31", feed.endpoint) as process:
        go_through_each_fallback(feed, process)


def test_a_replay_is_used_only_on_request(bin_dir, new_feed):  # noqa: F811
    feed = new_feed()
    with client(bin_dir / "example_client", "SBGR", "G31", feed.endpoint, "--replay") as process:
        feed.await_subscriber()
        feed.gradient([satellite()], live=False, time_gps_ns=10**18)
        read_until(process, "G31 200 mm/km")
        feed.end()
        read_until(process, "860 mm/km WARNING stale")


def test_bad_arguments_are_refused(bin_dir):
    for arguments, status, cause in (
        (["SB/GR", "G31", "tcp://127.0.0.1:1"], 2, "usage"),
        (["SBGR", "G31", "nowhere"], 1, "tcp://HOST:PORT"),
    ):
        with running(bin_dir / "example_client", *arguments) as process:
            assert cause in finish(process, status)[1]


def test_subscribe_fails_over(bin_dir, new_feed):  # noqa: F811
    first, second = new_feed(), new_feed()
    with client(bin_dir / "ionwatch", "subscribe", first.endpoint, second.endpoint, "--json") as process:
        first.await_subscriber()
        second.await_subscriber()
        first.gradient([satellite(bound=111)])
        read_until(process, "111")
        first.gradient([satellite(bound=222)], lost=1)
        read_until(process, "222")
        second.gradient([satellite(bound=333)])
        read_until(process, "333")
        second.end()
        _, errors = finish(process)
    assert "SBGR is on the fallback" in errors and "SBGR is back on the feed" in errors


@pytest.fixture(scope="module")
def prefix(bin_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    for component in ("client", "client-dev"):
        run("cmake", "--install", bin_dir.parent, "--prefix", folder, "--component", component)
    return folder


@pytest.fixture(scope="module")
def library(prefix):
    (path,) = prefix.rglob("libionwatch-client.so.1")
    return path


@pytest.mark.slow
def test_only_the_header_s_functions_are_exported(prefix, library):
    header = (prefix / "include/ionwatch/client.h").read_text()
    names = [
        line.split()[-1].split("@")[0] for line in run("nm", "-D", "--defined-only", library).splitlines()
    ]
    assert len(names) > 10
    assert [name for name in names if f"{name}(" not in header] == ["IONWATCH_CLIENT_1"]


@pytest.mark.slow
@pytest.mark.parametrize("way", ["pkg-config", "cmake", "python"])
def test_the_examples_work_with_the_installed_library(way, prefix, library, new_feed, tmp_path):  # noqa: F811
    paths = {"LD_LIBRARY_PATH": str(library.parent), "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}
    environment = os.environ | paths
    command = [tmp_path / "client"]
    if way == "pkg-config":
        flags = run("pkg-config", "--cflags", "--libs", "ionwatch-client", env=environment).split()
        run("cc", "-std=c99", "-pedantic", "-Werror", ROOT / "examples/client.c", *flags, "-o", *command)
    elif way == "cmake":
        run("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", tmp_path)
    else:
        command = [sys.executable, ROOT / "examples/client.py"]
    feed = new_feed()
    with client(*command, "SBGR", "G31", feed.endpoint, env=environment) as process:
        go_through_each_fallback(feed, process)


def report(sequence, time_ns):
    message = importlib.import_module("ionwatch.v1.station_pb2").StationMessage(
        station="POLI", session=1, sequence=sequence, oldest_sequence=sequence
    )
    message.report.time_gps_ns, message.report.interval_s = time_ns, 1
    message.report.position.lat_deg, message.report.position.lon_deg = -23.5, -46.7
    overhead = {"x": 1.67e7, "y": -1.77e7, "z": -1.06e7}
    rate = 0.5 + 0.1 * sequence  # a station that repeats itself would be left out
    message.report.samples.add(sat="G31", flag="OK", orbit="GOOD", rate_mm_s=rate, satellite_m=overhead)
    return message.SerializeToString()


def lines_so_far(path):
    return path.read_text().splitlines()


@pytest.mark.slow
def test_a_killed_estimator_means_the_fallback_unless_there_is_a_second(bin_dir, feed_pb2, tmp_path):  # noqa: F811
    valid_for_s = 6
    with contextlib.ExitStack() as stack:
        context = zmq.Context()
        stack.callback(context.destroy, linger=0)
        flags = ["--listen", FREE_PORT, "--publish", FREE_PORT, "--site", SBGR, "--station=POLI"]
        command = [bin_dir / "ionwatch-estimator", *flags, "--deadline=3", f"--valid-for={valid_for_s}"]
        estimators = [stack.enter_context(running(*command)) for _ in range(2)]
        endpoints = [json.loads(process.stdout.readline()) for process in estimators]
        links = [context.socket(zmq.DEALER) for _ in endpoints]
        for link, endpoint in zip(links, endpoints, strict=True):
            link.connect(endpoint["stations"])
        alone, paired = tmp_path / "alone", tmp_path / "paired"
        for path, count in ((alone, 1), (paired, 2)):
            command = [bin_dir / "example_client", "SBGR", "G31", *(one["feed"] for one in endpoints[:count])]
            stack.enter_context(running(*command, stdout=stack.enter_context(path.open("w"))))

        epochs = []

        def report_until(done):
            give_up = time.monotonic() + PATIENCE_S
            while not done():
                assert time.monotonic() < give_up
                epoch = gps_now_ns() // SECOND * SECOND
                if epoch not in epochs:
                    epochs.append(epoch)
                    # The second starts late, so that the first is the one in use when it dies.
                    for link in links[: 1 + (len(lines_so_far(paired)) > 1)]:
                        link.send(report(len(epochs), epoch))
                time.sleep(0.02)

        report_until(lambda: len(lines_so_far(alone)) > 2 and len(lines_so_far(paired)) > 3)
        estimators[0].kill()
        expiry_ns = epochs[-1] + valid_for_s * SECOND
        report_until(lambda: "stale" in lines_so_far(alone)[-1])
        late_s = (gps_now_ns() - expiry_ns) / SECOND
        seen = len(lines_so_far(paired))
        report_until(lambda: len(lines_so_far(paired)) > seen)

    print(f"the client woke on the fallback {late_s:+.3f} s from the last bound's expiry")
    # The unit tests hold the answer to the nanosecond. This margin is for a loaded machine's scheduler.
    assert late_s < 3
    reasons = {line.split()[4] for line in lines_so_far(paired)[1:]}
    assert not reasons & {"no-feed", "stale", "gap", "wrong-time", "unlisted"}


CONNECT_WITH_KEYS = """
import ctypes, sys
library = ctypes.CDLL(sys.argv[1])
library.ionwatch_client_new.restype = ctypes.c_void_p
client = ctypes.c_void_p(library.ionwatch_client_new(b"SBGR", ctypes.c_double(860)))
endpoint, secret, public = map(str.encode, sys.argv[2:])
assert library.ionwatch_client_connect_with_keys(client, endpoint, None, None) == -1
assert library.ionwatch_client_connect_with_keys(client, endpoint, b"missing", public) == -1
assert library.ionwatch_client_connect_with_keys(client, endpoint, secret, public) == 0
assert library.ionwatch_client_wait(client, 100000) == 1
"""


@pytest.mark.parametrize("user", ["subscribe", pytest.param("library", marks=pytest.mark.slow)])
def test_keys_reach_a_feed_that_demands_them(user, ionwatch, bin_dir, new_feed, tmp_path):  # noqa: F811
    ionwatch("keygen", tmp_path / "estimator", tmp_path / "user")
    feed = new_feed(zmq.auth.load_certificate(tmp_path / "estimator.key_secret")[1])
    secret, public = tmp_path / "user.key_secret", tmp_path / "estimator.key"
    command = [bin_dir / "ionwatch", "subscribe", feed.endpoint, "--key", secret, "--estimator-key", public]
    if user == "library":
        path = bin_dir.parent / "lib/libionwatch-client.so.1"
        command = [sys.executable, "-c", CONNECT_WITH_KEYS, path, feed.endpoint, secret, public]
    with client(*command) as process:
        feed.await_subscriber()
        feed.gradient([satellite()])
        feed.end()
        assert ("SBGR" in finish(process)[0]) == (user == "subscribe")
