"""The record, export, restarts and bad stations. The reference is `analyze` on the same simulated files."""

import contextlib
import csv
import io
import itertools
import json
import random
import shutil
import signal
import sqlite3

import pytest
import zmq
from feed_support import ROOT, finish, messages, running
from field_support import (
    NETWORK,
    PROFILE,
    SECOND,
    START,
    acknowledged,
    check_against_truth,
    dial,
    estimator,
    gps_ns,
    gps_text,
    protos,
    query,
    record_night,
    send_report,
    simulate_night,
    sockets,
    still_clock,
    table,
    wait_for,
)

MINUTE = 60 * SECOND
PATIENT = ["--valid-for=301", "--deadline=300"]
ROSTER = [f"--station={name}" for name in NETWORK]


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    return simulate_night(ionwatch, tmp_path_factory.mktemp("night"))


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return tmp_path_factory.mktemp("record") / "record.db"


@pytest.fixture(scope="module", autouse=True)
def reports(bin_dir, night, record):
    return record_night(bin_dir, night, record)


def edited(record, folder, *statements):
    copy = shutil.copy(record, folder / "copy.db")
    with contextlib.closing(sqlite3.connect(copy)) as file, file:
        for sql, *rows in statements:
            file.executemany(sql, rows) if rows else file.execute(sql)
    return copy


def test_the_recorded_feed_and_its_replay_equal_analyze(ionwatch, night, record):
    expected = ionwatch("analyze", night, PROFILE, "--json").stdout
    assert ionwatch("export", record, "--json", "--recompute", PROFILE).stdout == expected
    *recorded, last = ionwatch("export", record, "--json").stdout.splitlines()
    assert recorded == expected.splitlines() and json.loads(last)["ended"]


def test_export_gives_the_rates_of_rot_for_a_span(ionwatch, night, record):
    first, before = "2014-03-10T00:50:00", "2014-03-10T00:55:00"
    rows = table(
        ionwatch("export", record, "--table=observations", "--from", first, "--before", before).stdout
    )
    expected = [row for row in table(ionwatch("rot", night).stdout) if first <= row["time_gps"] < before]
    assert len(rows) == len(expected) > 500
    expected.sort(key=lambda row: (row["time_gps"], row["station"]))
    for row, wanted in zip(rows, expected, strict=True):
        assert all(row[key] == wanted[key] for key in ("time_gps", "station", "sat", "signals", "flag"))
        assert float(row["rate_mm_s"] or 0) == pytest.approx(float(wanted["rate_mm_s"] or 0), abs=1e-3)
    for name in ("gradient", "sbas"):
        as_csv = table(ionwatch("export", record, "--table", name, "--from", first).stdout)
        as_json = ionwatch("export", record, "--table", name, "--from", first, "--json").stdout.splitlines()
        assert len(as_csv) == len(as_json) > 0 and as_csv[0]["time_gps"] == first
        assert list(as_csv[0]) == list(json.loads(as_json[0]))[1:]


@pytest.mark.parametrize("name", ["0123", "1E10"])
def test_a_name_like_a_number_stays_text(ionwatch, record, tmp_path, name):
    copy = edited(record, tmp_path, ("UPDATE reports SET station = ? WHERE station = 'POLI'", [name]))
    assert query(copy, "SELECT DISTINCT station FROM reports WHERE station = ?", name) == [(name,)]
    text = ionwatch("export", copy, "--table=observations", "--before=2014-03-10T00:16").stdout
    rows = list(csv.reader(io.StringIO(text.split("\n", 1)[1]), quoting=csv.QUOTE_NONNUMERIC))
    assert rows[0][1] == name and isinstance(rows[0][4], float)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("PRAGMA user_version = 2", "schema 2, from a newer ionwatch"),
        ("PRAGMA application_id = 5", "not an ionwatch"),
    ],
)
def test_a_foreign_record_is_refused_and_left_alone(bin_dir, ionwatch, record, tmp_path, change, words):
    copy = edited(record, tmp_path, [change])
    before = copy.read_bytes()
    assert words in ionwatch("export", copy, status=1).stderr
    with running(
        bin_dir / "ionwatch-estimator", "--record", copy, f"--listen=ipc://{tmp_path}/in"
    ) as process:
        assert words in finish(process, status=1)[1]
    assert copy.read_bytes() == before


def test_a_damaged_row_is_named_and_costs_only_itself(ionwatch, reports, record, tmp_path):
    copy = edited(record, tmp_path, ["UPDATE reports SET message = x'ffff' WHERE id = 100"])
    result = ionwatch("export", copy, "--table=observations", status=1)
    assert "is damaged" in result.stderr
    assert len({(row["time_gps"], row["station"]) for row in table(result.stdout)}) == len(reports) - 1


