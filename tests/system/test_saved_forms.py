"""Files as people save them give the clean file's result, or a message that names the cause."""

import pytest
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
