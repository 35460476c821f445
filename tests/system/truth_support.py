"""Scores a feed against the simulator's truth.jsonl. It shares no code with `ionwatch validate`."""

import json
from datetime import datetime, timedelta

from feed_support import messages

MET_SLOPE_MM_KM = 50
MET_DELAY = timedelta(seconds=45)
NO_BOUND_HOLDS = {"slope", "depth", "overlap"}


def verdicts_by_epoch(feed, site):
    return {
        (line["time_gps"], one["sat"]): one
        for line in messages(feed, "gradient")
        if line["site"] == site
        for one in line["satellites"]
    }


def walls_on(folder, site):
    """Each wall on the site, and whether a bound answers for it: it is in the model, or has been met."""
    rows = [row for row in map(json.loads, (folder / "truth.jsonl").open()) if row.get("wall")]
    met = {}
    for row in rows:
        wall, time = row["wall"], datetime.fromisoformat(row["time_gps"])
        if "station" in row and abs(wall["slope_mm_km"]) >= MET_SLOPE_MM_KM:
            met[wall["disturbance"]] = min(time, met.get(wall["disturbance"], time))
    for row in rows:
        wall, time = row["wall"], datetime.fromisoformat(row["time_gps"])
        if row.get("site") == site:
            is_met = time - met.get(wall["disturbance"], time) >= MET_DELAY
            yield row, not wall["outside"] or (is_met and not NO_BOUND_HOLDS & set(wall["outside"]))


def score(folder, feed, site):
    """The count of epochs at which a bound answers for a wall, and those of them that mislead."""
    verdicts = verdicts_by_epoch(feed, site)
    answered = [
        (row, verdicts[row["time_gps"], row["sat"]])
        for row, is_answered_for in walls_on(folder, site)
        if is_answered_for and (row["time_gps"], row["sat"]) in verdicts
    ]
    return len(answered), [
        (row["time_gps"], row["sat"], row["wall"]["slope_mm_km"], verdict["slope_bound_mm_km"])
        for row, verdict in answered
        if abs(row["wall"]["slope_mm_km"]) > verdict["slope_bound_mm_km"]
    ]


def share_under_model(feed, settled, systems="G"):
    """Of the satellites above 10 degrees, from the time `settled` on."""
    under = [
        one["slope_bound_mm_km"] < one["model_slope_mm_km"]
        for line in messages(feed, "gradient")
        if line["time_gps"] >= settled
        for one in line["satellites"]
        if one["sat"][0] in systems and one["elevation_deg"] >= 10
    ]
    return sum(under) / len(under)
