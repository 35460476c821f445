"""`ionwatch fetch rbmc` against a stand-in for IBGE's archive on loopback, filled with a simulated night."""

import gzip
import http.server
import io
import os
import threading
import zipfile

import pytest
from feed_support import STATIONS, messages, simulate

LOOPBACK_ONLY = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}


class Archive(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if server.takes_ranges else 0
        server.requests.append((self.path, start))
        content = server.files.get(self.path, 404)
        if isinstance(content, int) or start >= len(content):
            self.send_error(content if isinstance(content, int) else 416)
            return
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
        self.send_header("Content-Length", str(len(content) - start))
        self.end_headers()
        self.wfile.write(content[start : server.cut_at])

    def log_message(self, *_):
        pass


def address(station):
    return f"/rbmc/dados/2014/069/{station.lower()}0691.zip"


@pytest.fixture(scope="module")
def zips(ionwatch, tmp_path_factory):
    night, files = simulate(ionwatch, tmp_path_factory.mktemp("night"), "--interval=30"), {}
    for station in STATIONS:
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(next(night.glob(f"{station}*")), f"{station.lower()}0691.14o")
            archive.write(night / "orbits_simulated.rnx", f"{station.lower()}0691.14n")
        files[address(station)] = content.getvalue()
    return files


@pytest.fixture
def archive(zips):
    with http.server.HTTPServer(("127.0.0.1", 0), Archive) as server:
        server.files, server.requests, server.takes_ranges, server.cut_at = dict(zips), [], True, None
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(ionwatch, archive, tmp_path):
    def run(*words, status=0):
        mirror = f"--archive=http://127.0.0.1:{archive.server_port}/rbmc/"
        return ionwatch(
            "fetch",
            "rbmc",
            "--date=2014-03-10",
            "-o",
            tmp_path / "a/night",
            mirror,
            *words,
            status=status,
            env=LOOPBACK_ONLY,
        )

    return run


def test_it_names_what_is_missing_and_the_command_that_replays_the_night(ionwatch, fetch, archive):
    result = fetch()
    lines = [line.split() for line in result.stdout.splitlines()]
    assert {station for word, station, *_ in lines if word == "fetched"} == set(STATIONS)
    assert {station for word, station, *_ in lines if word == "missing"} == {"CHPI", "EESC", "NEIA", "SPBO"}
    archive.requests.clear()
    assert fetch(*STATIONS).stdout.count("present") == 4
    assert archive.requests == []
    command = result.stderr.split("next: ionwatch ")[1].split()
    assert len(messages(ionwatch(*command, "--json").stdout, "gradient")) >= 3 * 120


@pytest.mark.parametrize("takes_ranges", [True, False])
def test_a_cut_download_is_resumed(fetch, archive, zips, tmp_path, takes_ranges):
    archive.cut_at = 5000
    assert "run the same command again" in fetch("poli", status=1).stderr
    assert list((tmp_path / "a/night").glob("*.zip")) == []
    archive.cut_at, archive.takes_ranges = None, takes_ranges
    fetch("POLI")
    assert archive.requests[-1] == (address("POLI"), 5000 * takes_ranges)
    assert [path.read_bytes() for path in (tmp_path / "a/night").iterdir()] == [zips[address("POLI")]]


def test_what_is_not_a_whole_file_is_not_kept(fetch, archive, zips, tmp_path):
    archive.files[address("POLI")] = b"<html>Under maintenance</html>"
    archive.files[address("SJSP")] = zips[address("SJSP")][:3000] + bytes(9) + zips[address("SJSP")][3009:]
    result = fetch("POLI", "SJSP", "MGIN", status=1)
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["failed", "failed", "fetched"]
    assert "web page" in result.stderr
    assert [path.name for path in (tmp_path / "a/night").iterdir()] == ["mgin0691.zip"]


def test_the_other_products_and_days_follow_the_archives_layout(fetch, archive, zips):
    observations = gzip.compress(zipfile.ZipFile(io.BytesIO(zips[address("POLI")])).read("poli0691.14o"))
    archive.files["/rbmc/dados_RINEX3/2014/070/POLI00BRA_R_20140700000_01D_15S_MO.crx.gz"] = observations
    archive.files["/rbmc/dados_RINEX3_1s/2014/069/23/POLI00BRA_R_20140692345_15M_01S_MO.crx.gz"] = (
        observations
    )
    assert fetch("POLI", "--product=rinex3", "--days=2").stdout.count("fetched") == 2  # one is for the orbits
    assert fetch("POLI", "--product=rinex3-1s").stdout.count("missing") == 95
    assert "has none of these files" in fetch("CHPI", status=1).stderr
