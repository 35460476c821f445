"""Keys, configuration and supervision, against peers made with pyzmq."""

import contextlib
import re
import socket
import subprocess

import pytest
import zmq
from feed_support import PATIENCE_S, ROOT
from field_support import (
    SECOND,
    START,
    acknowledged,
    dial,
    estimator,
    gps_ns,
    protos,
    send_report,
    sockets,
    still_clock,
    wait_for,
)

NOW = gps_ns(START)
LIVE = [still_clock(NOW), "--valid-for=301", "--deadline=300"]


def report(time_ns):
    message = protos()[0].StationMessage()
    message.report.time_gps_ns, message.report.interval_s = time_ns, 1
    message.report.position.lat_deg, message.report.position.lon_deg = -23.5, -46.7
    sample = message.report.samples.add(sat="G31", flag="OK", orbit="GOOD", rate_mm_s=time_ns % 7 + 0.5)
    sample.satellite_m.x, sample.satellite_m.y, sample.satellite_m.z = 1.67e7, -1.77e7, -1.06e7
    return message.SerializeToString()


@pytest.fixture
def keys(ionwatch, tmp_path):
    for folder in ("stations", "subscribers"):
        (tmp_path / folder).mkdir()
    names = ["centre", "stranger", "stations/POLI", "stations/SJSP", "subscribers/tower", "subscribers/desk"]
    ionwatch("keygen", *names, cwd=tmp_path)
    return tmp_path


@pytest.fixture
def centre(bin_dir, keys):
    (keys / "estimator.conf").write_text(
        "key = centre.key_secret\nstation-keys = stations\nsubscriber-keys = subscribers\nstation = POLI\n"
    )
    with estimator(bin_dir, f"--config={keys}/estimator.conf", *LIVE) as started:
        yield started
        log = started.stop()
    secrets = [re.search(r'secret-key = "(.*)"', path.read_text())[1] for path in keys.rglob("*_secret")]
    assert not [secret for secret in secrets if secret in log]


@pytest.fixture
def connect(centre, keys):
    with sockets() as context:

        def open_link(link, name):
            kind = zmq.DEALER if link == "stations" else zmq.SUB
            key = name and keys / f"{name}.key_secret"
            peer = dial(context, kind, centre.endpoints[link], key, keys / "centre.key")
            if kind == zmq.SUB:
                peer.subscribe("")
            return peer

        yield open_link


def test_keygen_guards_the_secret_and_replaces_nothing(ionwatch, keys):
    secret = keys / "centre.key_secret"
    before = secret.read_text()
    assert secret.stat().st_mode & 0o077 == 0 and "secret-key" not in (keys / "centre.key").read_text()
    assert "centre.key_secret: cannot create" in ionwatch("keygen", keys / "centre", status=1).stderr
    assert secret.read_text() == before


def test_unknown_keys_are_refused_and_counted(centre, connect):
    outsiders = [connect(link, name) for link in ("stations", "feed") for name in ("stranger", None)]
    outsiders += [connect("stations", "subscribers/tower"), connect("feed", "stations/POLI")]
    for peer in outsiders:
        if peer.type == zmq.DEALER:
            peer.sndtimeo = 0
            with contextlib.suppress(zmq.Again):  # a socket that is refused already takes no message
                send_report(peer, "POLI", 1, report(NOW))
    centre.await_metric("refused_agents_total", 2)
    centre.await_metric("refused_subscribers_total", 2)
    assert connect("feed", "subscribers/tower").recv() == b"status/"
    assert centre.metric("epochs_total") == 0 and not [peer for peer in outsiders if peer.poll(0)]


def test_a_key_speaks_only_for_its_station(centre, connect):
    impostor, honest = connect("stations", "stations/SJSP"), connect("stations", "stations/POLI")
    send_report(impostor, "POLI", 1, report(NOW))
    centre.await_metric("impostor_messages_total")
    assert centre.metric("epochs_total") == 0 and centre.get("/health") == (503, "no station is reporting\n")
    send_report(honest, "POLI", 1, report(NOW))
    assert acknowledged(honest) == 1 and not impostor.poll(0)
    assert centre.metric("epochs_total") == 1 and centre.get("/health") == (200, "ok\n")


def test_revoking_cuts_connections_that_stand(centre, connect, keys):
    station = connect("stations", "stations/POLI")
    tower, desk = connect("feed", "subscribers/tower"), connect("feed", "subscribers/desk")
    send_report(station, "POLI", 1, report(NOW - SECOND))
    assert acknowledged(station) == 1 and tower.recv_multipart() and desk.recv_multipart()
    for name in ("stations/POLI", "subscribers/tower"):
        (keys / f"{name}.key").unlink()
    centre.await_metric("refused_subscribers_total")
    send_report(station, "POLI", 2, report(NOW))

    def tells_of_it(frames):
        return protos()[1].FeedMessage.FromString(frames[1]).status.impostor_messages == 1

    wait_for(lambda: tells_of_it(desk.recv_multipart()), "the other subscriber to hear of it")
    while tower.poll(0):
        assert not tells_of_it(tower.recv_multipart())
    assert centre.metric("epochs_total") == 1


def test_status_asks_with_a_key(ionwatch, centre, connect, keys):
    station = connect("stations", "stations/POLI")
    send_report(station, "POLI", 1, report(NOW))
    assert acknowledged(station) == 1
    options = [f"--key={keys}/subscribers/desk.key_secret", f"--estimator-key={keys}/centre.key"]
    shown = ionwatch("status", centre.endpoints["feed"], *options, f"--timeout={PATIENCE_S}").stdout
    assert re.search(rf"Health: +ok.*POLI +REPORTING +{START} +1 ", shown, re.DOTALL)
    assert (
        "does it need --key" in ionwatch("status", centre.endpoints["feed"], "--timeout=0.1", status=1).stderr
    )


