#!/usr/bin/python3
"""Deletes each term of the bound in turn, in a copy of the sources, and checks that a unit test fails."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = ["test_gradient_rate_test", "test_gradient_level_test", "test_gradient_sightings"]

# By file: the term, its text, and what stands there without it.
TERMS: dict[str, list[tuple[str, str, str]]] = {
    "history.c": [
        ("K sigma of the rate", "sigmas * quiet->sigma_mm_s", "0 * sigmas"),
        ("the quiet mean", "- quiet->mean_mm_s", ""),
    ],
    "threat_model.c": [
        ("slope spread", "1.0 + self->slope_spread", "1.0"),
        ("slope change", "exp(self->slope_change_per_hour", "exp(0"),
        ("the fade towards the equator", "equatorward_km.high / self->fade_equatorward_km", "0"),
        ("the fade towards the tip", "-equatorward_km.low / self->fade_poleward_km", "0"),
    ],
    "wall_frame.h": [
        ("curvature", "0.5 * self->curvature_per_km", "0"),
        ("the cell's directions", "left * self->sin_half + ahead", "ahead"),
        ("the layer's height", "part.ahead + self->lift * ahead", "part.ahead"),
        ("the cell's heights", "self->lift_doubt * fabs(ahead)", "0"),
        ("travel error", "IW_TRAVEL_ERROR_SHARE + threat", "threat"),
        ("speed change, in position", "threat, 0.5 * age_s", "threat, 0"),
        ("speed change, in speed", "error_share * (iw_range_extreme", "0.01 * (iw_range_extreme"),
        ("the tip", "equatorward_km.low >= -threat->extent_poleward_km", "true"),
        ("the far end", "equatorward_km.high <= threat->extent_equatorward_km", "true"),
        ("a tip that keeps its latitude", "if (self->target->has_equator)", "if (false)"),
        ("the target's size along the wall", "iw_range_half(self->target_aside_km)", "0"),
    ],
    "wall_frame.c": [
        ("obliquity", "return slant * growth", "return growth"),
        ("growth", "return slant * growth", "return slant"),
        ("obliquity in a lower layer", "iw_lifted_obliquity(&self, target->obliquity)", "target->obliquity"),
        ("the target's change of speed", "IW_TARGET_SPEED_ERROR_SHARE *", "0 *"),
    ],
    "rate_test.c": [
        ("the obliquity's rate", "1000.0 * frame->threat->delay_max_m", "0"),
        ("the normal's turn", "aside_km * frame->curvature_per_km", "0"),
        ("the pierce point's velocity spread", "stretch->velocity_spread_m_s", "0"),
        ("the site's radius", "frame->target->radius_km", "0"),
        ("the site's travel", "frame->target_travel_km.high", "0"),
        ("two samples", "IW_CLEAR_SAMPLES", "0"),
        ("a sighting", "iw_greatest(steepest_mm_km[bin], seen_mm_km)", "steepest_mm_km[bin]"),
    ],
    "level_pattern.c": [
        ("K sigma of the levels", "fabs(observed) + noise", "fabs(observed)"),
        ("the measured levels", "fabs(observed) + noise", "noise"),
    ],
    "level_test.c": [
        ("a level's obliquity", "iw_least(1.0, slant_share)", "1.0"),
        ("a level's slope ratio", "iw_greatest(self->common_ratio, ratio)", "1.0"),
        ("a level's fade", "iw_threat_fade_max(threat, equatorward_km)", "1.0"),
        ("a level beyond the tip", "iw_is_within_wall(threat, equatorward_km)", "true"),
        ("a steeper slope at a station", "(1.0 + threat->slope_spread)", "1.0"),
        ("a level's age", "1e-3 * threat->speed_max_m_s * age_s", "0"),
        ("a level's curvature", "place.ahead_error + test", "test"),
        ("the second wall", "set.width_km.low * descent_share", "set.width_km.low"),
    ],
    "levels.c": [
        ("the quiet gradient", "settings->quiet_sky.gradient_mm_km", "0"),
        ("the roughness", "vertical_m2 += settings->quiet_sky.roughness_m", "vertical_m2 += 0"),
        ("the bands' bias", "bias_m2 += IW_SATELLITE_BAND_BIAS_M", "bias_m2 += 0"),
        ("the codes' bias", "bias_m2 += IW_SATELLITE_CODE_BIAS_M", "bias_m2 += 0"),
        ("the link's bias", "bias_m2 += IW_LINK_BIAS_M", "bias_m2 += 0"),
        ("the levelling error", "+= sigma_m * sigma_m", "+= 0"),
    ],
    "sighting_test.c": [
        ("a sighting's radius", "IW_SIGHTING_RADIUS_KM +", ""),
        ("a sighting's height", "iw_lift_of_height(IW_SIGHTING_HEIGHT_MAX_KM)", "0"),
        ("a sideways drift", "1e-3 * frame->threat->speed_max_m_s * later_s", "0"),
        ("another satellite's rate", "is_own ? one->rate_max_mm_s", "true ? one->rate_max_mm_s"),
    ],
    "sighting.c": [
        ("a dip", "ends_dip || ", ""),
        ("a slow wall", "memory->surplus_m >= IW_WALL_SURPLUS_M", "false"),
    ],
    "reach.c": [
        ("a wall's tilt", "self->tangent * iw_greatest", "0 * iw_greatest"),
        ("a wall's drift", "self->speed_km_s * fabs(elapsed_s)", "0"),
        ("parallax", "(1.0 - IW_PARALLAX_SHARE)", "1.0"),
        ("a narrow bubble", "gap_km <= IW_NARROW_BUBBLE_KM", "gap_km <= 0"),
        ("walls on both sides", "has_wall[0] && has_wall[1]", "false"),
        ("a birth", "newest_birth >= since", "false"),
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
