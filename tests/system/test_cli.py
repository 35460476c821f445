import re
import subprocess

import pytest

PROGRAMS = [
    "ionwatch analyze",
    "ionwatch replay",
    "ionwatch subscribe",
    "ionwatch-agent",
    "ionwatch-estimator",
]


def run(bin_dir, line):
    program, *words = line.split()
    return subprocess.run(
        [bin_dir / program, *words], capture_output=True, text=True, timeout=120, check=False
    )


@pytest.mark.parametrize("program", PROGRAMS)
def test_help_and_version(bin_dir, program):
    helped = run(bin_dir, f"{program} --help")
    assert helped.returncode == 0 and helped.stdout.startswith(f"Usage: {program} ")
    assert re.fullmatch(r"ionwatch \d+\.\d+\.\d+\n", run(bin_dir, f"{program} --version").stdout)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("ionwatch analyze", 2, "PATH is missing"),
        ("ionwatch analyze x --method best", 2, "neither refined nor paper"),
        ("ionwatch analyze x --risk 0.1", 2, "neither 1e-8 nor 1e-5"),
        ("ionwatch analyze x --site A=1,2,3 --site A=4,5,6", 2, "--site"),
        ("ionwatch analyze no-such-file", 1, "no-such-file"),
        ("ionwatch analyze x --profile no-such-profile", 1, "no-such-profile"),
        ("ionwatch replay x --thresholds no-such-thresholds", 1, "no-such-thresholds"),
        ("ionwatch replay x --speed 0", 2, "neither a positive number nor max"),
        ("ionwatch replay x --subscribers 1", 2, "needs --publish"),
        ("ionwatch subscribe", 2, "ENDPOINT is missing"),
        ("ionwatch subscribe nonsense", 1, "tcp://HOST:PORT"),
        ("ionwatch subscribe nonsense --site a/b", 2, "'a/b'"),
        ("ionwatch-agent x --station TOOLONG", 2, "four letters or digits"),
        ("ionwatch-agent x --optional", 2, "needs --station"),
        ("ionwatch-agent no-such-file", 1, "no-such-file"),
        ("ionwatch-estimator --replay", 2, "needs a --station"),
        ("ionwatch-estimator --speed 2", 2, "need --replay"),
        ("ionwatch-estimator --deadline 40", 2, "less than --valid-for"),
        ("ionwatch-estimator --publish nonsense", 2, "'nonsense' is not an endpoint"),
    ],
)
def test_mistakes_are_named(bin_dir, line, status, words):
    result = run(bin_dir, line)
    assert (result.returncode, result.stdout) == (status, "")
    assert words in result.stderr
