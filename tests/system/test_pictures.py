"""The dashboard's service over HTTP, and its page and the report in headless Chromium."""

import contextlib
import http.client
import json
import shutil
import signal
import time
from urllib.parse import urlsplit

import pytest
from feed_support import PATIENCE_S, SBGR, STATIONS, finish, messages, running, simulate
from mock_feed import SECOND, feed_pb2, gps_now_ns, new_feed, satellite  # noqa: F401

MARKUP = "</script><img id=injected src=x>&amp; {{d3.js}} São"
DESKTOP, PHONE = 1360, 360


@pytest.fixture
def dashboard(bin_dir, new_feed):  # noqa: F811
    """Gives the feed, the page's address and the process."""
    feed = new_feed()
    command = [bin_dir / "ionwatch-dashboard", feed.endpoint, "--listen=127.0.0.1:*", "--notice", MARKUP]
    with running(*command) as process:
        url = json.loads(process.stdout.readline())["url"]
        feed.await_subscriber()
        yield feed, url, process
        process.send_signal(signal.SIGCONT)
        process.terminate()
        finish(process)


def request(url, path, method="GET", **options):
    with contextlib.closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)) as link:
        link.request(method, path, **options)
        response = link.getresponse()
        return response.status, response.read().decode(errors="replace")


def eventually(condition):
    give_up = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.05)
    return result


def send_night(feed):
    """POLI detects on G31, whose front lies to the east of it and moves east."""
    now = gps_now_ns()
    station = {
        "state": "REPORTING",
        "reports": 9,
        "last_time_gps_ns": now,
        "interval_s": 15,
        "calibrated": True,
    }
    stations = [
        station | {"station": "POLI", "lat_deg": -23.6, "lon_deg": -46.7},
        station
        | {"station": "UBA1", "lat_deg": -23.5, "lon_deg": -45.1, "state": "EXCLUDED", "fault": "frozen"},
    ]
    feed.send("status/", status={"time_gps_ns": now, "heartbeat": True, "stations": stations})
    rate = {"station": "POLI", "sat": "G31", "limit_mm_s": 5, "ipp_lat_deg": -24, "ipp_lon_deg": -45}
    for age_s, value in ((3600, 1), (30, 2), (15, -40), (0, -50)):
        feed.send(
            "rates/", rates={"time_gps_ns": now - age_s * SECOND, "rates": [rate | {"rate_mm_s": value}]}
        )
    fitted = {"lat_deg": -25, "lon_deg": -45, "fit": {"delay_m": 6}, "correction": {"give_m": 3, "givei": 9}}
    points = [fitted, {"lat_deg": -20, "lon_deg": -45}]
    feed.send("sbas/", sbas={"time_gps_ns": now, "ipm": 2, "esd": "NOMINAL", "msd": "STORM", "igps": points})
    front = {"id": 4, "speed_m_s": 150, "direction_deg": 90, "lat_deg": -24, "lon_deg": -44}
    feed.gradient([satellite("G01", 345)], site="SBKP")
    feed.gradient(
        [
            satellite("G14", 310.2),
            satellite("G22", 860, state="WARNING", reason="too-few-stations", azimuth_deg=180),
            satellite("G31", 727, state="ESTIMATE", reason="converged", azimuth_deg=90, fronts=[front]),
        ]
    )


def test_the_service_gives_the_latest_state_and_half_an_hour_of_rates(dashboard):
    feed, url, _ = dashboard
    (board,) = messages(request(url, "/state")[1], "dashboard")
    assert (board["sites"], board["silent_s"], board["notice"]) == ([], None, MARKUP)
    send_night(feed)
    state = eventually(lambda: "G22" in (text := request(url, "/state")[1]) and text)
    assert messages(state, "dashboard")[0]["sites"][0]["answers"]["G14"]["slope_bound_mm_km"] == 310.2
    assert [line["site"] for line in messages(state, "gradient")] == ["SBGR", "SBKP"]
    history = json.loads(request(url, "/history?sat=G31&stations=UBA1,POLI")[1])
    assert [row[2] for row in history["rates"]] == [2, -40, -50]


