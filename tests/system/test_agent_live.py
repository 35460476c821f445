"""The agent on live input. Every server is the test's own, on loopback; `rot` on a recording of the same
bytes gives the expected rates."""

import base64
import contextlib
import json
import os
import pty
import shutil
import signal
import socket
import ssl
import subprocess
import time
import tty
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest
from feed_support import PATIENCE_S, ROOT, finish, keep_epochs, running
from live_support import (
    DATE,
    EPHEMERIDES,
    Collector,
    Server,
    chunked,
    epochs,
    gps_time_text,
    load_station_proto,
    rates_of,
    read_until,
    simulate_rtcm,
    without,
)
from station_files import rows_of

SECONDS = 20
LOGIN = "maria:s3gr@do/2"
AUTHORIZATION = "Authorization: Basic " + base64.b64encode(LOGIN.encode()).decode()
ICY = b"ICY 200 OK\r\n"
CHUNKED = b"HTTP/1.1 200 OK\r\nNtrip-Version: Ntrip/2.0\r\ntransfer-encoding: chunked\r\n\r\n"


@pytest.fixture(scope="module")
def station_pb2(tmp_path_factory):
    return load_station_proto(tmp_path_factory.mktemp("protos"))


@pytest.fixture(scope="module")
def stream(bin_dir):
    return simulate_rtcm(bin_dir, SECONDS)


