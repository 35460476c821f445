"""An estimator's feed made from proto/ alone, for tests of its users."""

import importlib
import sys
import time

import pytest
import zmq
from feed_support import PATIENCE_S, compile_protos

SECOND = 10**9


def gps_now_ns():
    """Less the Unix time of the GPS origin, plus the leap seconds since."""
    return time.time_ns() + (18 - 315964800) * SECOND


def satellite(name="G31", bound=200.0, **fields):
    defaults = {"state": "MDG", "reason": "quiet", "elevation_deg": 45}
    return {"sat": name, "slope_bound_mm_km": bound} | defaults | fields


class MockFeed:
    def __init__(self, context, feed_pb2, secret_key):
        self.feed_pb2 = feed_pb2
        self.socket = context.socket(zmq.XPUB)
        if secret_key:
            self.socket.curve_secretkey, self.socket.curve_server = secret_key, True
        self.socket.bind("tcp://127.0.0.1:*")
        self.endpoint = self.socket.last_endpoint.decode()
        self.sequences = {}

    def await_subscriber(self):
        while not b"\x01gradient/".startswith(self.socket.recv()[:10]):
            pass

    def send(self, topic, live=True, lost=0, **body):
        self.sequences[topic] = self.sequences.get(topic, 0) + 1 + lost
        message = self.feed_pb2.FeedMessage(instance=7, sequence=self.sequences[topic], live=live, **body)
        self.socket.send_multipart([topic.encode(), message.SerializeToString()])

    def gradient(self, satellites, live=True, lost=0, **fields):
        body = {
            "time_gps_ns": gps_now_ns(),
            "valid_for_s": 600,
            "site": "SBGR",
            "site_lat_deg": -23.4356,
            "site_lon_deg": -46.4731,
            "slope_max_mm_km": 860,
            "satellites": satellites,
        } | fields
        self.send(f"gradient/{body['site']}/", live, lost, gradient=body)

    def end(self):
        self.send("status/", live=False, status={"heartbeat": True, "ended": True})


@pytest.fixture(scope="session")
def feed_pb2(tmp_path_factory):
    sys.path.insert(0, str(compile_protos(tmp_path_factory.mktemp("protos"))))
    return importlib.import_module("ionwatch.v1.feed_pb2")


@pytest.fixture
def new_feed(feed_pb2):
    context = zmq.Context()
    context.rcvtimeo = 1000 * PATIENCE_S
    feeds = []

    def make(secret_key=None):
        feeds.append(MockFeed(context, feed_pb2, secret_key))
        return feeds[-1]

    yield make
    context.destroy(linger=0)