def test_a_subscriber_that_never_reads_is_counted_and_delays_nobody(bin_dir):
    sites = [f"--site=S{number}=-23.{number},-46.5,750" for number in range(100)]
    with estimator(bin_dir, "--station=POLI", *LIVE, *sites) as centre, sockets() as context:
        idle = context.socket(zmq.SUB)
        idle.rcvhwm, idle.rcvbuf = 1, 4096
        idle.connect(centre.endpoints["feed"])
        reader = dial(context, zmq.SUB, centre.endpoints["feed"])
        for peer, topic in ((idle, ""), (reader, "gradient/S7/"), (reader, "status/")):
            peer.subscribe(topic)
        idle.recv_multipart(), reader.recv_multipart()
        link = dial(context, zmq.DEALER, centre.endpoints["stations"])
        for sequence in range(1, 151):
            send_report(link, "POLI", sequence, report(NOW - (200 - sequence) * SECOND))
            while (frames := reader.recv_multipart())[0] == b"status/":
                pass
            assert protos()[1].FeedMessage.FromString(frames[1]).sequence == sequence
        assert centre.metric("subscriber_stalls_total") >= 1


def test_rates_are_sent_only_when_asked_for_by_name(bin_dir):
    with estimator(bin_dir, "--station=POLI", *LIVE) as centre, sockets() as context:
        link, feed = (
            dial(context, *end)
            for end in ((zmq.DEALER, centre.endpoints["stations"]), (zmq.SUB, centre.endpoints["feed"]))
        )
        feed.subscribe("")
        feed.recv_multipart()
        send_report(link, "POLI", 1, report(NOW - SECOND))
        assert acknowledged(link) == 1
        feed.subscribe("rates/")
        for _ in range(2):
            wait_for(
                lambda: protos()[1].FeedMessage.FromString(feed.recv_multipart()[1]).status.heartbeat,
                "a beat",
            )
        send_report(link, "POLI", 2, report(NOW))
        while (frames := feed.recv_multipart())[0] != b"rates/":
            pass
    message = protos()[1].FeedMessage.FromString(frames[1])
    (rate,) = message.rates.rates
    assert (message.sequence, message.rates.time_gps_ns) == (1, NOW)
    assert (rate.station, rate.sat, rate.rate_mm_s) == ("POLI", "G31", NOW % 7 + 0.5) and rate.limit_mm_s > 0


def check(bin_dir, folder, text, *options):
    """--check opens no socket."""
    (folder / "estimator.conf").write_text(text)
    command = [bin_dir / "ionwatch-estimator", "--config=estimator.conf", "--check", *options]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE_S, check=False
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# centre\ndeadlin = 2\n", "estimator.conf:2: unknown key 'deadlin'; did you mean 'deadline'?"),
        ("\n\ndeadline = 2,5\n", "estimator.conf:3: deadline takes a number"),
        ("record = a.db\nrecord = b.db\n", "estimator.conf:2: record is set twice"),
        ("[estimator]\nrisk = 1e-5\n", "estimator.conf:2: this file has no sections"),
        ("listen = 7461\n", "estimator.conf:1: listen: '7461' is not an endpoint"),
        ("insecure = maybe\n", "estimator.conf:1: insecure takes yes or no"),
        ("record = nowhere/a.db\n", "nowhere/a.db: its folder"),
        ("key = centre.key\nstation-keys = stations\n", "centre.key: holds no valid secret-key"),
        ("key = centre.key_secret\nstation-keys = subscribers\n", "a station's key is named after it"),
        ("key = centre.key_secret\n", "--key goes with --station-keys"),
        ("listen = tcp://*:7461\n", "--listen is beyond loopback"),
        ("listen = tcp://127.0.0.1.example:7461\n", "--listen is beyond loopback"),
        (
            "key = centre.key_secret\nstation-keys = stations\npublish = tcp://[::]:7462\n",
            "--publish is beyond",
        ),
        ("insecure = yes\nmetrics = 0.0.0.0:7464\n", "--metrics is beyond loopback"),
    ],
)
def test_check_names_the_fault(bin_dir, keys, text, words):
    result = check(bin_dir, keys, text)
    assert result.returncode == 1 and words in result.stderr


def test_check_passes_a_good_file_and_the_command_line_wins(bin_dir, keys):
    text = "\ufefflisten = tcp://*:7461  # all\r\nrecord = new.db\r\ndeadline = 99\r\n"
    result = check(bin_dir, keys, text, "--insecure", "--deadline=2")
    assert (result.returncode, result.stdout) == (0, "estimator.conf: good\n")
    assert not (keys / "new.db").exists()


def test_systemd_hears_of_the_start_the_watchdog_and_the_stop(bin_dir, tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(PATIENCE_S)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "notify"))
        monkeypatch.setenv("WATCHDOG_USEC", "400000")
        with estimator(bin_dir) as centre:
            assert [manager.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            centre.process.terminate()
            wait_for(lambda: manager.recv(99) == b"STOPPING=1", "the stop")


def test_the_alert_rules_use_metrics_that_exist(centre, connect):
    station = connect("stations", "stations/POLI")
    send_report(station, "POLI", 1, report(NOW))
    assert acknowledged(station) == 1
    served = set(re.findall(r"^# TYPE (\w+)", centre.get("/metrics")[1], re.MULTILINE))
    used = set(re.findall(r"ionwatch_\w+", (ROOT / "deploy/prometheus/alerts.yml").read_text()))
    assert len(used) > 8 and used <= served
