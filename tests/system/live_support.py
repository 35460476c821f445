"""A simulated receiver's stream, a caster for it, and a stand-in for the estimator that keeps the reports."""

import contextlib
import importlib
import socket
import subprocess
import sys
import time
from datetime import datetime, timedelta

import zmq
from feed_support import PATIENCE_S, compile_protos

DATE = "2024-01-10"
GPS_ORIGIN = datetime(1980, 1, 6)
EPHEMERIDES = (1019, 1046)


def simulate_rtcm(bin_dir, seconds, start=DATE):
    return subprocess.check_output(
        [bin_dir / "benchmark_rtcm_stream", f"--start={start}", f"--seconds={seconds}"]
    )


def gps_time_text(seconds_from_now):
    return (datetime(1970, 1, 1) + timedelta(seconds=int(time.time()) + 18 + seconds_from_now)).isoformat()


def frames(stream):
    """(message number, bytes) of each frame of clean RTCM 3."""
    start = 0
    while start < len(stream):
        size = (int.from_bytes(stream[start + 1 : start + 3]) & 1023) + 6
        yield int.from_bytes(stream[start + 3 : start + 5]) >> 4, stream[start : start + size]
        start += size


def without(stream, *numbers):
    return b"".join(frame for number, frame in frames(stream) if number not in numbers)


def epochs(stream):
    """The stream of simulate_rtcm, cut after each epoch."""
    pieces = [b""]
    for number, frame in frames(stream):
        pieces[-1] += frame
        pieces += [b""] * (number == 1097)
    return pieces[:-1]


def chunked(stream, size=333):
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    return b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in pieces)


def load_station_proto(folder):
    sys.path.insert(0, str(compile_protos(folder)))
    return importlib.import_module("ionwatch.v1.station_pb2")


class Server(contextlib.ExitStack):
    """Listens on loopback. The test plays the caster's or the receiver's part itself."""

    def __init__(self, tls=None):
        super().__init__()
        self.listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.listener.settimeout(PATIENCE_S)
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.tls = tls

    def accept(self):
        connection = self.enter_context(self.listener.accept()[0])
        connection.settimeout(PATIENCE_S)
        return (
            self.enter_context(self.tls.wrap_socket(connection, server_side=True)) if self.tls else connection
        )

    def answer(self, reply):
        """Returns the connection and the request's lines."""
        connection, request = self.accept(), b""
        while not request.endswith(b"\r\n\r\n"):
            request += connection.recv(1) or b"cut short\r\n\r\n"
        connection.sendall(reply)
        return connection, request.decode().splitlines()


class Collector(contextlib.ExitStack):
    """Acknowledges an agent's messages in order, as docs/services.md describes."""

    def __init__(self, station_pb2):
        super().__init__()
        self.station_pb2 = station_pb2
        self.socket = self.enter_context(self.enter_context(zmq.Context()).socket(zmq.ROUTER))
        self.socket.linger, self.socket.rcvtimeo = 1000, 1000 * PATIENCE_S
        self.socket.bind("tcp://127.0.0.1:*")
        self.endpoint = self.socket.last_endpoint.decode()
        self.reports, self.taken, self.ended = [], {}, False

    def take_one(self):
        sender, payload = self.socket.recv_multipart()
        message = self.station_pb2.StationMessage.FromString(payload)
        if message.HasField("orbits"):
            return
        taken = self.taken.setdefault(message.session, message.oldest_sequence - 1)
        if message.sequence == taken + 1:
            self.taken[message.session] = taken = message.sequence
            self.reports += [message.report] * message.HasField("report")
            self.ended = message.HasField("end")
        reply = self.station_pb2.EstimatorMessage()
        reply.acknowledgement.session = message.session
        reply.acknowledgement.taken_sequence, reply.acknowledgement.limit_sequence = taken, taken + 32
        self.socket.send_multipart([sender, reply.SerializeToString()])

    def until(self, is_enough):
        give_up = time.monotonic() + PATIENCE_S
        while not is_enough():
            assert time.monotonic() < give_up, f"only {len(self.reports)} reports came"
            self.take_one()

    def collect(self, count):
        self.until(lambda: len(self.reports) >= count)

    def rates(self):
        """As rates_of gives them."""
        return {
            (
                (GPS_ORIGIN + timedelta(seconds=report.time_gps_ns / 1e9)).isoformat(),
                sample.sat,
            ): f"{sample.rate_mm_s:.4f}".replace("-0.0000", "0.0000")
            for report in self.reports
            for sample in report.samples
            if sample.HasField("rate_mm_s")
        }

    def has_orbits(self):
        return bool(self.reports) and all(
            sample.HasField("satellite_m") for sample in self.reports[-1].samples
        )


def rates_of(rows):
    return {
        (row["time_gps"], row["sat"]): row["rate_mm_s"].replace("-0.0000", "0.0000")
        for row in rows
        if row["rate_mm_s"]
    }


def read_until(stream, words):
    """The log up to the line that holds the words."""
    lines = []
    while not lines or words not in lines[-1]:
        lines.append(stream.readline())
        assert lines[-1], f"the log ended without '{words}': {lines}"
    return "".join(lines)
