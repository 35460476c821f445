"""Open MPI across three containers that share no files, on a network of their own. mpirun goes by ssh."""

import contextlib
import os
import shutil
import subprocess

import pytest
from cluster_support import SMALL_RUNS, holds_work, take_result, write_inputs
from compose_support import run
from feed_support import PATIENCE_S, ROOT, running
from field_support import wait_for

pytestmark = [pytest.mark.docker, pytest.mark.long]
IMAGE = "ionwatch-test-node"
NETWORK = f"ionwatch-cluster-{os.getpid()}"
SAVING = ["--checkpoint=saved", "--checkpoint-period=0"]


def start_node(cleanup, name, files):
    container = f"{NETWORK}-{name}"
    names = [f"--name={container}", f"--hostname={name}", f"--network={NETWORK}", f"--network-alias={name}"]
    run(
        "docker", "create", "--init", *names, IMAGE, "sh", "-c", "mkdir -p /run/sshd; exec /usr/sbin/sshd -De"
    )
    cleanup.callback(run, "docker", "rm", "--force", container)
    run("docker", "cp", f"{files}/.", f"{container}:/root")
    run("docker", "start", container)
    wait_for(lambda: "listening" in run("docker", "logs", container).stderr, f"sshd on {name}")


@pytest.fixture(scope="module")
def files(ionwatch, bin_dir, tmp_path_factory):
    """What each node has in its home: the program, the input, and a key made for this test."""
    if not shutil.which("docker") or b"libmpi.so" not in (bin_dir / "ionwatch").read_bytes():
        pytest.skip("this machine has no Docker, or the build no Open MPI")
    if not run("docker", "images", "--quiet", IMAGE).stdout:
        run(ROOT / "tools/dev/make-base-image", IMAGE, "node")
    folder = write_inputs(ionwatch, tmp_path_factory.mktemp("node"))
    shutil.copy(bin_dir / "ionwatch", folder)
    keys = folder / ".ssh"
    keys.mkdir(mode=0o700)
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keys / "id_ed25519")
    shutil.copy(keys / "id_ed25519.pub", keys / "authorized_keys")
    (keys / "config").write_text("StrictHostKeyChecking accept-new\n")
    return folder


@pytest.fixture
def nodes(files):
    with contextlib.ExitStack() as cleanup:
        run("docker", "network", "create", "--internal", NETWORK)
        cleanup.callback(run, "docker", "network", "rm", NETWORK)
        for name in ("head", "second", "third"):
            start_node(cleanup, name, files)
        yield


def on(node, *words):
    return ["docker", "exec", "--workdir=/root", f"{NETWORK}-{node}", *words]


def mpirun(hosts, *words):
    options = ["--allow-run-as-root", "--timeout", str(PATIENCE_S), "--bind-to", "none", "--host", hosts]
    return on("head", "mpirun", *options, "--mca", "pml", "ob1", "--mca", "btl", "self,tcp", *words)


def read(node, name):
    """Empty where the node has no such file."""
    return subprocess.run(on(node, "cat", name), capture_output=True, check=False).stdout


@pytest.mark.usefixtures("nodes")
@pytest.mark.parametrize("name", SMALL_RUNS)
def test_three_machines_give_one_thread_s_result(ionwatch, files, name):
    printed, written = take_result(files, ionwatch(*SMALL_RUNS[name], "--threads=1", cwd=files))
    assert sorted(run(*mpirun("head,second,third", "hostname")).stdout.split()) == ["head", "second", "third"]
    assert run(*mpirun("head,second,third", "./ionwatch", *SMALL_RUNS[name])).stdout == printed
    assert read("head", "result").decode() == (written or "")
    assert not read("second", "result") and not read("third", "result")


@pytest.mark.usefixtures("nodes")
def test_the_rest_resume_when_a_machine_is_lost(ionwatch, files):
    words = [*SMALL_RUNS["validate"], "--trials=600", *SAVING]
    expected = ionwatch(*words, cwd=files).stdout
    with running(*mpirun("head,second,third", "./ionwatch", *words)) as job:
        wait_for(lambda: holds_work(read("head", "saved")), "a checkpoint")
        run("docker", "kill", f"{NETWORK}-third")
        assert job.communicate(timeout=2 * PATIENCE_S)[0] != expected and job.returncode != 0
    resumed = run(*mpirun("head,second", "./ionwatch", *words))
    assert "resuming after" in resumed.stderr and resumed.stdout == expected
