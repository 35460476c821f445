#!/usr/bin/python3
"""Deletes each term of the bound in turn, in a copy of the sources, and checks that a unit test then fails."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = ["test_gradient_rate_test", "test_gradient_level_test"]

# By file: the term, its text, and what stands there without it.
TERMS: dict[str, list[tuple[str, str, str]]] = {
    "history.c": [
        ("K sigma of the rate", "sigmas * quiet->sigma_mm_s", "0 * sigmas"),
        ("the quiet mean", "- quiet->mean_mm_s", ""),
    ],
    "motion.h": [
        ("curvature", "0.5 * curvature_per_km", "0 * curvature_per_km"),
        ("the cell's directions", "across * heading->sin_half + fabs", "fabs"),
    ],
    "threat_model.c": [
        ("slope spread", "1.0 + self->slope_spread", "1.0"),
        ("slope change", "exp(self->slope_change_per_hour", "exp(0"),
    ],
    "sweep.c": [
        ("obliquity", "* slant_growth)", ")"),
        ("the obliquity's rate", "1000.0 * self->threat->delay_max_m", "0"),
        ("speed change, in position", "0.5 * self->threat->speed_change_per_hour", "0"),
        ("speed change, in speed", "(change + TRAVEL", "(TRAVEL"),
        ("travel error", "TRAVEL_ERROR_SHARE = 0.01", "TRAVEL_ERROR_SHARE = 0"),
        ("the normal's turn", "across_km * wall->curvature_per_km", "0"),
        ("the pierce point's velocity spread", "node->older->velocity_spread_m_s", "0"),
        ("the cell's speeds", "motion->speed_half_m_s * fabs(node->age_s)", "0"),
        ("the site's radius", "self->target.radius_km", "0"),
        ("the site's travel", "velocity.along + velocity.error", "0"),
        ("two samples", "2e-3 * fabs(speed_m_s)", "0"),
    ],
    "pattern.c": [
        ("K sigma of the levels", "fabs(observed) + noise", "fabs(observed)"),
        ("the measured levels", "fabs(observed) + noise", "noise"),
    ],
    "depth.c": [
        ("a level's obliquity", "iw_least(1.0, slant_share) / ratio", "1.0 / ratio"),
        ("a level's slope ratio", "slant_share) / ratio", "slant_share)"),
        ("a level's age", "1e-3 * threat->speed_max_m_s * age_s", "0"),
        ("a level's curvature", "1.0 / threat->curvature_radius_min_km", "0"),
        ("the second wall", "iw_least(1.0, descent_share)", "1.0"),
    ],
}


def tests_pass(build: Path) -> bool:
    subprocess.run(["cmake", "--build", build, "--target", *TESTS], check=True, capture_output=True)
    runs = [subprocess.run([build / "tests" / test], capture_output=True, check=False) for test in TESTS]
    return all(run.returncode == 0 for run in runs)


def survivors(copy: Path) -> list[str]:
    found = []
    for name, terms in TERMS.items():
        (path,) = (copy / "common/gradient").rglob(name)
        whole = path.read_text()
        for term, text, without in terms:
            if whole.count(text) != 1:
                sys.exit(f"{name} holds '{text}' {whole.count(text)} times, not once")
            path.write_text(whole.replace(text, without))
            if tests_pass(copy / "build"):
                found.append(term)
        path.write_text(whole)
    return found


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "sources"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "build-[stv]*"))
        configure = ["cmake", "-G", "Ninja", "-B", "build", "-DCMAKE_BUILD_TYPE=None", "-DIONWATCH_MPI=OFF"]
        subprocess.run(configure, cwd=copy, check=True, capture_output=True)
        if not tests_pass(copy / "build"):
            sys.exit("the tests fail with no term deleted")
        if missed := survivors(copy):
            sys.exit(f"no test fails without: {'; '.join(missed)}")
    print(f"A test fails without each of {sum(map(len, TERMS.values()))} terms.")


if __name__ == "__main__":
    main()