def test_the_service_is_read_only_and_serves_only_its_own_pages(dashboard, bin_dir):
    feed, url, _ = dashboard
    assert (
        request(url, "/", headers={"Host": "localhost:7463"})[0] == request(url, "/d3.js", "HEAD")[0] == 200
    )
    assert request(url, "/state", "POST", body="x" * 5000)[0] == 405
    assert request(url, "/state", headers={"Host": "elsewhere.example"})[0] == 403
    for path in ("/../CMakeLists.txt", "/missing.js", "/report.html", "/history?sat=%3Cb%3E"):
        assert request(url, path) == (404, "There is no such page.\n")
    for option, status, cause in (
        (f"--listen={urlsplit(url).netloc}", 1, "in use"),
        ("--listen=7463", 2, "such as 127.0.0.1:7463"),
        ("--d3=missing.js", 1, "libjs-d3"),
        (f"--coastlines={__file__}", 1, "not a shapefile"),
    ):
        with running(bin_dir / "ionwatch-dashboard", feed.endpoint, option) as second:
            assert cause in finish(second, status)[1]


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    """In a folder whose name is markup."""
    return simulate(ionwatch, tmp_path_factory.mktemp("night") / "<img id=injected>", "--interval=30")


def flags(night):
    return [night, "--profile=brazil", "--site", SBGR]


@pytest.fixture(scope="module")
def report(ionwatch, night):
    path = night.parent / "report.html"
    ionwatch("report", *flags(night), "--notice", MARKUP, "-o", path)
    return path


@pytest.fixture(scope="module")
def fronts(ionwatch, night):
    """The last estimate of each, by `analyze`."""
    lines = messages(ionwatch("analyze", *flags(night), "--json").stdout, "gradient")
    return {
        (one["sat"], front["id"]): front
        for line in lines
        for one in line["satellites"]
        for front in one["fronts"]
    }


def test_the_report_holds_what_analyze_and_availability_say(ionwatch, night, report, fronts):
    data = report.read_text().split('id="data">')[1].split("</script>")[0]
    assert "<" not in data and messages(data, "run")[0]["notice"] == MARKUP
    listed = [line["satellites"][0] for line in messages(data, "gradient")]
    assert fronts and {(one["sat"], one["fronts"][0]["id"]): one["fronts"][0] for one in listed} == fronts
    availability = ionwatch("availability", "gbas", *flags(night)).stdout
    assert messages(data, "gbas-availability") == [json.loads(availability)]


def test_a_failed_report_leaves_the_old_one(ionwatch, tmp_path):
    (tmp_path / "old.html").write_text("old")
    (tmp_path / "truth.jsonl").write_text('{"format": 2}\n')
    assert "truth.jsonl:1" in ionwatch("report", tmp_path, "-o", tmp_path / "old.html", status=1).stderr
    assert (tmp_path / "old.html").read_text() == "old"
    assert "-o FILE" in ionwatch("report", tmp_path, status=2).stderr


class Browser:
    def __init__(self, driver):
        self.driver = driver
        self.run = driver.execute_script

    def open(self, url, width):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.get_log("browser")
        self.driver.get(url)

    def each(self, selector, expression="node.textContent"):
        return self.run(
            f"return [...document.querySelectorAll(arguments[0])].map(node => {expression})", selector
        )

    def rows(self, selector):
        return self.each(f"{selector} tbody tr", "[...node.cells].map(cell => cell.textContent)")

    def centre(self, selector):
        box = self.each(selector, "node.getBoundingClientRect()")[0]
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def alarm(self):
        return self.each("#alarm", "node.checkVisibility() ? node.textContent : ''")[0]

    def assert_sound(self):
        assert self.driver.get_log("browser") == []
        assert self.each("html", "node.scrollWidth <= node.clientWidth") == [True]
        assert self.each("#notice") == [MARKUP] and not self.each("#injected")
        drawn = self.each("main", "node.innerHTML")[0]
        assert "NaN" not in drawn and "undefined" not in drawn
        assert len(self.each("#map .coast", "node.getAttribute('d')")[0]) > 200
        fetched = self.run("return performance.getEntriesByType('resource').map(entry => entry.name)")
        assert all(name.startswith("http://127.0.0.1:") for name in fetched)


