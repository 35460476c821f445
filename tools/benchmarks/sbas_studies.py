"""The studies of docs/sbas-assessment.md. Usage: sbas_studies.py korea|japan [IONWATCH]"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

IONWATCH = sys.argv[2] if len(sys.argv) > 2 else "build/bin/ionwatch"
STORMS = ["night-blobs", "moderate-storm", "night-blobs", "extreme-storm"]
AS_PUBLISHED = ["--margin=1", "--pool=0"]


def run(*arguments: str | Path) -> str:
    return subprocess.run([IONWATCH, *arguments], check=True, capture_output=True, text=True).stdout


def simulate(
    folder: Path, profile: str, users: int, scenarios: list[str], first_seed: int
) -> list[str | Path]:
    """Returns the arguments that name these days' tables."""
    arguments: list[str | Path] = []
    for seed, scenario in enumerate(scenarios, first_seed):
        day = folder / str(seed)
        options = [f"--profile={profile}", f"--scenario={scenario}", f"--seed={seed}", f"--users={users}"]
        run("simulate", "-o", day, *options, f"--start={1900 + seed}-03-09T00:00", "--no-rinex")
        arguments += [day / "ipps.csv", "--users", day / "users.csv"]
    return arguments


def assess(label: str, *arguments: str | Path) -> None:
    result: dict[str, Any] = json.loads(run("assess", *arguments, "--json"))
    print(
        f"{label}: corrected {result['corrected_delays']} of {result['delays']},"
        f" beyond 5.33 sigma {result['unbounded_delays']}, worst {result['error_max_sigmas']:.2f} sigma,"
        f" RMS {result['error_rms_m']:.2f} m, median GIVE {result['median_give_m']} m,"
        f" UIVE up to 15 m {result['usable_delays'] / result['delays']:.1%},"
        f" LPV {result['availability']:.1%}",
        flush=True,
    )


def korea(folder: Path) -> None:
    model = folder / "model.json"
    area = ["--profile=korea", "--area=33,126,38.5,129.5", "--geo=127", "--scenario=none"]
    for storms in (STORMS, STORMS[:3]):
        known = simulate(folder, "korea", 67, storms, 121)
        for preset, metric in [("waas-ioc", "rcm"), ("korea", "rcm"), ("korea", "rbn")]:
            options = [f"--preset={preset}", f"--metric={metric}", "--deprivation=station,malicious"]
            run("threat-model", *known, *options, *AS_PUBLISHED, "-o", model)
            cells = json.loads(model.read_text())["critical_cells"]
            largest_m = max((cell["sigma_m"] for cell in cells), default=0)
            text = run("availability", "sbas", *area, options[0], "--threat-model", model, "--json")
            apv = json.loads(text)["operations"][0]
            print(
                f"{len(storms)} storms, {preset} {metric}: largest sigma {largest_m:.1f} m,"
                f" APV-I {apv['availability']:.1%}, coverage {apv['coverage_99_9']:.1%}",
                flush=True,
            )


def japan(folder: Path) -> None:
    model = folder / "model.json"
    for storms in (STORMS, STORMS[:3]):
        known = simulate(folder, "japan", 20, storms, 141)
        unseen = simulate(folder, "japan", 20, storms, 151)
        assess(f"{len(storms)} storms, planar", *unseen, "--preset=waas-ioc", "--undersampled-sigma=0")
        run(
            "threat-model", *known, "--preset=msas-adaptive", "--deprivation=none", *AS_PUBLISHED, "-o", model
        )
        print(*json.loads(model.read_text())["rules"], sep="\n")
        assess(f"{len(storms)} storms, adaptive", *unseen, "--preset=msas-adaptive", "--threat-model", model)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"korea": korea, "japan": japan}[sys.argv[1]](Path(scratch))
