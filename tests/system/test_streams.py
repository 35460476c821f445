"""Recordings of RTCM 3 from a simulated receiver, with the faults of real links."""

import gzip
import random

import pytest
from live_support import DATE, EPHEMERIDES, epochs, frames, rates_of, simulate_rtcm, without
from station_files import rows_of


@pytest.fixture(scope="module")
def stream(bin_dir):
    return simulate_rtcm(bin_dir, 30)


@pytest.fixture
def rot(ionwatch, tmp_path):
    def run(content, *options, date=DATE, status=0):
        (tmp_path / "poli.rtcm").write_bytes(content)
        return ionwatch(
            "rot", tmp_path / "poli.rtcm", *(["--date", date] if date else []), *options, status=status
        )

    return run


def test_the_date_comes_only_from_the_flag(rot, stream):
    assert "--date YYYY-MM-DD" in rot(stream, date=None, status=1).stderr
    rows = rows_of(rot(gzip.compress(stream)))
    assert (rows[0]["time_gps"], rows[-1]["time_gps"]) == (f"{DATE}T00:00:00", f"{DATE}T00:00:29")
    assert all(row["station"] == "POLI" and float(row["elevation_deg"]) > 0 for row in rows)
    assert "its ephemerides are of 2024-01-10" in rot(stream, date="2024-02-07").stderr


def test_time_runs_on_across_the_end_of_the_week(rot, bin_dir):
    rows = rows_of(rot(simulate_rtcm(bin_dir, 10, "2024-01-13T23:59:55"), date="2024-01-13"))
    assert rows[-1]["time_gps"] == "2024-01-14T00:00:04"
    assert {row["flag"] for row in rows if row["time_gps"] == "2024-01-14T00:00:00"} == {"ok"}


def test_garbage_and_repeats_between_frames_change_nothing(rot, stream):
    noise = random.Random(1)
    pieces = (
        frame * noise.randint(1, 2) + b"\xd3\x00" + noise.randbytes(noise.randrange(40))
        for _, frame in frames(stream)
    )
    result = rot(b"".join(pieces))
    assert result.stdout == rot(stream).stdout
    assert "belong to no whole message" in result.stderr


def test_damage_and_gaps_cost_rates_but_never_change_one(rot, stream):
    pieces = epochs(stream)
    damaged = bytearray(b"".join(pieces[:10] + pieces[15:]))
    damaged[-len(pieces[-1]) * 3 + 50] ^= 4
    whole, kept = (rates_of(rows_of(rot(bytes(content)))) for content in (stream, damaged))
    assert kept.items() < whole.items()
    assert not any(time == f"{DATE}T00:00:15" for time, _ in kept)
    assert len(kept) > 0.7 * len(whole)


def test_orbits_may_lie_in_a_recording_of_their_own(rot, stream, tmp_path):
    (tmp_path / "orbits").write_bytes(without(stream, 1005, 1077, 1097))
    assert rot(without(stream, *EPHEMERIDES), tmp_path / "orbits").stdout == rot(stream).stdout


def test_replay_hands_the_date_to_its_agents(ionwatch, stream, tmp_path):
    (tmp_path / "poli.rtcm").write_bytes(stream)
    analyzed, replayed = (
        [
            line
            for line in ionwatch(command, tmp_path, "--date", DATE, "--json").stdout.splitlines()
            if '"gradient"' in line
        ]
        for command in ("analyze", "replay")
    )
    assert len(analyzed) == 30
    assert replayed == analyzed


def test_a_thinned_rate_is_the_mean_of_those_that_it_spans(rot, stream):
    fine, thinned = (rates_of(rows_of(rot(stream, *options))) for options in ([], ["--interval=15"]))
    assert {time for time, _ in thinned} == {f"{DATE}T00:00:15"}
    for (_, sat), rate in thinned.items():
        spanned = [float(fine[f"{DATE}T00:00:{second:02}", sat]) for second in range(1, 16)]
        assert float(rate) == pytest.approx(sum(spanned) / 15, abs=1e-4)
