"""A simulated bubble night under compose, live at 20 times real time, while things break.

Packet loss is set with nsenter and iptables inside the test's own containers, which takes root.
"""

import json
import os
import time

import pytest
from compose_support import built_project, run
from feed_support import ROOT, messages
from field_support import NETWORK, SECOND, START, gps_ns, gps_text, wait_for
from outage_support import check_bounds, check_record, simulate_long_night

pytestmark = [pytest.mark.docker, pytest.mark.long]
SPEED = 20


class Stack:
    def __init__(self, call, work):
        self.origin_s = time.time() + 20
        settings = {"IONWATCH_WORK": str(work), "IONWATCH_CLOCK": f"{START},{self.origin_s},{SPEED}"}
        self.compose = lambda *words: call(
            f"--file={ROOT}/tests/system/outage-compose.yml", *words, **settings
        )
        self.ids = {}

    def docker(self, verb, service, *words):
        if service not in self.ids:
            self.ids[service] = self.compose("ps", "--all", "--quiet", service).stdout.strip()
        return run("docker", *verb.split(), self.ids[service], *words).stdout

    def shell(self, line):
        return self.docker("exec", "subscriber", "sh", "-c", line)

    def export(self, *options):
        return self.docker("exec", "subscriber", "ionwatch", "export", "/record/record.db", *options)

    def now(self):
        return gps_ns(START) + int(SPEED * (time.time() - self.origin_s)) * SECOND

    def let_pass(self, minutes):
        time.sleep(60 * minutes / SPEED)

    def status(self):
        recent = self.docker("logs --tail 300", "subscriber").splitlines()
        lines = [json.loads(line) for line in recent if '"heartbeat": true' in line and line.endswith("}")]
        return lines[-1] if lines else {"stations": [], "record": None}

    def await_all_reporting(self):
        since = gps_text(self.now())

        def all_report():
            stations = self.status()["stations"]
            return [(one["last_time_gps"] or "") > since for one in stations] == [True] * len(NETWORK)

        wait_for(all_report, "every station to be used")

    def lose_packets(self, service, action):
        pid = self.docker("inspect --format {{.State.Pid}}", service).strip()
        for chain in ("INPUT", "OUTPUT"):
            rule = [
                action,
                chain,
                "-m",
                "statistic",
                "--mode",
                "random",
                "--probability",
                "0.1",
                "-j",
                "DROP",
            ]
            run("nsenter", "--target", pid, "--net", "iptables", *rule)


def break_things(stack):
    stack.await_all_reporting()
    stack.let_pass(10)
    stack.lose_packets("mgin", "--append")

    stack.shell("cat /dev/zero >/record/ballast || true")
    wait_for(lambda: stack.status()["record"] == "failing", "the record to fill")
    stack.await_all_reporting()
    stack.shell("rm /record/ballast")

    network = stack.docker("inspect --format {{.HostConfig.NetworkMode}}", "chpi").strip()
    stack.shell("cat /dev/zero >/small/ballast || true")
    for service in ("chpi", "sjsp"):
        stack.docker(f"network disconnect {network}", service)
    stack.docker("kill", "poli")
    stack.let_pass(3)
    stack.docker("start", "poli")
    stack.let_pass(7)
    for service in ("chpi", "sjsp"):
        stack.docker(f"network connect {network}", service)
    stack.await_all_reporting()
    stack.shell("rm /small/ballast")

    stack.docker("kill", "estimator")
    stack.let_pass(2)
    stack.docker("start", "estimator")
    stack.await_all_reporting()
    stack.let_pass(10)
    stack.lose_packets("mgin", "--delete")


def test_the_record_is_whole_and_the_feed_recovers(ionwatch, tmp_path):
    if os.geteuid() != 0:
        pytest.skip("packet loss takes root")

    # CHPI reports so often that ten minutes are more than its agent can hold in memory.
    night = simulate_long_night(ionwatch, tmp_path / "night", "--hours=3", "--interval=CHPI=3")
    for folder in ("stations", "subscribers"):
        (tmp_path / folder).mkdir()
    ionwatch("keygen", "centre", "subscribers/tower", *(f"stations/{name}" for name in NETWORK), cwd=tmp_path)
    run("chown", "-R", "nobody", tmp_path)
    with built_project("outages") as call:
        stack = Stack(call, tmp_path)
        try:
            stack.compose("up", "--detach")
            break_things(stack)
            before = gps_text(stack.now())
            stack.await_all_reporting()
            stack.let_pass(3)
            rows, notes = check_record(stack.export, ionwatch, night, before, ["CHPI"])
            stack.docker("stop", "subscriber")
            received = messages(stack.docker("logs", "subscriber"), "gradient")
        finally:
            stack.compose("down", "--volumes", "--timeout", "1")
    kinds = [note["kind"] for note in notes]
    assert kinds.count("started") == 2 and {"record-gap", "reports-lost"} <= set(kinds)
    assert {"SJSP", "POLI"} <= {row["station"] for row in rows if row["fate"] == "late"}
    on_walls = check_bounds(received, night)
    assert on_walls > 100
    assert any(
        one["state"] == "MDG" for line in received if line["time_gps"] > before for one in line["satellites"]
    )
    print(
        f"{len(rows)} observations; {on_walls} bounds on walls;", *(note["text"] for note in notes), sep="\n"
    )
