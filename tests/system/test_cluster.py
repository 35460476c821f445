"""Open MPI's ranks on loopback, and checkpoints."""

import os
import shutil
import subprocess

import pytest
from cluster_support import SMALL_RUNS, holds_work, take_result, write_inputs
from feed_support import PATIENCE_S, running
from field_support import wait_for

pytestmark = [pytest.mark.peers, pytest.mark.slow]
SAVING = ["--checkpoint=saved", "--checkpoint-period=0"]
MPIRUN = [
    *("mpirun", "--allow-run-as-root", "--oversubscribe", "--timeout", str(PATIENCE_S)),
    *("--mca", "pml", "ob1", "--mca", "btl", "self,tcp", "--mca", "mpi_yield_when_idle", "1"),
    *("--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo"),
]


@pytest.fixture(scope="module")
def program(bin_dir):
    if not shutil.which("mpirun") or b"libmpi.so" not in (bin_dir / "ionwatch").read_bytes():
        pytest.skip("this machine or build has no Open MPI")
    return bin_dir / "ionwatch"


@pytest.fixture(scope="module")
def inputs(ionwatch, tmp_path_factory):
    return write_inputs(ionwatch, tmp_path_factory.mktemp("cluster"))


@pytest.fixture
def folder(inputs, tmp_path):
    return shutil.copytree(inputs, tmp_path / "run")


def mpirun(folder, *words, status=0):
    result = subprocess.run([*MPIRUN, *words], cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == status, result.stderr
    return result


def interrupt(folder, *command):
    """Stops a run once it has saved some work, as a scheduler would."""
    saved = folder / "saved"
    with running(*command, cwd=folder) as process:
        early = wait_for(
            lambda: saved.exists() and holds_work(found := saved.read_bytes()) and found, "a checkpoint"
        )
        process.terminate()
        process.communicate(timeout=PATIENCE_S)
    saved.write_bytes(early)  # in case the run was quick enough to end
    (folder / "result").unlink(missing_ok=True)


@pytest.mark.parametrize("name", SMALL_RUNS)
def test_ranks_and_an_interruption_change_nothing(ionwatch, program, folder, name):
    words = [*SMALL_RUNS[name], *SAVING]
    expected = take_result(folder, ionwatch(*words, "--threads=1", cwd=folder))
    interrupt(folder, *MPIRUN, "-n", "2", program, *words, "--threads=2")
    resumed = mpirun(folder, "-n", "3", program, *words, "--threads=1")
    assert resumed.stderr.count("resuming after") == 1
    assert take_result(folder, resumed) == expected
    assert not (folder / "saved").exists()


@pytest.mark.parametrize("words", [[*SMALL_RUNS["validate"], "--trials=2"], SMALL_RUNS["threat-model"]])
def test_a_run_needs_no_checkpoint_and_a_rank_no_work(ionwatch, program, folder, words):
    expected = take_result(folder, ionwatch(*words, cwd=folder))
    assert take_result(folder, mpirun(folder, "-n", "4", program, *words)) == expected


def test_a_campaign_s_checkpoint_serves_only_the_same_campaign(ionwatch, bin_dir, folder):
    words = [*SMALL_RUNS["validate"], *SAVING]
    interrupt(folder, bin_dir / "ionwatch", *words, "--threads=1")
    saved = (folder / "saved").read_bytes()
    assert "another command line" in ionwatch(*words, "--seed=2", cwd=folder, status=1).stderr
    assert "another command" in ionwatch(*SMALL_RUNS["threat-model"], *SAVING, cwd=folder, status=1).stderr
    for spoilt, cause in [
        (saved[:-1], "is damaged"),
        (saved.replace(b"checkpoint 1", b"checkpoint 2"), "is not a checkpoint of this ionwatch"),
    ]:
        (folder / "saved").write_bytes(spoilt)
        assert f"saved: {cause}" in ionwatch(*words, cwd=folder, status=1).stderr
    (folder / "saved").write_bytes(saved)
    next((folder / "quiet").glob("POLI*")).unlink()
    ionwatch("calibrate", "thresholds", "quiet", "-o", "thresholds.json", cwd=folder)
    assert "another command line, input" in ionwatch(*words, cwd=folder, status=1).stderr
    assert (folder / "saved").read_bytes() == saved


def test_ranks_with_other_input_or_none_end_the_job_with_one_message(program, folder, tmp_path):
    other = shutil.copytree(folder, tmp_path / "other")
    words = SMALL_RUNS["threat-model"]
    apart = ["-n", "1", program, *words, ":", "-n", "1", "--wdir", other, program, *words]
    (other / "ipps.csv").write_text((folder / "ipps.csv").read_text().replace(",0.1\n", ",0.2\n", 1))
    assert mpirun(folder, *apart, status=1).stderr.count("ranks 0 and 1 differ") == 1
    (other / "igps.csv").unlink()
    (line,) = [line for line in mpirun(folder, *apart, status=1).stderr.splitlines() if "igps.csv" in line]
    assert f"rank 1 on {os.uname().nodename}: igps.csv: " in line
    assert not (folder / "result").exists()


def test_wrong_usage_is_said_once(program, folder):
    assert mpirun(folder, "-n", "3", program, "validate", "--trails=1", status=2).stderr.count("trails") == 1