@pytest.fixture(scope="module")
def recording(stream, tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "poli.rtcm"
    path.write_bytes(stream)
    return path


@pytest.fixture(scope="module")
def expected(ionwatch, recording):
    rates = rates_of(rows_of(ionwatch("rot", recording, "--date", DATE)))
    assert len(rates) > 300
    return rates


@pytest.fixture
def collector(station_pb2):
    with Collector(station_pb2) as collector:
        yield collector


@pytest.fixture
def server():
    with Server() as server:
        yield server


@pytest.fixture
def agent(bin_dir, collector):
    @contextlib.contextmanager
    def start(*words, date=DATE, status=None, **options):
        command = [bin_dir / "ionwatch-agent", "--estimator", collector.endpoint, *words]
        with running(*command, *(["--date", date] if date else []), **options) as process:
            yield process
            if status is None:
                process.terminate()
            process.log = finish(process, status or 0)[1]

    return start


@pytest.mark.parametrize(
    "wrap", [lambda data: ICY + data, lambda data: CHUNKED + chunked(data)], ids=["1", "2"]
)
def test_ntrip_with_a_login_that_stays_secret(agent, server, collector, stream, expected, wrap):
    with agent(f"ntrip://{LOGIN}@{server.address}/POLI0") as process:
        _, request = server.answer(wrap(stream))
        assert request[0] == "GET /POLI0 HTTP/1.1"
        assert {AUTHORIZATION, f"Host: {server.address}", "Ntrip-Version: Ntrip/2.0"} < set(request)
        collector.collect(SECONDS)
        command_line = Path(f"/proc/{process.pid}/cmdline").read_text()
    assert collector.rates() == expected
    assert "POLI0" in command_line
    assert "s3gr" not in command_line + process.log


def test_a_failing_caster_is_reported_and_tried_again(agent, bin_dir, collector, stream, tmp_path):
    (tmp_path / "login").write_text(f"\ufeff{LOGIN} \r\n")
    failures = {
        b"HTTP/1.1 401 Unauthorized\r\n\r\n": "refuses the user or the password",
        b"SOURCETABLE 200 OK\r\n\r\nSTR;POLI1;\r\nENDSOURCETABLE\r\n": "does not offer this mountpoint",
        b"": "silent for 0.2 s",
    }
    with contextlib.ExitStack() as stack:
        runs = []
        for reply, cause in failures.items():
            server = stack.enter_context(Server())
            patience = "--timeout=0.2" if reply == b"" else "--timeout=100"
            process = stack.enter_context(
                agent(f"ntrip://{server.address}/POLI0", "--credentials", tmp_path / "login", patience)
            )
            runs.append((server, process, reply, cause))
            assert AUTHORIZATION in server.answer(reply)[1]
        for server, process, reply, cause in runs:
            assert "trying again in 1 s" in read_until(process.stderr, cause)
            server.answer(ICY + stream if reply else b"")
        collector.collect(2 * SECONDS)
        assert "trying again in 2 s" in read_until(runs[-1][1].stderr, "silent")


@pytest.mark.skipif(shutil.which("openssl") is None, reason="openssl is not installed")
def test_tls_is_verified(agent, collector, stream, expected, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=caster -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    for host, trust in (("127.0.0.1", []), ("localhost", ["--ca-file", certificate])):
        with (
            Server(tls) as server,
            agent(f"ntrips://{server.address.replace('127.0.0.1', host)}/POLI0", *trust) as process,
        ):
            with pytest.raises((ssl.SSLError, ConnectionError)):
                server.accept()
            read_until(
                process.stderr, "certificate is refused: " + ("hostname mismatch" if trust else "self-signed")
            )
    with Server(tls) as server, agent(f"ntrips://{server.address}/POLI0", "--ca-file", certificate):
        server.answer(CHUNKED + chunked(stream))
        collector.collect(SECONDS)
    assert collector.rates() == expected


def test_tcp_cut_in_mid_frame_goes_on_after_a_gap(agent, server, collector, stream, expected):
    pieces = epochs(stream)
    with agent(f"tcp://{server.address}", "--station=poli"):
        with server.accept() as connection:
            connection.sendall(b"".join(pieces[:8]) + pieces[8][:100])
        server.accept().sendall(b"".join(pieces[6:8] + pieces[12:]))
        collector.collect(SECONDS - 4)
    assert collector.rates() == {
        key: rate for key, rate in expected.items() if not "08" <= key[0][-2:] <= "12"
    }


def test_a_serial_port_that_appears_late(agent, collector, stream, expected, tmp_path):
    receiver, port = pty.openpty()
    tty.setraw(port)
    with (
        open(receiver, "wb") as line,
        agent(f"serial://{tmp_path}/tty?baud=460800", "--station=POLI") as process,
    ):
        read_until(process.stderr, "No such file")
        (tmp_path / "tty").symlink_to(os.ttyname(port))
        line.write(stream)
        line.flush()
        collector.collect(SECONDS)
    os.close(port)
    assert collector.rates() == expected


def test_standard_input_ends_the_agent(agent, collector, recording, expected):
    with recording.open() as file, agent("-", "--station=POLI", stdin=file, status=0):
        collector.until(lambda: collector.ended)
    assert collector.rates() == expected


def test_standard_input_without_a_date_is_an_error(agent, collector, recording):
    with recording.open() as file, agent("-", "--station=POLI", date=None, stdin=file, status=1) as process:
        collector.until(lambda: collector.ended)
    assert "--date" in process.log


def test_the_clock_dates_a_live_stream_and_an_interval_thins_it(agent, bin_dir, server, collector):
    start = gps_time_text(-40)
    with agent(f"tcp://{server.address}", "--station=POLI", "--interval=5", date=None):
        server.accept().sendall(simulate_rtcm(bin_dir, 30, start))
        collector.collect(6)
    times = sorted({time for time, _ in collector.rates()})
    assert len(times) == 5
    assert start < times[0] < times[-1] < gps_time_text(0)
    assert {(report.time_gps_ns % (5 * 10**9), report.interval_s) for report in collector.reports[1:]} == {
        (0, 5)
    }


def test_what_the_stream_lacks_is_named_and_can_come_from_elsewhere(agent, server, collector, stream):
    bare = without(stream, 1005, *EPHEMERIDES)
    for words, cause in (([], "give --position"), (["--profile=sao-paulo"], "no orbits have come")):
        with agent("-", "--station=POLI", *words, stdin=subprocess.PIPE, status=1) as process:
            process.stdin.buffer.write(bare)
            process.stdin.close()
            process.stdin, collector.ended = None, False
            collector.until(lambda: collector.ended)
        assert cause in process.log
    collector.reports.clear()
    caster = f"ntrip://{server.address}"
    with agent(
        f"ntrip://{LOGIN}@{server.address}/POLI0",
        "--orbits",
        f"{caster}/EPH",
        "--position=-23.5556,-46.7303,730",
    ) as process:
        answers = {
            request[0].split()[1]: (line, request)
            for line, request in (server.answer(ICY), server.answer(ICY))
        }
        assert AUTHORIZATION in answers["/EPH"][1]
        answers["/EPH"][0].sendall(without(stream, 1005, 1077, 1097))
        read_until(process.stderr, "EPH: receiving")
        answers["/POLI0"][0].sendall(bare)
        collector.collect(SECONDS)
    assert collector.has_orbits()


def test_orbits_come_from_the_estimator(agent, bin_dir, server, collector):
    """Another station gives them to a real estimator, which relays them."""
    stream = simulate_rtcm(bin_dir, 600, gps_time_text(-600))
    free = "tcp://127.0.0.1:*"
    with running(
        bin_dir / "ionwatch-estimator", "--listen", free, "--publish", free, "--orbit-witnesses=1"
    ) as estimator:
        endpoint = json.loads(estimator.stdout.readline())["stations"]
        with (
            Server() as other,
            running(
                bin_dir / "ionwatch-agent",
                f"tcp://{other.address}",
                "--station=GIVE",
                "--estimator",
                endpoint,
            ),
            agent(f"tcp://{server.address}", "--station=POLI", "--estimator", endpoint, date=None),
        ):
            other.accept().sendall(epochs(stream)[0])
            connection = server.accept()
            for count, piece in enumerate(epochs(without(stream, *EPHEMERIDES))):
                connection.sendall(piece)
                collector.collect(count)
                if collector.has_orbits():
                    break
                time.sleep(0.1)
    assert collector.has_orbits()


def test_a_folder_that_fills(agent, ionwatch, collector, tmp_path):
    day, watched = tmp_path / "day", tmp_path / "watched"
    ionwatch("simulate", "-o", day, f"--start={DATE}", "--hours=0.25", "--scenario=quiet", "--interval=30")
    (whole,) = day.glob("POLI*")
    expected = rates_of(rows_of(ionwatch("rot", day, "--station=POLI")))
    shutil.copytree(day, watched / "2024")
    growing = watched / "2024" / whole.name
    keep_epochs(growing, before="00 05")
    with agent("--watch", watched, "--station=POLI", date=None):
        collector.collect(10)
        shutil.copy(whole, watched / ".unfinished")
        shutil.copy(whole, growing)
        collector.collect(len({time for time, _ in expected}) + 1)
    assert collector.rates() == expected
    assert collector.has_orbits()


def test_one_file_configures_it_and_sighup_reloads(bin_dir, server, collector, stream, expected, tmp_path):
    config, pieces = tmp_path / "agent.conf", epochs(stream)
    text = f"input = ntrip://{LOGIN}@{server.address}/POLI0\nestimator = {collector.endpoint}\n"
    text += f"date = {DATE}\nlog-format = json\n"
    config.write_text(text)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE_S)
        environment = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "1000000"}
        with running(bin_dir / "ionwatch-agent", "--config", config, env=environment) as process:
            assert {systemd.recv(99), systemd.recv(99)} == {b"READY=1", b"WATCHDOG=1"}
            connection, _ = server.answer(ICY + b"".join(pieces[:10]))
            collector.collect(10)
            log = ""
            for addition, event in (("intervall = 5", "reload-failed"), ("spool = spool", '"reloaded"')):
                config.write_text(text + addition)
                process.send_signal(signal.SIGHUP)
                log += read_until(process.stderr, event)
            connection.sendall(b"".join(pieces[10:]))
            collector.until(lambda: len(collector.rates()) == len(expected))
            config.write_text(text.replace("POLI0", "POLI1"))
            process.send_signal(signal.SIGHUP)
            assert server.answer(ICY)[1][0].startswith("GET /POLI1 ")
            process.terminate()
            log += finish(process)[1]
    assert collector.rates() == expected
    assert all("message" in json.loads(line) for line in log.splitlines())
    assert "agent.conf:5" in log and "'interval'" in log and "s3gr" not in log


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"input = ntrp://{LOGIN}@127.0.0.1/POLI0", "a stream's address is"),
        (f"input = ntrip://{LOGIN}@127.0.0.1:70000/POLI0", "HOST:2101/MOUNTPOINT"),
        (f"input = ntrip:/{LOGIN}@127.0.0.1/POLI0", "a stream's address is"),
        (f"orbits = ntrip://{LOGIN}@127.0.0.1\nwatch = .", "agent.conf:1"),
        ("input = tcp://127.0.0.1:1", "needs --station"),
        ("input = serial:///dev/null?baud=115201\nstation = POLI", "baud rate"),
        ("input = ntrip://127.0.0.1/POLI0\ncredentials = absent", "absent: cannot read"),
        ("input = ntrips://127.0.0.1/POLI0\nca-file = agent.conf", "cannot load certificates"),
        ("watch = absent\nstation = POLI", "absent: No such file"),
        ("station = POLI", "set 'input' or 'watch'"),
    ],
)
def test_check_names_the_fault_and_never_the_password(bin_dir, tmp_path, text, cause):
    (tmp_path / "agent.conf").write_text(text)
    with running(bin_dir / "ionwatch-agent", "--config", tmp_path / "agent.conf", "--check") as process:
        log = finish(process, 1)[1]
    assert cause in log
    assert "s3gr" not in log


