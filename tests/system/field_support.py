"""What the tests of keys, the record, restarts and outages share. All their data is simulated."""

import contextlib
import csv
import datetime
import functools
import importlib
import io
import json
import re
import sqlite3
import sys
import tempfile
import time
import urllib.error
import urllib.request

import pytest
import zmq
import zmq.auth
from feed_support import PATIENCE_S, compile_protos, finish, running

FREE_PORT = "tcp://127.0.0.1:*"
SECOND = 10**9
GPS_ORIGIN = datetime.datetime(1980, 1, 6)
START = "2014-03-10T00:15:00"
NETWORK = ["CHPI", "EESC", "MGIN", "NEIA", "POLI", "SJSP", "SPBO", "UBA1"]
PROFILE = "--profile=sao-paulo"


def gps_ns(text):
    return round((datetime.datetime.fromisoformat(text) - GPS_ORIGIN).total_seconds()) * SECOND


def gps_text(time_ns):
    return (GPS_ORIGIN + datetime.timedelta(seconds=time_ns // SECOND)).isoformat()


def still_clock(time_ns):
    return f"--clock={gps_text(time_ns)},{time.time() - 1},1e-6"


def wait_for(condition, what):
    give_up = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > give_up:
            pytest.fail(f"gave up waiting for {what}")
        time.sleep(0.03)
    return result


@functools.cache
def protos():
    with tempfile.TemporaryDirectory() as folder:
        sys.path.insert(0, str(compile_protos(folder)))
        return [importlib.import_module(f"ionwatch.v1.{name}_pb2") for name in ("station", "feed")]


@contextlib.contextmanager
def sockets():
    with zmq.Context() as context:
        context.rcvtimeo = context.sndtimeo = 1000 * PATIENCE_S
        context.linger = 0
        try:
            yield context
        finally:
            context.destroy()


def dial(context, kind, endpoint, key=None, server_key=None):
    """The keys are read by pyzmq, which shows that the files are ZeroMQ's own certificates."""
    socket = context.socket(kind)
    if key:
        socket.curve_publickey, socket.curve_secretkey = zmq.auth.load_certificate(key)
        socket.curve_serverkey = zmq.auth.load_certificate(server_key)[0]
    socket.connect(endpoint)
    return socket


def send_report(link, station, sequence, body, oldest=1, session=7):
    header = protos()[0].StationMessage(
        station=station, session=session, sequence=sequence, oldest_sequence=oldest
    )
    link.send(header.SerializeToString() + body)


def acknowledged(link):
    return protos()[0].EstimatorMessage.FromString(link.recv()).acknowledgement.taken_sequence


class Estimator:
    def __init__(self, process):
        self.process = process
        line = process.stdout.readline()
        assert line, process.stderr.read()
        self.endpoints = json.loads(line)

    def get(self, path):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://{self.endpoints['metrics']}{path}", timeout=PATIENCE_S) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def metric(self, name):
        found = re.search(rf"^ionwatch_{re.escape(name)} (\S+)$", self.get("/metrics")[1], re.MULTILINE)
        return float(found[1]) if found else 0.0

    def await_metric(self, name, least=1):
        wait_for(lambda: self.metric(name) >= least, name)

    def stop(self):
        self.process.terminate()
        return finish(self.process)[1]


@contextlib.contextmanager
def estimator(bin_dir, *options, **process_options):
    """On free ports, unless the options say otherwise. Leaving the block is a kill -9."""
    ports = ["--listen", FREE_PORT, "--publish", FREE_PORT, "--metrics=127.0.0.1:*"]
    with running(bin_dir / "ionwatch-estimator", *ports, *options, **process_options) as process:
        yield Estimator(process)


def query(record, sql, *values):
    with contextlib.closing(sqlite3.connect(f"file:{record}?mode=ro", uri=True, timeout=PATIENCE_S)) as file:
        return file.execute(sql, values).fetchall()


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def simulate_night(ionwatch, folder, hours=1):
    """São Paulo at 30 s. The bubble's wall is on POLI after 39 minutes."""
    options = ["--scenario=sao-paulo-2014", f"--start={START}", f"--hours={hours}", "--interval=30"]
    ionwatch("simulate", "-o", folder, *options)
    return folder


def record_night(bin_dir, night, record, stations=NETWORK):
    """Through real agents and an estimator. Returns (time, station, body) for each report."""
    roster = [f"--station={name}" for name in stations]
    with contextlib.ExitStack() as stack:
        centre = stack.enter_context(estimator(bin_dir, PROFILE, "--replay", f"--record={record}", *roster))
        command = [bin_dir / "ionwatch-agent", night, "--estimator", centre.endpoints["stations"]]
        for agent in [stack.enter_context(running(*command, option)) for option in roster]:
            finish(agent)
        finish(centre.process)
    return query(record, "SELECT time_gps_ns, station, message FROM reports ORDER BY 1, 2")


def check_against_truth(bounds, night):
    """Fails if a bound is below a simulated wall of the threat model. Returns how many met a wall."""
    slopes = {}
    for line in map(json.loads, (night / "truth.jsonl").read_text().splitlines()):
        if line["type"] == "truth" and "site" in line and line["wall"] and not line["wall"]["outside"]:
            slopes[line["time_gps"], line["site"], line["sat"]] = abs(line["wall"]["slope_mm_km"])
    met = [
        (row, slopes[key]) for row in bounds if (key := (row["time_gps"], row["site"], row["sat"])) in slopes
    ]
    assert not [(row, slope) for row, slope in met if float(row["slope_bound_mm_km"]) < slope]
    return len(met)
