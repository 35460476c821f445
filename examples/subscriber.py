#!/usr/bin/python3
"""Prints each slope bound of an ionwatch feed. It needs only proto/, python3-zmq and python3-protobuf:

    protoc --proto_path=proto --python_out=examples proto/ionwatch/v1/feed.proto
    /usr/bin/python3 examples/subscriber.py tcp://127.0.0.1:7462 SBGR
"""

import argparse
import sys
from datetime import datetime, timedelta

import zmq
from ionwatch.v1 import feed_pb2

GPS_ORIGIN = datetime(1980, 1, 6)
SILENCE_MS = 5000


def follow(endpoint: str, site: str) -> None:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.SUB)
    socket.subscribe("status/")
    socket.subscribe(f"gradient/{site}/")  # the last slash keeps out longer names
    socket.connect(endpoint)
    last_sequence: dict[tuple[int, bytes], int] = {}
    while True:
        if not socket.poll(SILENCE_MS):
            print("no heartbeat: use the threat model's maximum", file=sys.stderr)
            continue
        topic, payload = socket.recv_multipart()
        message = feed_pb2.FeedMessage.FromString(payload)
        stream = (message.instance, topic)
        if message.sequence != last_sequence.get(stream, message.sequence - 1) + 1:
            print(f"messages were lost on {topic.decode()}", file=sys.stderr)
        last_sequence[stream] = message.sequence

        if message.status.ended:
            return
        time = GPS_ORIGIN + timedelta(microseconds=message.gradient.time_gps_ns // 1000)
        for satellite in message.gradient.satellites:
            state = feed_pb2.Satellite.State.Name(satellite.state)
            # No bound holds for a withdrawn satellite. An older estimator says so only in the reason.
            withdrawn = satellite.withdraw or satellite.reason == "beyond-threat-model"
            line = f"{time.isoformat()} {satellite.sat} {state} {satellite.slope_bound_mm_km}"
            print(line + " WITHDRAW" * withdrawn, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("endpoint")
    parser.add_argument("site")
    arguments = parser.parse_args()
    follow(arguments.endpoint, arguments.site)
