"""Input over the limits of docs/input.md is refused by name, within caps on memory and processor time."""

import gzip
import io
import resource
import tarfile
from datetime import timedelta

import pytest
from station_files import START, write_rinex

pytestmark = pytest.mark.slow  # ASan cannot start under a cap on address space
MEBIBYTE = 1 << 20
BIAS_HEADER = b"%=BIA 1.00\n+BIAS/SOLUTION\n"
BIAS = b" DSB  G050 G05           C1C  C2W  2024:010:00000 2024:011:00000 ns   %21.4f\n"
NAVIGATION_HEADER = b"%-60sRINEX VERSION / TYPE\n%60sEND OF HEADER\n" % (b"     3.04           N", b"")


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (512 * MEBIBYTE,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.fixture
def capped(ionwatch, tmp_path):
    """Runs a command in which 'input' names a file of that content."""

    def run(content, *arguments, status=1):
        (tmp_path / "input").write_bytes(content)
        return ionwatch(*arguments, status=status, cwd=tmp_path, preexec_fn=cap)

    return run


@pytest.fixture
def rinex(tmp_path):
    return write_rinex(tmp_path / "poli.rnx", lambda second: 0.001 * second).read_bytes()


def two_gigabytes(start, byte):
    """As a gzip file of 2 MB."""
    return gzip.compress(start) + gzip.compress(byte * MEBIBYTE) * 2048


@pytest.mark.parametrize(
    ("start", "command"),
    [
        (b"%-60sRINEX VERSION / TYPE\n" % b"     3.04           O", ["rot"]),
        (NAVIGATION_HEADER, ["rot"]),
        (b"#dP2024\n## 2296\n", ["rot"]),
        (BIAS_HEADER, ["tec", "poli.rnx", "--biases"]),
        (b"lat_deg,lon_deg\n", ["grid", "input", "--igps"]),
        (b"", ["ems"]),
    ],
    ids=["observations", "navigation", "sp3", "biases", "table", "ems"],
)
@pytest.mark.usefixtures("rinex")
def test_a_line_of_two_gigabytes_in_a_small_gzip(capped, start, command):
    assert "limit of 16,384 bytes" in capped(two_gigabytes(start, b"x"), *command, "input").stderr


def test_what_comes_before_an_endless_line_is_kept(capped, rinex):
    result = capped(two_gigabytes(rinex, b"x"), "rot", "input", status=0)
    assert "input:47: the line is over the limit of 16,384 bytes and runs on" in result.stderr
    assert result.stdout == capped(rinex, "rot", "input", status=0).stdout


def test_reading_goes_on_after_blocks_of_zeros(capped, rinex):
    middle = rinex.index(b"> 2021 01 01 00 05")
    result = capped(rinex[:middle] + bytes(MEBIBYTE) + b"\n" + rinex[middle:], "rot", "input", status=0)
    assert "input:27: the line is over the limit of 16,384 bytes" in result.stderr
    assert result.stdout == capped(rinex, "rot", "input", status=0).stdout


def test_endless_short_lines_in_a_gzip_in_a_gzip(capped):
    content = gzip.compress(two_gigabytes(NAVIGATION_HEADER, b"\n"))
    assert len(content) < 20000
    assert "limit of 200 times its size" in capped(content, "rot", "input").stderr


def test_wrapping_four_deep_and_no_deeper(capped, rinex):
    for _ in range(4):
        rinex = gzip.compress(rinex)
    capped(rinex, "rot", "input", status=0)
    assert "more than four levels deep" in capped(gzip.compress(rinex), "rot", "input").stderr


def test_an_archive_of_countless_files(capped):
    entry = io.BytesIO()
    with tarfile.open(fileobj=entry, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("empty"))
    content = gzip.compress(entry.getvalue()[:512] * 1000, compresslevel=1) * 300
    messages = capped(content, "rot", "input").stderr.splitlines()
    assert "limit of 100,000 files" in messages[-1]
    assert len(messages) == 100001


def tar_of(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, content in members:
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


@pytest.mark.long
def test_countless_files_in_one_command(capped):
    content = gzip.compress(tar_of([("map", b"%=BIA")])[:1024] * 900, compresslevel=1) * 100
    assert "limit of 1,000,000 files" in capped(content, "rot", *["input"] * 12).stderr.splitlines()[-1]


def test_countless_stations(capped, rinex):
    short = rinex[: rinex.index(b"> 2021 01 01 00 01")]
    content = tar_of((f"{number:04X}0010.21o", short) for number in range(10001))
    assert "10001 stations, over the limit of 10000" in capped(content, "rot", "input").stderr


def test_countless_files_of_one_station_and_time(capped, rinex):
    copies = [(f"copy{number}", rinex) for number in range(101)]
    capped(tar_of(copies[:100]), "rot", "input", status=0)
    assert "limit of 100 files of POLI that overlap" in capped(tar_of(copies), "rot", "input").stderr


@pytest.mark.long
@pytest.mark.usefixtures("rinex")
def test_countless_orbits_in_the_costliest_order(capped):
    sats = [f"{system}{number:02}" for system in "GEC" for number in range(1, 33)]
    points = "".join(f"P{sat}{26000 + place:14.6f}{0:14.6f}{0:14.6f}\n" for place, sat in enumerate(sats))
    times = (START - timedelta(minutes=minutes) for minutes in range(53000))
    text = "#dP2021\n## 2138\n" + "".join(f"*  {time:%Y %m %d %H %M}  0.00000000\n{points}" for time in times)
    content = gzip.compress(text.encode(), compresslevel=1)
    assert "limit of 5,000,000 records" in capped(content, "rot", "poli.rnx", "input").stderr


def test_countless_observation_types(capped, rinex):
    line = b"%-60sSYS / # / OBS TYPES\n" % (b"      " + b" L1C" * 13)
    content = rinex.replace(b"OBS TYPES\n", b"OBS TYPES\n" + line * 100000)
    assert "more than 128 observation types" in capped(content, "rot", "input").stderr


def test_countless_rows_of_a_table(capped, tmp_path):
    header = b"time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m\n"
    rows = (b"2024-01-10T00:00:00,S%d,G01,-23.5,-46.7,4.25,0.2\n" % number for number in range(300000))
    (tmp_path / "igps.csv").write_text("lat_deg,lon_deg\n-25,-45\n")
    assert "200000 rows" in capped(header + b"".join(rows), "grid", "input", "--igps=igps.csv").stderr


def test_countless_ephemerides_for_one_time(capped, rinex):
    def record(anomaly):
        lines = [(0, 0, 0, anomaly), (0, 0, 0, 5153.6), (432000, 0, 0, 0), (0.96, 0, 0, 0), *[(0,) * 4] * 3]
        text = "G07 2021 01 01 00 00 00" + f"{0:19.12E}" * 3 + "\n"
        return text + "".join("    " + "".join(f"{value:19.12E}" for value in line) + "\n" for line in lines)

    content = NAVIGATION_HEADER + "".join(record(number * 1e-9) for number in range(10000)).encode()
    result = capped(content, "rot", "poli.rnx", "input", status=0)
    assert f"input:{3 + 8 * 256}: this ephemeris is over the limit of 256" in result.stderr


@pytest.mark.usefixtures("rinex")
def test_countless_biases(capped):
    content = BIAS_HEADER + b"".join(BIAS % number for number in range(1000)) * 501
    assert "limit of 500,000 biases" in capped(content, "tec", "poli.rnx", "--biases", "input").stderr


@pytest.mark.usefixtures("rinex")
@pytest.mark.parametrize(("count", "limit"), [(10001, "10000 places"), (100000, "1 MiB")])
def test_countless_stations_in_a_profile(capped, count, limit):
    text = "[profile]\nformat = 1\nname = many\nextends = brazil\n[stations]\n"
    text += "".join(f"{number:04X} = 0,0,0\n" for number in range(count))
    assert f"limit of {limit}" in capped(text.encode(), "rot", "poli.rnx", "--profile", "./input").stderr


@pytest.mark.usefixtures("rinex")
def test_thresholds_without_end(capped):
    assert "limit of 32 MiB" in capped(b"", "analyze", "poli.rnx", "--thresholds", "/dev/zero").stderr