def test_the_ready_configuration_for_ibge_runs_against_a_stand_in(
    ionwatch, agent, server, collector, stream, tmp_path
):
    text = (ROOT / "deploy/config/agent-ibge.conf").read_text()
    assert text.count("gps-ntrip.ibge.gov.br:2101") == 1
    (tmp_path / "POLI.conf").write_text(text.replace("gps-ntrip.ibge.gov.br:2101", server.address))
    (tmp_path / "ibge.login").write_text(LOGIN)
    with agent("--config", tmp_path / "POLI.conf", "--spool", tmp_path / "spool"):
        assert AUTHORIZATION in server.answer(ICY + stream)[1]
        collector.collect(2)
    assert collector.reports[1].interval_s == 15


@pytest.mark.peers
@pytest.mark.skipif(shutil.which("str2str") is None, reason="RTKLIB is not installed")
@pytest.mark.parametrize(
    ("served", "dialled"),
    [("tcpsvr://:{}", "tcp://127.0.0.1:{}"), ("ntripc://me:pw@:{}/HIRO", "ntrip://me:pw@127.0.0.1:{}/HIRO")],
)
def test_an_agent_runs_from_str2str(agent, ionwatch, data_dir, server, collector, served, dialled):
    """str2str takes a real capture from the test, as from a receiver, and serves it."""
    capture = data_dir / "formats/rtcm/20221213-010900.rtcm"
    with Server() as spare:
        port = spare.listener.getsockname()[1]
    relay = ["str2str", "-in", f"tcpcli://{server.address}", "-out", served.format(port)]
    words = [dialled.format(port), "--station=HIRO", "--position=34.44,132.41,200"]
    with running(*relay), server.accept() as receiver, agent(*words, date="2022-12-13") as process:
        with ThreadPoolExecutor() as pool:
            connected = pool.submit(read_until, process.stderr, "receiving")
            for _ in range(10 * PATIENCE_S):
                if not wait([connected], 0.1).not_done:
                    break
                receiver.sendall(b"\r\n")
            else:
                process.kill()
        content = capture.read_bytes()
        for start in range(0, len(content), 8192):  # str2str drops most of a larger burst
            receiver.sendall(content[start : start + 8192])
            collector.collect(60 * start // len(content) - 2)
        collector.collect(60)
    assert collector.rates() == rates_of(rows_of(ionwatch("rot", capture, "--date=2022-12-13")))
