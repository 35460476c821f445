"""The real services against peers written here from proto/ alone."""

import contextlib
import importlib
import json
import signal
import sys
import time

import pytest
import zmq
from feed_support import PATIENCE_S, SBGR, compile_protos, finish, messages, running, simulate

FREE_PORT = "tcp://127.0.0.1:*"
SECOND = 10**9


@pytest.fixture(scope="module")
def protos(tmp_path_factory):
    sys.path.insert(0, str(compile_protos(tmp_path_factory.mktemp("protos"))))
    return [importlib.import_module(f"ionwatch.v1.{name}_pb2") for name in ("station", "feed")]


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    return simulate(ionwatch, tmp_path_factory.mktemp("night"), "--interval=30")


@pytest.fixture
def context():
    with zmq.Context() as context:
        context.rcvtimeo = 1000 * PATIENCE_S
        context.linger = 0
        yield context
        context.destroy()


def gps_now_s():
    """Unix time of the GPS origin, and the leap seconds since."""
    return int(time.time()) - 315964800 + 18


class Peer:
    """Speaks to one estimator as its agents and as a subscriber."""

    def __init__(self, context, protos, endpoints):
        self.station_pb2, self.feed_pb2 = protos
        self.endpoints = endpoints
        self.link = context.socket(zmq.DEALER)
        self.link.connect(endpoints["stations"])
        self.feed = context.socket(zmq.SUB)
        self.feed.subscribe("")
        self.feed.connect(endpoints["feed"])
        self.gradients = []
        self.status()

    def send(self, station, sequence, time_s, oldest=1, session=7, rate=0.5):
        message = self.station_pb2.StationMessage(
            station=station, session=session, sequence=sequence, oldest_sequence=oldest
        )
        message.report.time_gps_ns = time_s * SECOND
        message.report.interval_s = 1
        message.report.position.lat_deg, message.report.position.lon_deg = -23.5, -46.7
        sample = message.report.samples.add(sat="G31", flag="OK", orbit="GOOD", rate_mm_s=rate * sequence)
        sample.satellite_m.x, sample.satellite_m.y, sample.satellite_m.z = 1.67e7, -1.77e7, -1.06e7
        self.link.send(message.SerializeToString())

    def report(self, *arguments, **options):
        self.send(*arguments, **options)
        return self.station_pb2.EstimatorMessage.FromString(self.link.recv()).acknowledgement

    def status(self, until=lambda status: True):
        give_up = time.monotonic() + PATIENCE_S
        while time.monotonic() < give_up:
            topic, payload = self.feed.recv_multipart()
            message = self.feed_pb2.FeedMessage.FromString(payload)
            if topic == b"gradient/SBGR/":
                self.gradients.append(message)
            elif topic == b"status/" and until(message.status):
                return message.status
        pytest.fail("the status never came")


@pytest.fixture
def estimator(bin_dir, context, protos):
    @contextlib.contextmanager
    def start(*options, stop=signal.SIGTERM):
        command = ["--listen", FREE_PORT, "--publish", FREE_PORT, "--site", SBGR, *options]
        with running(bin_dir / "ionwatch-estimator", *command) as process:
            yield Peer(context, protos, json.loads(process.stdout.readline()))
            process.send_signal(stop)
            finish(process)

    return start


def test_late_and_wild_reports_are_counted_and_move_nothing(estimator):
    with estimator("--station=GOOD", "--station=WILD", "--deadline=300", "--valid-for=400") as peer:
        now_s = gps_now_s()
        peer.report("WILD", 1, now_s + 86400)
        peer.report("WILD", 2, now_s - 86400)
        status = peer.status(lambda status: status.stations[1].late_reports)
        assert [(one.state, one.future_reports) for one in status.stations] == [(0, 0), (1, 1)]
        peer.report("GOOD", 1, now_s - 1)
        peer.report("WILD", 3, now_s - 1)
        peer.status(lambda status: [one.reports for one in status.stations] == [1, 1])
        (message,) = peer.gradients
        assert (message.sequence, message.live) == (1, True)
        assert (message.gradient.time_gps_ns, message.gradient.valid_for_s) == ((now_s - 1) * SECOND, 400)


def test_the_deadline_ends_the_wait_for_a_missing_station(estimator):
    with estimator("--station=GOOD", "--station=MUTE", "--deadline=2", stop=signal.SIGINT) as peer:
        for sequence in range(1, PATIENCE_S):
            peer.report("GOOD", sequence, gps_now_s())
            status = peer.status(lambda status: status.heartbeat)
            if peer.gradients:
                break
        assert peer.gradients
        assert [one.reports > 0 for one in status.stations] == [True, False]


