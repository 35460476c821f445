#!/usr/bin/python3
"""Prints a satellite's slope bound from inside an asyncio loop, through libionwatch-client and ctypes:

client.py SBGR G31 tcp://127.0.0.1:7462 [SECOND_ESTIMATOR] [--replay]
"""

import argparse
import asyncio
import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_void_p

THREAT_MODEL_MAX_MM_KM = 860.0
NOW = c_int64(0)


class Answer(ctypes.Structure):
    _fields_ = (
        ("slope_bound_mm_km", c_double),
        ("fallback", c_int),
        ("withdraw", c_int),
        ("state", c_char_p),
        ("reason", c_char_p),
        ("words", c_char_p),
        ("time_gps_ns", c_int64),
        ("valid_until_gps_ns", c_int64),
        ("estimator", c_int),
        ("model_slope_mm_km", c_double),
    )


library = ctypes.CDLL("libionwatch-client.so.1")
library.ionwatch_client_new.restype = c_void_p
library.ionwatch_client_ask.restype = POINTER(Answer)
library.ionwatch_client_error.restype = c_char_p


async def follow(client: c_void_p, satellite: str) -> None:
    due = asyncio.Event()
    asyncio.get_running_loop().add_reader(library.ionwatch_client_fd(client), due.set)
    changed = True
    while True:
        if changed:
            answer = library.ionwatch_client_ask(client, satellite.encode(), NOW).contents
            words = f"{answer.state.decode()} {answer.reason.decode()}{' WITHDRAW' * answer.withdraw}"
            print(f"{satellite} {answer.slope_bound_mm_km:g} mm/km {words}", flush=True)
        if library.ionwatch_client_ended(client):
            return
        await due.wait()
        due.clear()
        changed = library.ionwatch_client_wait(client, 0) == 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("site")
    parser.add_argument("satellite")
    parser.add_argument("endpoints", nargs="+")
    parser.add_argument("--replay", action="store_true", help="accept recorded data")
    arguments = parser.parse_args()

    client = c_void_p(library.ionwatch_client_new(arguments.site.encode(), c_double(THREAT_MODEL_MAX_MM_KM)))
    if not client:
        parser.error("that is no site's name")
    try:
        if arguments.replay:
            library.ionwatch_client_allow_replay(client)
        for endpoint in arguments.endpoints:
            if library.ionwatch_client_connect(client, endpoint.encode()) != 0:
                raise SystemExit(library.ionwatch_client_error(client).decode())
        asyncio.run(follow(client, arguments.satellite))
    finally:
        library.ionwatch_client_destroy(client)


if __name__ == "__main__":
    main()
