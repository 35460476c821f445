"""Messages over the limits of docs/input.md are refused by name, and the next sound one is taken."""

import json
import resource
import time

import pytest
import zmq
from feed_support import PATIENCE_S, SBGR, finish, messages, running
from live_support import load_station_proto
from mock_feed import SECOND, feed_pb2, gps_now_ns, new_feed  # noqa: F401

pytestmark = pytest.mark.slow  # ASan cannot start under a cap on memory
MEBIBYTE = 1 << 20


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (512 * MEBIBYTE,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


class Link:
    """Plays the agents of one estimator."""

    def __init__(self, station_pb2, socket, log):
        self.station_pb2, self.socket, self.log = station_pb2, socket, log

    def send(self, station, sequence=1, time_ns=SECOND):
        report = {"time_gps_ns": time_ns, "interval_s": 1, "position": {"lat_deg": -23.5, "lon_deg": -46.7}}
        message = self.station_pb2.StationMessage(
            station=station, session=7, sequence=sequence, oldest_sequence=1, report=report
        )
        self.socket.send(message.SerializeToString())

    def await_line(self, words):
        give_up = time.monotonic() + PATIENCE_S
        while not (lines := [line for line in self.log.read_text().splitlines() if words in line]):
            assert time.monotonic() < give_up, self.log.read_text()[-2000:]
            time.sleep(0.05)
        return lines[0]

    def is_served(self, station):
        self.send(station)
        reply = self.station_pb2.EstimatorMessage.FromString(self.socket.recv())
        return reply.acknowledgement.taken_sequence == 1


@pytest.fixture(scope="module")
def station_pb2(tmp_path_factory):
    return load_station_proto(tmp_path_factory.mktemp("protos"))


@pytest.fixture
def link(bin_dir, station_pb2, tmp_path):
    options = ["--listen=tcp://127.0.0.1:*", "--publish=tcp://127.0.0.1:*", "--site", SBGR]
    with (
        (tmp_path / "log").open("w") as log,
        running(bin_dir / "ionwatch-estimator", *options, stderr=log, preexec_fn=cap) as estimator,
        zmq.Context() as context,
        context.socket(zmq.DEALER) as socket,
    ):
        socket.linger, socket.rcvtimeo = 0, 1000 * PATIENCE_S
        socket.connect(json.loads(estimator.stdout.readline())["stations"])
        yield Link(station_pb2, socket, tmp_path / "log")
        estimator.terminate()
        finish(estimator)


def test_an_agents_message_is_too_large(link):
    link.socket.send(bytes(64 * 1024 + 1))
    link.await_line("over the limit of 64 KiB")
    assert link.is_served("GOOD")


def test_an_agents_frame_is_cut_off_before_it_costs_memory(link):
    with link.socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as disconnections:
        link.socket.send(bytes(600 * MEBIBYTE), copy=False)
        assert disconnections.poll(1000 * PATIENCE_S)
        link.socket.disable_monitor()
    assert link.is_served("GOOD")


def test_too_many_stations(link):
    assert all(link.is_served(f"{number:04}") for number in range(1024))
    link.send("MORE")
    link.await_line("MORE is over the limit of 1024 stations")
    assert link.is_served("0000")


def test_too_many_messages_a_second(link):
    for _ in range(50000):
        link.send("LOUD")
    assert "limit of 1000 messages a second" in link.await_line("LOUD is left out")


def test_too_many_epochs_a_second(link):
    start_ns = gps_now_ns() // SECOND * SECOND
    for number in range(1, 1500):
        link.send("FAST", number, start_ns + number * SECOND // 1000)
    assert "limit of 25 epochs a second" in link.await_line("FAST is left out")


@pytest.fixture
def follow(bin_dir, new_feed, tmp_path):  # noqa: F811
    """Runs `subscribe` on what `publish` sends and then a sound end, and returns its warnings."""

    def run(publish):
        feed = new_feed()
        feed.socket.xpub_nodrop = True
        command = [bin_dir / "ionwatch", "subscribe", feed.endpoint, "--json"]
        with (
            (tmp_path / "output").open("w") as output,
            running(*command, stdout=output, preexec_fn=cap) as subscriber,
        ):
            feed.await_subscriber()
            feed.send("status/", live=False, status={"heartbeat": True})
            publish(feed)
            feed.end()
            errors = finish(subscriber)[1]
        assert len(messages((tmp_path / "output").read_text(), "status")) == 2
        return errors

    return run


def test_a_feed_message_is_too_large(follow):
    errors = follow(lambda feed: feed.socket.send_multipart([b"status/", bytes(4 * MEBIBYTE + 1)]))
    assert "over the limit of 4 MiB" in errors


def test_a_feed_message_swells_as_it_is_unpacked(follow):
    errors = follow(lambda feed: feed.gradient([{}] * 1_000_000, live=False))
    assert "unpacks to over the limit of 64 MiB" in errors


def test_a_feed_has_too_many_topics(follow):
    def publish(feed):
        for number in range(2048):
            feed.gradient([], live=False, site=f"S{number}")

    assert "gradient/S2047/ is over the limit of 2048 topics" in follow(publish)
