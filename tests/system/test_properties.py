"""What must hold for any seed."""

import gzip
import itertools
import random

import pytest
from feed_support import ROOT, STATIONS, assert_same_lines, messages, observations, simulate


@pytest.mark.parametrize("seed", [1, 2])
def test_the_order_of_stations_changes_nothing(ionwatch, tmp_path, seed):
    night = simulate(ionwatch, tmp_path, f"--seed={seed}", "--slips-per-hour=2", "--outages-per-hour=1")
    files = [*(observations(night, name) for name in STATIONS), *night.glob("orbits*")]
    expected = ionwatch("analyze", "--json", "--profile=brazil", *files).stdout
    random.Random(seed).shuffle(files)
    assert_same_lines(ionwatch("analyze", "--json", "--profile=brazil", *files).stdout, expected)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_names_of_stations_change_no_bound(ionwatch, tmp_path, seed):
    """Stations are taken in the order of their names, so new names reorder them inside the engine too."""
    night = simulate(ionwatch, tmp_path, f"--seed={seed}")

    def bounds():
        lines = messages(ionwatch("analyze", "--json", "--profile=brazil", night).stdout, "gradient")
        return [(one["state"], one["slope_bound_mm_km"]) for line in lines for one in line["satellites"]]

    expected = bounds()
    assert len({state for state, _ in expected}) > 1
    new_names = ["DDDD", "CCCC", "BBBB", "AAAA"]
    for name, new_name in zip(sorted(STATIONS), new_names[seed:] + new_names[:seed], strict=True):
        path = observations(night, name)
        path.write_text(path.read_text().replace(name, new_name))
    assert bounds() == expected


@pytest.mark.parametrize(
    "name", ["rinex/version-2", "rinex/version-3", "hatanaka/version-2", "hatanaka/version-3"]
)
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_any_split_of_a_file_gives_the_same_rows(ionwatch, tmp_path, name, line_end):
    """Each piece is a gzip stream of its own. tests/fuzz/streams.c does the like for receivers' formats."""
    text = (ROOT / "tests/fuzz/seeds" / name).read_bytes()
    path = tmp_path / "poli"
    path.write_bytes(text)
    expected = ionwatch("rot", "--levels", path).stdout
    assert ",ok," in expected
    text = text.replace(b"\n", line_end)
    for seed, count in enumerate([1, 3, 30, 300, len(text) - 1]):
        cuts = [0, *sorted(random.Random(seed).sample(range(1, len(text)), count)), len(text)]
        path.write_bytes(b"".join(gzip.compress(text[a:b]) for a, b in itertools.pairwise(cuts)))
        assert ionwatch("rot", "--levels", path).stdout == expected, seed


def test_levels_change_no_rate(ionwatch, tmp_path):
    """Without --levels they are not computed at all."""
    night = simulate(ionwatch, tmp_path, "--slips-per-hour=5", "--outages-per-hour=2")
    rows = ionwatch("rot", "--levels", night).stdout.splitlines()
    assert any(",slip," in row for row in rows)
    assert_same_lines(ionwatch("rot", night).stdout, "\n".join(row.rsplit(",", 3)[0] for row in rows))
