"""Every command that starts threads gives one thread's result on three. Repeated under ThreadSanitizer."""

import os

import pytest
from cluster_support import NETWORK, SMALL_RUNS, take_result, write_inputs
from feed_support import SBGR, states

pytestmark = [pytest.mark.threads, pytest.mark.slow]
SITES = [f"--site=S{number}={-23.6 + 0.1 * number},-46.2,700" for number in range(12)]
RUNS = {
    "analyze": ["analyze", "quiet", "--profile=brazil", "--json", *SITES],
    "validate": [*SMALL_RUNS["validate"], "--trials=4"],
    "recording": ["validate", "quiet", "--profile=brazil", "--trials=3", "--quiet-nights=0", "--hours=1"],
    "coverage": ["coverage", *NETWORK[1:], f"--site={SBGR}", "--step=300", "--nights=1", "--geojson=result"],
    "threat-model": [*SMALL_RUNS["threat-model"], "--grid-period=600", "--deprivation=annular,malicious"],
    "assess": ["assess", "ipps.csv", "--igps=igps.csv", "--grid-period=600", "--json"],
    "availability": ["availability", "sbas", "--profile=korea", "--hours=1", "--step=0.5", "--json"],
}


@pytest.fixture(scope="module")
def folder(ionwatch, tmp_path_factory):
    return write_inputs(ionwatch, tmp_path_factory.mktemp("threads"))


@pytest.mark.parametrize("name", RUNS)
def test_threads_change_nothing(ionwatch, folder, name):
    one, three = (
        take_result(folder, ionwatch(*RUNS[name], cwd=folder, env=os.environ | {"OMP_NUM_THREADS": count}))
        for count in "13"
    )
    assert one == three and one[0]


def test_ranks_that_cannot_meet_are_refused(ionwatch, bin_dir, folder):
    """Otherwise each would do all the work, and all would write the same file."""
    if b"libmpi.so" in (bin_dir / "ionwatch").read_bytes():
        pytest.skip("this build has MPI")
    launched = os.environ | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    assert "built without MPI" in ionwatch(*RUNS["validate"], cwd=folder, env=launched, status=1).stderr
    ionwatch(*RUNS["validate"], "--trials=0", cwd=folder, env=launched | {"IONWATCH_MPI": "off"})


def test_threads_change_nothing_for_a_large_network(ionwatch, tmp_path):
    """The monitor shares out the satellites only from 200 stations."""
    stations = [f"--station=N{i:03}={-26 + 0.5 * (i // 15)},{-50 + 0.5 * (i % 15)},500" for i in range(210)]
    wedge = "--wedge=vertical_slope_mm_km=200,width_km=40,speed_m_s=200,direction_deg=80"
    ionwatch("simulate", "-o", tmp_path, "--hours=0.25", wedge, *stations)
    (tmp_path / "igps.csv").write_text("lat_deg,lon_deg\n-25,-45\n")
    files = sorted(tmp_path.glob("*.rnx"))
    options = ["--profile=brazil", "--json", "--igps", tmp_path / "igps.csv", f"--site={SBGR}"]
    one, three = (
        ionwatch("analyze", *files, *options, env=os.environ | {"OMP_NUM_THREADS": count}).stdout
        for count in "13"
    )
    assert one == three and "ESTIMATE" in states(one)