def test_bad_messages_are_counted_and_dropped(estimator):
    with estimator("--replay", "--station=GOOD") as peer:
        for frames in ([b"\xff" * 40], [b""], [b"a", b"b", b"c"], [bytes(100_000)]):
            peer.link.send_multipart(frames)
        peer.send("NOPE", 1, SECOND)
        peer.send("a/b", 1, SECOND)
        peer.send("GOOD", 2**64 - 1, SECOND)
        assert peer.report("GOOD", 1, SECOND, rate=float("nan")).taken_sequence == 1
        assert peer.report("GOOD", 2, SECOND).taken_sequence == 2
        status = peer.status(lambda status: status.stations[0].reports)
        assert (status.dropped_messages, status.stations[0].dropped_messages) == (8, 1)
        assert [message.live for message in peer.gradients] == [False]


def test_the_estimator_takes_each_message_once_in_order_and_within_its_room(estimator):
    with estimator("--replay", "--station=FAST", "--station=MUTE") as peer:
        assert peer.report("FAST", 102, 1002, oldest=101).taken_sequence == 100
        assert peer.report("FAST", 101, 1001, oldest=101).taken_sequence == 101
        reply = peer.report("FAST", 101, 1001, oldest=101)
        assert reply.taken_sequence == 101
        limit = reply.limit_sequence
        for sequence in range(102, limit + 2):
            reply = peer.report("FAST", sequence, 900 + sequence, oldest=101)
        assert reply.taken_sequence == reply.limit_sequence == limit
        peer.send("MUTE", 1, 5000)
        status = peer.status(lambda status: status.stations[0].reports == limit - 100)
        assert status.stations[0].late_reports == 0
        times_s = [message.gradient.time_gps_ns // SECOND for message in peer.gradients]
        assert times_s == list(range(1001, 901 + limit))


def test_the_agent_sends_again_whatever_was_not_acknowledged(bin_dir, context, protos, night):
    station_pb2 = protos[0]
    link = context.socket(zmq.ROUTER)
    link.bind(FREE_PORT)
    taken, to_lose = [], {1, 50}
    command = [night, "--station=poli", "--estimator", link.last_endpoint.decode()]
    with running(bin_dir / "ionwatch-agent", *command) as agent:
        while not taken or not taken[-1].HasField("end"):
            address, payload = link.recv_multipart()
            message = station_pb2.StationMessage.FromString(payload)
            assert message.oldest_sequence <= len(taken) + 1 and message.sequence <= len(taken) + 5
            if message.sequence in to_lose:
                to_lose.remove(message.sequence)
                continue
            if message.sequence == len(taken) + 1:
                taken.append(message)
            reply = {
                "session": message.session,
                "taken_sequence": len(taken),
                "limit_sequence": len(taken) + 5,
            }
            link.send_multipart(
                [address, station_pb2.EstimatorMessage(acknowledgement=reply).SerializeToString()]
            )
        finish(agent)
    times_s = [message.report.time_gps_ns // SECOND for message in taken[:-1]]
    assert len(times_s) >= 120 and times_s == list(range(times_s[0], times_s[-1] + 1, 30))


def test_recorded_data_never_enters_a_live_bound(bin_dir, estimator, night):
    with estimator() as peer:
        command = [night, "--station=POLI", "--estimator", peer.endpoints["stations"]]
        with running(bin_dir / "ionwatch-agent", *command) as agent:
            finish(agent)
        peer.status(lambda status: status.stations and status.stations[0].late_reports >= 120)
        assert not peer.gradients


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_unanswered_agent_stops_cleanly(bin_dir, context, night, stop):
    link = context.socket(zmq.ROUTER)
    link.bind(FREE_PORT)
    command = [night, "--station=POLI", "--estimator", link.last_endpoint.decode()]
    with running(bin_dir / "ionwatch-agent", *command) as agent:
        link.recv_multipart()
        agent.send_signal(stop)
        assert finish(agent)[0] == ""


def test_an_agent_needs_one_station(bin_dir, night, tmp_path):
    with running(bin_dir / "ionwatch-agent", night, f"--estimator=ipc://{tmp_path}/none") as agent:
        assert "choose one with --station" in finish(agent, status=1)[1]


def test_subscribe_tells_of_damage_gaps_and_restarts(bin_dir, context, protos):
    feed = context.socket(zmq.XPUB)
    feed.bind(FREE_PORT)

    def publish(instance, sequence, topic=b"status/", **status):
        message = protos[1].FeedMessage(
            instance=instance, sequence=sequence, status={"heartbeat": True} | status
        )
        feed.send_multipart([topic, message.SerializeToString()])

    with running(bin_dir / "ionwatch", "subscribe", feed.last_endpoint.decode(), "--json") as subscriber:
        feed.recv()
        publish(1, 5)
        feed.send_multipart([b"status/", b"\xff\xff"])
        feed.send_multipart([b"future/", protos[1].FeedMessage(instance=1, sequence=1).SerializeToString()])
        publish(1, 6, topic=b"gradient/SBGR/")
        publish(1, 9)
        publish(1, 9)
        publish(2, 1, ended=True)
        output, errors = finish(subscriber)
    assert len(messages(output, "status")) == errors.count("dropped a message") == 3
    assert "messages lost on status/: 3" in errors and "restarted" in errors
