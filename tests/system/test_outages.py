"""Real agents and two live estimators on a fast clock, through kills, a partition and full disks."""

import contextlib
import resource
import selectors
import signal
import socket
import subprocess
import threading
import time

from feed_support import SBGR, STATIONS, messages, running
from field_support import PROFILE, SECOND, START, estimator, gps_ns, gps_text, query, wait_for
from outage_support import check_bounds, check_record, simulate_long_night

SPEED = 900


class Line(threading.Thread):
    """Carries connections between two local sockets. While it is cut, it drops each that speaks."""

    def __init__(self, near, far):
        super().__init__(daemon=True)
        self.far, self.cut, self.ended = str(far), False, False
        self.listener = socket.create_server(str(near), family=socket.AF_UNIX)
        self.selector = selectors.DefaultSelector()
        self.selector.register(self.listener, selectors.EVENT_READ)
        self.start()

    def accept(self):
        near, far = self.listener.accept()[0], socket.socket(socket.AF_UNIX)
        self.selector.register(near, selectors.EVENT_READ, far)
        self.selector.register(far, selectors.EVENT_READ, near)
        if far.connect_ex(self.far):
            self.drop(near, far)

    def drop(self, *ends):
        for end in ends:
            self.selector.unregister(end)
            end.close()

    def carry(self, source, sink):
        with contextlib.suppress(OSError):
            if (data := source.recv(65536)) and not self.cut:
                return sink.sendall(data)
        return self.drop(source, sink)

    def run(self):
        while not self.ended:
            for key, _ in self.selector.select(0.1)[:1]:
                self.carry(key.fileobj, key.data) if key.data else self.accept()
        self.drop(*[key.fileobj for key in self.selector.get_map().values()])

    def close(self):
        self.ended = True
        self.join()


class Network:
    def __init__(self, bin_dir, night, folder, stack):
        self.bin_dir, self.night, self.folder, self.stack = bin_dir, night, folder, stack
        self.origin_s = time.time() + 0.3
        self.clock = f"--clock={START},{self.origin_s},{SPEED}"

    def now(self):
        return gps_ns(START) + int(SPEED * (time.time() - self.origin_s)) * SECOND

    def let_pass(self, minutes):
        time.sleep(60 * minutes / SPEED)

    def estimator(self, name):
        options = [f"--listen=ipc://{self.folder}/{name}", f"--record={self.folder}/{name}.db", self.clock]
        keys = [f"--key={self.folder}/centre.key_secret", f"--station-keys={self.folder}/stations"]
        roster = [f"--station={name}" for name in STATIONS]
        started = estimator(
            self.bin_dir, PROFILE, "--deadline=300", "--valid-for=330", *options, *keys, *roster
        )
        return self.stack.enter_context(started)

    def agent(self, station, first="a", *options):
        links = [f"--estimator=ipc://{self.folder}/{name}" for name in (first, "b")]
        keys = [
            f"--key={self.folder}/stations/{station}.key_secret",
            f"--estimator-key={self.folder}/centre.key",
        ]
        command = [
            self.night,
            f"--station={station}",
            f"--spool={self.folder}/{station}",
            self.clock,
            *links,
            *keys,
        ]
        started = running(self.bin_dir / "ionwatch-agent", *command, *options, stderr=subprocess.DEVNULL)
        return self.stack.enter_context(started)

    def await_timely(self, name):
        since = self.now()
        sql = "SELECT DISTINCT station FROM reports WHERE fate = 'timely' AND time_gps_ns > ?"
        wait_for(
            lambda: len(query(self.folder / f"{name}.db", sql, since)) == len(STATIONS), "timely reports"
        )


def kill(process):
    process.send_signal(signal.SIGKILL)
    process.wait()


def test_nothing_is_lost_or_doubled_and_no_bound_is_optimistic(bin_dir, ionwatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    places = [f"--station={name}={position}" for name, position in STATIONS.items()]
    night = simulate_long_night(
        ionwatch, folder / "night", "--hours=24", "--interval=30", "--site", SBGR, *places
    )
    (folder / "stations").mkdir()
    ionwatch("keygen", "centre", *(f"stations/{name}" for name in STATIONS), cwd=folder)
    with contextlib.ExitStack() as stack:
        network = Network(bin_dir, night, folder, stack)
        first, _ = network.estimator("a"), network.estimator("b")
        line = stack.enter_context(contextlib.closing(Line(folder / "line", folder / "a")))
        agents = {name: network.agent(name) for name in ("MGIN", "POLI")}
        network.agent("SJSP", "line")
        network.agent("UBA1", "line", "--spool-limit=0.05")
        network.await_timely("a")

        line.cut = True
        kill(agents["POLI"])
        network.let_pass(10)
        network.agent("POLI")
        kill(first.process)
        network.let_pass(5)
        first = network.estimator("a")
        network.let_pass(10)
        unlimited = (resource.RLIM_INFINITY, resource.RLIM_INFINITY)
        resource.prlimit(first.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        first.await_metric("record_failing")
        first.await_metric("epochs_total", first.metric("epochs_total") + 3)
        resource.prlimit(first.process.pid, resource.RLIMIT_FSIZE, unlimited)
        network.let_pass(45)  # longer than UBA1's spool and memory hold
        line.cut = False

        network.await_timely("a")
        before = network.now()
        sql = "SELECT station, count(*) FROM reports WHERE time_gps_ns < ? GROUP BY 1"
        lost = "SELECT station, sum(iif(to_gps_ns > ?, 1e9, count)) FROM notes GROUP BY 1"
        epochs = -((gps_ns(START) - before) // (30 * SECOND))

        def is_whole(record):
            counts, losses = dict(query(record, sql, before)), dict(query(record, lost, before))
            return all(counts[name] + losses.get(name, 0) >= epochs for name in STATIONS)

        wait_for(lambda: is_whole(folder / "a.db") and is_whole(folder / "b.db"), "the backlog")

    for name in "ab":

        def export(*options, name=name):
            return ionwatch("export", folder / f"{name}.db", *options).stdout

        rows, notes = check_record(export, ionwatch, night, gps_text(before + SECOND - 1), ["UBA1"])
        assert check_bounds(messages(export("--json"), "gradient"), night) > 20
        if name == "a":
            assert "late" in {row["fate"] for row in rows if row["station"] == "SJSP"}
            assert {"record-gap", "reports-lost"} <= {note["kind"] for note in notes}
