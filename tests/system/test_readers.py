"""Files as users hand them to `ionwatch rot`. The rates follow from the formula that made the phases."""

import bz2
import csv
import gzip
import io
import random
import subprocess
import zipfile

import pytest

LIGHT_M_S = 299792458.0
BANDS_HZ = {"1": 1575.42e6, "2": 1227.60e6}
RATE_MM_S = 2.0


def phase_cycles(name, second, clock_s):
    frequency = BANDS_HZ[name[1]]
    delay_m = (5.0 + RATE_MM_S * second / 1e3) * (BANDS_HZ["1"] / frequency) ** 2
    ambiguity = 1000 * ord(name[2])
    return (22e6 + 400.0 * second + LIGHT_M_S * clock_s - delay_m) * frequency / LIGHT_M_S + ambiguity


def rinex(epochs=range(20), signals=lambda _: ("L1C", "L2W"), clock_s=lambda _: 0.0):
    types = ("L1C", "L2W", "L2L")
    header = {
        "RINEX VERSION / TYPE": "     3.04           OBSERVATION DATA    G",
        "MARKER NAME": "POLI",
        "SYS / # / OBS TYPES": "G    3 " + " ".join(types),
        "END OF HEADER": "",
    }
    lines = [f"{content:60}{label}" for label, content in header.items()]
    for epoch in epochs:
        second = 30 * epoch
        lines.append(f"> 2021 03 10 02 {second // 60:02}{second % 60 + clock_s(epoch):11.7f}  0  2")
        values = [phase_cycles(name, second, clock_s(epoch)) * (name in signals(epoch)) for name in types]
        lines += [sat + "".join(f"{value:14.3f}  " for value in values) for sat in ("G01", "G02")]
    return "".join(line + "\n" for line in lines).encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def rot(ionwatch, tmp_path):
    def run(*contents, status=0):
        paths = [tmp_path / f"file{index}" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        return ionwatch("rot", *paths, status=status)

    return run


def true_rows(result):
    """The rows that have a rate, each of which must be the true one."""
    rows = [row for row in csv.DictReader(io.StringIO(result.stdout)) if row["rate_mm_s"]]
    assert [float(row["rate_mm_s"]) for row in rows] == pytest.approx([RATE_MM_S] * len(rows), abs=0.03)
    return rows


FORMS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "zip": lambda text: zipped({"log.pdf": b"%PDF-1.4", "data/POLI0691.21O.GZ": gzip.compress(text)}),
    "windows": lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n") + b"\x1a",
    "trimmed": lambda text: b"\n".join(line.rstrip() for line in text.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(rot, form):
    clean = rot(rinex())
    assert len(true_rows(clean)) == 38
    assert rot(FORMS[form](rinex())).stdout == clean.stdout


def test_pieces_out_of_order_overlapping_and_twice(rot):
    late, early = rinex(range(8, 20)), rinex(range(10))
    assert rot(late, early, gzip.compress(late)).stdout == rot(rinex()).stdout


def test_a_clock_jump_is_no_slip(rot):
    assert len(true_rows(rot(rinex(clock_s=lambda epoch: 0.001 * (epoch // 7))))) == 38


def test_a_change_of_pair_is_never_a_rate(rot):
    rows = true_rows(rot(rinex(signals=lambda epoch: ("L1C", "L2L" if 7 <= epoch < 14 else "L2W"))))
    assert {row["signals"] for row in rows} == {"L1C/L2W", "L1C/L2L"}
    assert len(rows) == 34


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped({"a": text})], ids=["gzip", "zip"])
def test_a_cut_download_keeps_what_is_whole(rot, pack):
    packed = pack(rinex())
    cut = rot(packed[: 3 * len(packed) // 4])
    assert len(true_rows(cut)) > 10
    assert rot(packed).stdout.startswith(cut.stdout)
    assert "cut short" in cut.stderr or "cannot unpack" in cut.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><html>404</html>", "web page"),
        (rinex().decode().encode("utf-16"), "UTF-16"),
        (rinex(signals=lambda _: ("L1C",)), "single-frequency"),
        (b"PK\x03\x04 and no more", "cannot unpack"),
        (rinex().replace(b"OBSERVATION", b"X          "), "no known type"),
    ],
    ids=["empty", "html", "utf16", "single", "zip", "type"],
)
def test_an_unusable_file_is_an_error_that_says_why(rot, content, cause):
    result = rot(content, status=1)
    assert "file0" in result.stderr
    assert cause in result.stderr


def test_damage_gives_no_crash_and_no_false_rate(bin_dir, tmp_path):
    generator = random.Random(7)
    text, path, kept = rinex(), tmp_path / "damaged", 0
    for _ in range(40):
        place = generator.randrange(len(text))
        junk = generator.choice([b"", b"\n", b"\0\xff", b"x" * 20000])
        path.write_bytes(text[:place] + junk + text[place + generator.randrange(1, 30) :])
        result = subprocess.run(
            [bin_dir / "ionwatch", "rot", path], capture_output=True, text=True, check=False
        )
        assert result.returncode == 0 or "ionwatch: error: " in result.stderr
        kept += len(true_rows(result))
    assert kept > 40 * 25
