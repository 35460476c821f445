#!/usr/bin/python3
"""Measures the memory and processor time of ionwatch-agent on MSM7 at 1 Hz, with keys and a spool.

"live" serves a stream from a caster on loopback at its true pace, to an agent and, for scale, to RTKLIB's
str2str, which only copies it. "week" pours seven simulated days through standard input.
"""

import argparse
import contextlib
import json
import os
import shutil
import socket
import ssl
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

Command = list[str | Path]
Process = subprocess.Popen[bytes]
DATE = "2024-01-10"
WARM_UP_S = 10


@contextlib.contextmanager
def running(command: Command, stdin: int | None = None, stdout: int | None = None) -> Iterator[Process]:
    with subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def megabytes(process: Process, field: str) -> float:
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:")) * 1024 / 1e6


def processor_s(process: Process) -> float:
    threads = Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


@contextlib.contextmanager
def agent_command(bin_dir: Path, work: Path) -> Iterator[Command]:
    """Starts an estimator, and gives the start of the command of an agent that dials it."""
    (work / "stations").mkdir()
    for stem in (work / "centre", work / "stations/POLI"):
        subprocess.run([bin_dir / "ionwatch", "keygen", stem], check=True, capture_output=True)
    free = "tcp://127.0.0.1:*"
    keys: Command = ["--key", work / "centre.key_secret", "--station-keys", work / "stations"]
    with running(
        [bin_dir / "ionwatch-estimator", "--listen", free, "--publish", free, *keys], stdout=subprocess.PIPE
    ) as estimator:
        assert estimator.stdout is not None
        endpoint = json.loads(estimator.stdout.readline())["stations"]
        yield [
            *(
                bin_dir / "ionwatch-agent",
                "--station=POLI",
                "--estimator",
                endpoint,
                "--spool",
                work / "spool",
            ),
            *("--key", work / "stations/POLI.key_secret", "--estimator-key", work / "centre.key"),
        ]


def split_epochs(stream: bytes) -> list[bytes]:
    """Cuts RTCM 3 after each MSM message that says that no more follow."""
    epochs, start, at = [], 0, stream.index(b"\xd3\x00")
    while at + 10 < len(stream):
        number, is_last = int.from_bytes(stream[at + 3 : at + 5]) >> 4, stream[at + 9] & 2 == 0
        at += (int.from_bytes(stream[at + 1 : at + 3]) & 1023) + 6
        if 1071 <= number <= 1137 and is_last:
            epochs.append(stream[start:at])
            start = at
    return epochs


def make_certificate(work: Path) -> ssl.SSLContext:
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=caster"]
    files: Command = ["-keyout", work / "tls.key", "-out", work / "tls.pem"]
    subprocess.run(
        [*request, "-addext", "subjectAltName=IP:127.0.0.1", *files], check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(work / "tls.pem", work / "tls.key")
    return context


def measure_live(agent: Command, epochs: list[bytes], seconds: int, work: Path, with_tls: bool) -> None:
    with contextlib.ExitStack() as stack:
        caster = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        address = f"127.0.0.1:{caster.getsockname()[1]}/POLI0"
        tls = make_certificate(work) if with_tls else None
        source: Command = (
            [f"ntrips://{address}", "--ca-file", work / "tls.pem"] if tls else [f"ntrip://{address}"]
        )
        commands = {"ionwatch-agent": [*agent, *source]}
        if shutil.which("str2str") and not tls:
            commands["str2str"] = ["str2str", "-in", f"ntrip://{address}", "-out", "file:///dev/null"]
        clients = {}
        for name, command in commands.items():
            process = stack.enter_context(running(command))
            connection = caster.accept()[0]
            connection = stack.enter_context(
                tls.wrap_socket(connection, server_side=True) if tls else connection
            )
            connection.recv(4096)
            connection.sendall(b"ICY 200 OK\r\n")
            clients[name] = process, connection
        for second, epoch in enumerate(epochs[: WARM_UP_S + seconds]):
            if second == WARM_UP_S:
                began, before_s = (
                    time.monotonic(),
                    {name: processor_s(one[0]) for name, one in clients.items()},
                )
            for _, connection in clients.values():
                connection.sendall(epoch)
            time.sleep(1)
        for name, (process, _) in clients.items():
            share = (processor_s(process) - before_s[name]) / (time.monotonic() - began)
            print(
                f"{name:16} {share:6.2%} of a core, peak {megabytes(process, 'VmHWM'):4.1f} MB resident,",
                end=" ",
            )
            print(f"of which {megabytes(process, 'RssAnon'):.1f} MB is not shared files")


def measure_week(agent: Command, generator: Path, days: int) -> None:
    sample = subprocess.run([generator, "--seconds=600"], capture_output=True, check=True).stdout
    with (
        running(
            [generator, f"--start={DATE}", f"--seconds={(days + 1) * 86400}"], stdout=subprocess.PIPE
        ) as source,
        running([*agent, "-", f"--date={DATE}"], stdin=subprocess.PIPE) as process,
    ):
        assert source.stdout is not None and process.stdin is not None
        for day in range(1, days + 1):
            seen = 0
            while seen < 86400:
                block = source.stdout.read(len(sample))
                process.stdin.write(block)
                seen += 10 * block.count(sample[:25])  # the position, which comes every ten seconds
            print(f"day {day}: {megabytes(process, 'VmRSS'):.2f} MB resident,", end=" ")
            print(
                f"{len(os.listdir(f'/proc/{process.pid}/fd'))} files, {processor_s(process):.0f} s",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=["live", "week"])
    parser.add_argument("--bin", type=Path, default=Path(__file__).resolve().parents[2] / "build/bin")
    parser.add_argument(
        "--capture", type=Path, help="live: a recording of MSM7 to serve (default: simulated)"
    )
    parser.add_argument("--date", default=DATE, help="on which the capture starts")
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--tls", action="store_true")
    parser.add_argument("--days", type=int, default=7)
    options = parser.parse_args()
    generator = options.bin / "benchmark_rtcm_stream"
    with tempfile.TemporaryDirectory() as folder, agent_command(options.bin, Path(folder)) as agent:
        if options.run == "week":
            measure_week(agent, generator, options.days)
            return
        simulate: Command = [
            generator,
            f"--start={options.date}",
            f"--seconds={options.seconds + WARM_UP_S + 1}",
        ]
        stream = options.capture.read_bytes() if options.capture else subprocess.check_output(simulate)
        measure_live(
            [*agent, f"--date={options.date}"],
            split_epochs(stream),
            options.seconds,
            Path(folder),
            options.tls,
        )


if __name__ == "__main__":
    main()
