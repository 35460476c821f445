"""What must hold after outages, on loopback and under compose alike."""

import collections

from field_support import START, check_against_truth, table

BUBBLE = "vertical_slope_mm_km=250,width_km=40,length_km=200,speed_m_s=150,direction_deg=58,after_s=2400"


def simulate_long_night(ionwatch, folder, *options):
    """A bubble reaches São Paulo's centre after 40 minutes. The rest is there for a slow machine."""
    ionwatch("simulate", "-o", folder, f"--start={START}", f"--bubble={BUBBLE}", *options)
    return folder


def check_record(export, ionwatch, night, before, may_lose):
    """Each observation of `rot` before that time is in the record once, or a note counts it as lost."""

    def key(row):
        return row["station"], row["time_gps"], row["sat"], row["flag"]

    header, *lines = ionwatch("rot", night).stdout.splitlines()
    expected = set(map(key, table("\n".join([header, *(line for line in lines if line[:19] < before)]))))
    rows = table(export("--table=observations", "--before", before))
    found = collections.Counter(map(key, rows))
    assert set(found.values()) == {1} and not set(found) - expected
    missing = {one[:2] for one in expected - set(found)}
    assert not missing & {one[:2] for one in found}
    notes = table(export("--table=notes"))
    losses = [note for note in notes if note["kind"] == "reports-lost"]
    assert {note["station"] for note in losses} <= set(may_lose)
    for note in losses:
        inside = {
            one for one in missing if one[0] == note["station"] and note["from_gps"] < one[1] < note["to_gps"]
        }
        assert len(inside) == int(note["count"]) or note["to_gps"] > before, note
        missing -= inside
    assert not missing
    return rows, notes


def check_bounds(lines, night):
    return check_against_truth([line | one for line in lines for one in line["satellites"]], night)
