"""What must hold after outages, on loopback and under compose alike."""

import collections

from field_support import check_against_truth, table


def check_record(export, ionwatch, night, stations, before, may_lose):
    """Each observation of `rot` before that time is in the record once, or a note counts it as lost."""

    def key(row):
        return row["station"], row["time_gps"], row["sat"], row["flag"]

    expected = [key(row) for row in table(ionwatch("rot", night).stdout) if row["time_gps"] < before]
    expected = {one for one in expected if one[0] in stations}
    rows = table(export("--table=observations", "--before", before))
    found = collections.Counter(map(key, rows))
    assert set(found.values()) == {1} and set(found) <= expected
    missing = {one[:2] for one in expected - set(found)}
    assert not missing & {one[:2] for one in found}
    notes = table(export("--table=notes"))
    losses = [note for note in notes if note["kind"] == "reports-lost"]
    assert {note["station"] for note in losses} == set(may_lose)
    for note in losses:
        inside = {one for one in missing if one[0] == note["station"] and note["from_gps"] < one[1] < note["to_gps"]}
        assert len(inside) == int(note["count"]) > 0
        missing -= inside
    assert not missing
    return rows, notes


def check_bounds(lines, night):
    return check_against_truth([line | one for line in lines for one in line["satellites"]], night)