def deliver(context, centre, batch):
    """Each station's reports in turn, from a new session, until the estimator says that they are stored."""
    link = dial(context, zmq.DEALER, centre.endpoints["stations"])
    sequences = dict.fromkeys((station for _, station, _ in batch), 0)
    sessions = {station: random.getrandbits(63) | 1 for station in sequences}
    for _, station, body in batch:
        sequences[station] += 1
        send_report(link, station, sequences[station], body, session=sessions[station])
    waiting = {sessions[station]: last for station, last in sequences.items()}
    while waiting:
        reply = protos()[0].EstimatorMessage.FromString(link.recv()).acknowledgement
        if waiting.get(reply.session) == reply.taken_sequence:
            del waiting[reply.session]
    link.close()


def run_with_kills(bin_dir, reports, record, *options):
    """Live, with kill -9 after every five minutes of data."""
    with sockets() as context:
        for _, group in itertools.groupby(reports, lambda report: report[0] // (5 * MINUTE)):
            batch = list(group)
            clock = still_clock(batch[-1][0])
            with estimator(bin_dir, clock, f"--record={record}", *ROSTER, *PATIENT, *options) as centre:
                deliver(context, centre, batch)


@pytest.mark.slow
def test_fronts_and_holds_survive_kills(bin_dir, ionwatch, night, reports, tmp_path):
    run_with_kills(bin_dir, reports, tmp_path / "live.db", PROFILE)
    feed = ionwatch("export", tmp_path / "live.db", "--json").stdout
    expected = ionwatch("analyze", night, PROFILE, PATIENT[0], "--json").stdout
    assert messages(feed, "gradient") == messages(expected, "gradient")
    assert '"overbound_mm_km"' in feed and '"hold"' in feed
    detector = [line["esd"] for line in messages(feed, "sbas")]
    assert detector[0] == "RECOVERY_CONFIRMATION" and set(detector) <= {"RECOVERY_CONFIRMATION", "STORM"}


@pytest.mark.slow
def test_biases_and_detector_timers_survive_kills(bin_dir, ionwatch, tmp_path):
    """The monitor's memory is cut to 20 minutes, so only the saved state can carry the rest."""
    ionwatch(
        "simulate",
        "-o",
        tmp_path / "calm",
        "--scenario=quiet",
        f"--start={START}",
        "--interval=30",
        "--hours=2.75",
    )
    reports = record_night(bin_dir, tmp_path / "calm", tmp_path / "replay.db")
    (tmp_path / "profile.ini").write_text(
        "[profile]\nformat = 1\nextends = sao-paulo\n[monitor]\nmemory_s = 1200\n"
    )
    preset = (ROOT / "deploy/profiles/sbas/waas-cy18.ini").read_text()
    (tmp_path / "preset.ini").write_text(preset.replace("recovery_s = 28800", "recovery_s = 1800"))
    options = [f"--profile={tmp_path}/profile.ini", f"--preset={tmp_path}/preset.ini"]
    run_with_kills(bin_dir, reports, tmp_path / "live.db", *options)
    grids = messages(ionwatch("export", tmp_path / "live.db", "--json").stdout, "sbas")
    expected = messages(ionwatch("analyze", tmp_path / "calm", *options, "--json").stdout, "sbas")

    def fits(lines):
        return [value for line in lines for value in (line["ipm"], *(one["delay_m"] for one in line["igps"]))]

    assert fits(grids) == pytest.approx(fits(expected), abs=1e-6)
    first_calm = next(line["time_gps"] for line in grids if line["ipm"] is not None)
    recovered = next(line["time_gps"] for line in grids if line["esd"] == "NOMINAL")
    assert gps_ns(recovered) - gps_ns(first_calm) == 1800 * SECOND


def test_late_early_and_repeated_reports_are_recorded_once_and_bound_nothing(bin_dir, reports, tmp_path):
    now = gps_ns(START) + 30 * MINUTE
    own = {time: body for time, station, body in reports if station == "POLI"}
    times = [now - 10 * MINUTE, now + MINUTE, now, now, now - 10 * MINUTE]
    record = tmp_path / "live.db"
    with sockets() as context:
        for clock, batch in ((now, times), (now + MINUTE, [now + MINUTE])):
            with estimator(bin_dir, still_clock(clock), "--station=POLI", f"--record={record}") as centre:
                deliver(context, centre, [(time, "POLI", own[time]) for time in batch])
    assert query(record, "SELECT time_gps_ns, fate FROM reports ORDER BY id") == [
        (now - 10 * MINUTE, "late"),
        (now + MINUTE, "early"),
        (now, "timely"),
        (now + MINUTE, "timely"),
    ]
    assert query(record, "SELECT DISTINCT time_gps_ns FROM feed ORDER BY 1") == [(now,), (now + MINUTE,)]


def test_losses_that_overlap_are_each_counted_once(bin_dir, reports, tmp_path):
    """The agent sees only the first acknowledgement, and drops 4 to 6 and 9. The 5th went ahead."""
    own = [None, *(report for report in reports if report[1] == "POLI")]
    record = tmp_path / "live.db"
    with estimator(bin_dir, still_clock(own[-1][0]), f"--record={record}") as centre, sockets() as context:
        link = dial(context, zmq.DEALER, centre.endpoints["stations"])
        for sequence, oldest in ((1, 1), (2, 2), (3, 2), (5, 2), (7, 7), (8, 7), (10, 10)):
            loss = {"count": max(oldest - 2, 0), "after_gps_ns": own[1][0], "before_gps_ns": own[oldest][0]}
            body = protos()[0].StationMessage(loss=loss).SerializeToString() + own[sequence][2]
            send_report(link, "POLI", sequence, body, oldest=oldest)
        wait_for(lambda: acknowledged(link) == 10, "the last acknowledgement")
        assert centre.metric('station_lost_reports_total{station="POLI"}') == 3
    notes = query(record, "SELECT from_gps_ns, to_gps_ns, count FROM notes WHERE station = 'POLI' ORDER BY 1")
    assert notes == [(own[3][0], own[7][0], 2), (own[8][0], own[10][0], 1)]


def test_retention_prunes_by_arrival(bin_dir, record, tmp_path):
    copy = edited(record, tmp_path, ["UPDATE reports SET received_gps_ns = time_gps_ns"])
    cutoff = gps_ns(START) + 45 * MINUTE + SECOND
    with estimator(bin_dir, still_clock(cutoff + 1440 * MINUTE), "--retention=1", f"--record={copy}"):
        for name in ("reports", "feed"):
            sql = f"SELECT min(time_gps_ns) FROM {name}"
            wait_for(lambda sql=sql: query(copy, sql) == [(cutoff + 29 * SECOND,)], f"{name} to be pruned")


def test_a_reload_keeps_what_was_learnt_and_refuses_a_bad_file(
    bin_dir, ionwatch, night, reports, record, tmp_path
):
    now = gps_ns(START) + 45 * MINUTE
    copy = edited(record, tmp_path, [f"DELETE FROM reports WHERE time_gps_ns >= {now}"], ["DELETE FROM feed"])
    config = tmp_path / "estimator.conf"
    config.write_text("record = copy.db\nprofile = world\nlog-format = json\n")
    with estimator(bin_dir, f"--config={config}", still_clock(now)) as centre, sockets() as context:
        config.write_text("record = copy.db\nprofil = sao-paulo\n")
        centre.process.send_signal(signal.SIGHUP)
        centre.await_metric("reload_refused")
        config.write_text("record = copy.db\nprofile = sao-paulo\n")
        centre.process.send_signal(signal.SIGHUP)
        wait_for(lambda: not centre.metric("reload_refused"), "the reload")
        deliver(context, centre, [report for report in reports if report[0] == now])
        log = [json.loads(line) for line in centre.stop().splitlines()]
    assert [line.get("event") for line in log] == ["started", None, "reload-refused", "started", "reloaded"]
    assert log[1]["message"] == f"{config}:2: unknown key 'profil'; did you mean 'profile'?"
    expected = messages(ionwatch("analyze", night, PROFILE, "--json").stdout, "gradient")
    found = messages(ionwatch("export", copy, "--json").stdout, "gradient")
    assert found == [line for line in expected if line["time_gps"] == gps_text(now)]


def zero_rates(report, first):
    for sample in report.samples:
        if sample.HasField("rate_mm_s"):
            sample.rate_mm_s = 0


def muffle_rates(report, first):
    for sample in report.samples:
        if sample.HasField("rate_mm_s"):
            sample.rate_mm_s *= 1e-3


def freeze_levels(report, first):
    for sample in report.samples:
        if sample.HasField("level"):
            sample.level.delay_m = 7


def freeze_one_satellite(report, first):
    next(sample for sample in report.samples if sample.sat == "G15").rate_mm_s = 0.25


def scramble_rates(report, first):
    noise = random.Random(report.time_gps_ns)
    for sample in report.samples:
        if sample.HasField("rate_mm_s"):
            sample.rate_mm_s = noise.gauss(0, 500)


def repeat_a_past_epoch(report, first):
    for sample, old in itertools.product(report.samples, first.samples):
        if sample.sat == old.sat and sample.HasField("satellite_m"):
            sample.satellite_m.CopyFrom(old.satellite_m)


def misplace_one_satellite(report, first):
    next(sample for sample in report.samples if sample.sat == "G15").satellite_m.x += 1e6


def move(report, first):
    report.position.lat_deg += 0.1


def without_ids(lines):
    for line in lines:
        for satellite in line["satellites"]:
            for front in satellite["fronts"]:
                del front["id"]
    return lines


FAULT_BEGINS = gps_ns(START) + 30 * MINUTE
CAUGHT_BY = gps_text(FAULT_BEGINS + 5 * MINUTE)


@pytest.fixture(scope="module")
def feed_without_poli(ionwatch, record, tmp_path_factory):
    copy = edited(record, tmp_path_factory.mktemp("without"), ["DELETE FROM reports WHERE station = 'POLI'"])
    return without_ids(
        messages(ionwatch("export", copy, "--recompute", PROFILE, "--json").stdout, "gradient")
    )


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (zero_rates, "frozen"),
        pytest.param(muffle_rates, "frozen", marks=pytest.mark.slow),
        pytest.param(freeze_levels, "frozen", marks=pytest.mark.slow),
        pytest.param(freeze_one_satellite, "frozen", marks=pytest.mark.slow),
        (scramble_rates, "wild"),
        (repeat_a_past_epoch, "wrong-clock"),
        pytest.param(misplace_one_satellite, "wrong-orbit", marks=pytest.mark.slow),
        (move, "wrong-position"),
    ],
)
def test_a_bad_station_is_left_out_with_its_past(
    ionwatch, night, reports, record, feed_without_poli, tmp_path, spoil, fault
):
    own = [protos()[0].StationMessage.FromString(body) for _, station, body in reports if station == "POLI"]
    changes = []
    for message in own:
        if message.report.time_gps_ns >= FAULT_BEGINS:
            spoil(message.report, own[55].report)
            changes.append((message.SerializeToString(), message.report.time_gps_ns))
    sql = "UPDATE reports SET message = ? WHERE time_gps_ns = ? AND station = 'POLI'"
    result = ionwatch("export", edited(record, tmp_path, (sql, *changes)), "--recompute", PROFILE, "--json")
    faults = {one["station"]: one["fault"] for one in messages(result.stdout, "status")[-1]["stations"]}
    assert faults == dict.fromkeys(NETWORK, "none") | {"POLI": fault}
    assert "POLI is left out from" in result.stderr
    lines = without_ids(messages(result.stdout, "gradient"))
    assert [line for line in lines if line["time_gps"] >= CAUGHT_BY] == [
        line for line in feed_without_poli if line["time_gps"] >= CAUGHT_BY
    ]
    assert check_against_truth([line | one for line in lines for one in line["satellites"]], night) > 100


