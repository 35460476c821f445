"""What must hold for any seed."""

import random

import pytest
from feed_support import STATIONS, assert_same_lines, messages, observations, simulate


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
