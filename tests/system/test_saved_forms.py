"""Files as people save them give the clean file's result, or a message that names the cause."""

import subprocess

import pytest
from feed_support import ROOT
from station_files import write_rinex

DELAYS = (
    "time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m\n"
    "2024-01-10T00:00:00,POLI,G01,-23.5,-46.7,4.25,0.2\n"
)


@pytest.fixture
def grid(ionwatch, tmp_path):
    def run(line, status):
        (tmp_path / "ipps.csv").write_text(DELAYS)
        (tmp_path / "igps.csv").write_text(f"lat_deg,lon_deg\n-25,-45\n{line}\n")
        return ionwatch("grid", "ipps.csv", "--igps", "igps.csv", status=status, cwd=tmp_path)

    return run


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#NAME?", "#VALOR!", "#NV", "#####"])
def test_a_spreadsheets_error_in_the_first_column_is_no_comment(grid, cell):
    assert f"igps.csv:3: lat_deg '{cell}' is not a finite number" in grid(f"{cell},-45", 1).stderr


@pytest.mark.parametrize("line", ["#-20,-45", "# take care!, twice", "#####", "#why?", "#,,"])
def test_comments_stay_comments(grid, line):
    assert grid(line, 0).stdout == grid("", 0).stdout


@pytest.mark.parametrize(
    "command", [["rot"], ["ems"], ["tec", "poli.rnx", "--biases"]], ids=lambda words: words[0]
)
def test_utf_16_is_named(ionwatch, tmp_path, command):
    text = write_rinex(tmp_path / "poli.rnx", lambda _: 1.0).read_text()
    (tmp_path / "input").write_text(text, encoding="utf-16")
    assert "input: is UTF-16 text" in ionwatch(*command, "input", status=1, cwd=tmp_path).stderr


def test_rinex_from_a_web_page_is_named(ionwatch, tmp_path):
    path = write_rinex(tmp_path / "poli.rnx", lambda _: 1.0)
    path.write_text(path.read_text().replace(" ", "\N{NO-BREAK SPACE}"), encoding="utf-8")
    assert "RINEX with no-break spaces" in ionwatch("rot", path, status=1).stderr


SEEDS = ROOT / "tests/fuzz/seeds"


def with_pasted_line(text, number):
    lines = text.splitlines(keepends=True)
    lines[number] = lines[number].replace(" ", "\N{NO-BREAK SPACE}")
    return "".join(lines)


@pytest.mark.parametrize(
    "name", ["rinex/version-2", "rinex/version-3", "hatanaka/version-2", "hatanaka/version-3"]
)
def test_any_pasted_line_of_observations_is_harmless_or_named(bin_dir, tmp_path, name):
    def rot(text):
        (tmp_path / "poli").write_text(text, encoding="utf-8")
        command = [bin_dir / "ionwatch", "rot", "--levels", tmp_path / "poli"]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    text = (SEEDS / name).read_text()
    clean = rot(text)
    assert ",ok," in clean.stdout
    for number in range(25):
        result = rot(with_pasted_line(text, number))
        assert result.stdout == clean.stdout or "no-break spaces" in result.stderr, number


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("night")
    ionwatch("simulate", "-o", folder, "--start=2024-01-10", "--hours=0.1", "--station=POLI=-23.5,-46.7,700")
    return folder


@pytest.mark.parametrize("kind", ["dcb", "ionex", "sinex"])
def test_pasted_biases_are_read(ionwatch, night, tmp_path, kind):
    clean, pasted = SEEDS / "biases" / kind, tmp_path / "pasted"
    pasted.write_text(clean.read_text().replace(" ", "\N{NO-BREAK SPACE}"), encoding="utf-8")
    expected = ionwatch("tec", night, "--biases", clean).stdout
    assert ionwatch("tec", night, "--biases", pasted).stdout == expected != ionwatch("tec", night).stdout


def test_a_profiles_names_may_be_in_either_case(ionwatch, tmp_path):
    def simulate(profile):
        ionwatch("simulate", "-o", "night", "--hours=0.05", "--profile", profile, cwd=tmp_path)
        return {path.name: path.read_text() for path in (tmp_path / "night").glob("*.rnx")}

    text = (ROOT / "deploy/profiles/sao-paulo.ini").read_text()
    (tmp_path / "swapped.ini").write_text(
        text.swapcase() + "[overbound]\nrefined = BRAZIL-Refined\npaper = NONE\n"
    )
    expected = simulate("sao-paulo")
    assert len(expected) == 9
    assert simulate("swapped.ini") == simulate("Sao-Paulo") == expected
    assert (
        "SBGR" in ionwatch("analyze", "night", "--json", "--profile=swapped.ini", cwd=tmp_path).stdout.upper()
    )


def test_a_built_in_profile_hides_no_file_in_other_letters(ionwatch, night, tmp_path):
    (tmp_path / "BRAZIL").write_text("")
    assert "'format' is missing" in ionwatch("rot", night, "--profile=BRAZIL", status=1, cwd=tmp_path).stderr