@pytest.mark.parametrize(
    ("capture", "date"),
    [("week-rollover-STR17.rtcm3", "2018-07-14"), ("testglo.rtcm3", "2009-12-18")],
)
def test_real_rates_that_repeat_by_rounding_are_not_frozen(ionwatch, data_dir, capture, date):
    summary = ionwatch("analyze", data_dir / "formats/rtcm" / capture, "--date", date).stdout
    assert "REPORTING" in summary and "withheld" not in summary


def test_a_flood_is_left_out_and_the_rest_go_on(bin_dir, ionwatch, reports):
    now, _, body = reports[-1]
    with estimator(bin_dir, still_clock(now), PROFILE, *PATIENT) as centre, sockets() as context:
        link = dial(context, zmq.DEALER, centre.endpoints["stations"])
        flood = protos()[0].StationMessage.FromString(body)
        flood.report.time_gps_ns = SECOND
        del flood.report.samples[:]

        def floods():
            for _ in range(3000):
                send_report(link, "LOUD", 1, flood.SerializeToString())
            return centre.metric('station_fault{station="LOUD",fault="flood"}')

        wait_for(floods, "the flood to be seen")
        honest = dial(context, zmq.DEALER, centre.endpoints["stations"])
        send_report(honest, "UBA1", 1, next(body for time, name, body in reports[::-1] if name == "UBA1"))
        assert acknowledged(honest) == 1
        wait_for(floods, "the flood to be seen")
        shown = ionwatch("status", centre.endpoints["feed"], "--timeout=100", status=1).stdout
    assert "LOUD is left out (flood)" in shown