@pytest.fixture(scope="module")
def chromium():
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def browser(chromium):
    yield Browser(chromium)
    chromium.get("about:blank")  # or the page would go on asking a service that has gone


@pytest.mark.peers
@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_the_page_shows_the_feed(dashboard, browser, width):
    feed, url, _ = dashboard
    send_night(feed)
    browser.open(url, width)
    eventually(
        lambda: (
            browser.each("#rates h3") == ["POLI"]
            and len(browser.rows("#bounds")) == 3
            and not browser.alarm()
        )
    )
    browser.assert_sound()
    assert browser.rows("#bounds") == [
        ["G14", "45°", "311", "● MDG", "no station detects a disturbance"],
        ["G22", "45°", "860", "▲ WARNING", "fewer than three nearby stations see the disturbance"],
        ["G31", "45°", "727", "◆ ESTIMATE", "a front has been measured"],
    ]
    north, south, east = (browser.centre(f"#sky .{state}") for state in ("MDG", "WARNING", "ESTIMATE"))
    assert north[1] < east[1] < south[1] and east[0] > north[0] + 40
    wall, arrow = (browser.centre(f"#map g.front path:{which}-child") for which in ("first", "last"))
    assert arrow[0] > wall[0] + 5 > browser.centre("#map .pierce")[0] and abs(arrow[1] - wall[1]) < 2
    assert len(browser.each("#rates .panels .WARNING")) == 2
    assert browser.each("#sbas .igp text") == ["3", "\N{MULTIPLICATION SIGN}"]
    assert browser.each("#sbas dd")[:2] == ["● nominal", "▲ storm"]
    excluded = browser.rows("#stations")[0]
    assert excluded[:2] == ["UBA1", "▲ EXCLUDED"] and "repeat" in excluded[-1]
    browser.each("#site", "(node.value = 'SBKP', node.dispatchEvent(new Event('change')))")
    assert [row[2] for row in browser.rows("#bounds")] == ["345"]


@pytest.mark.peers
def test_a_stale_feed_is_unmistakable(dashboard, browser):
    feed, url, process = dashboard

    def await_page(alarm, bounds):
        eventually(
            lambda: (
                browser.alarm().startswith(alarm) and [row[2] for row in browser.rows("#bounds")] == bounds
            )
        )
        assert bool(browser.alarm()) == bool(alarm)

    browser.open(url, DESKTOP)
    await_page("NO FEEDNothing has come", [])
    feed.gradient([satellite()], valid_for_s=1)
    await_page("STALEThe last bounds have expired", ["860"])
    assert "860 mm/km" in browser.alarm() and "STALE" in browser.driver.title
    feed.gradient([satellite()])
    await_page("", ["200"])
    process.send_signal(signal.SIGSTOP)
    await_page("STALEThe dashboard's service does not answer", ["860"])


@pytest.mark.peers
@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_the_report_draws_each_figure(report, fronts, browser, width):
    browser.open(report.as_uri(), width)
    browser.assert_sound()
    assert not browser.run("return performance.getEntriesByType('resource').length")
    assert "<img id=injected>" in browser.each("#run .note")[0]
    events = browser.rows("#events")
    speeds = {(row[1], int(row[0])): float(row[3]) for row in events}
    assert speeds == pytest.approx({key: front["speed_m_s"] for key, front in fronts.items()}, abs=0.51)
    assert browser.each("#thresholds .legend > span") == sorted(STATIONS)
    titles = [title.split()[0] for title in browser.each("#event .large h3")]
    assert titles == ["Correlation", "Delay", "Slope", "Speed,", "Direction,", "Last"]
    for figure in (
        "#timeline .block",
        "#availability .line",
        "#event .panels .band",
        "#errors .error",
        "#peak .line",
    ):
        assert browser.each(figure), figure
    browser.each("#events tbody tr:last-child", "node.click()")
    assert browser.each("#front option:checked")[0].startswith(f"{events[-1][0]} on {events[-1][1]}")
    browser.assert_sound()
