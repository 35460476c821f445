"""`cmake --install`, the units, the manual pages, completion, and the Debian packages."""

import os
import re
import shutil
import subprocess

import pytest
from feed_support import ROOT, messages

SERVICES = ["agent", "estimator", "dashboard"]
REPLAY = "ionwatch simulate -o night --hours 1 >&2 && ionwatch replay night --profile sao-paulo --json"

# The base image holds every run-time library, so those that no package asks for are removed again.
IN_CONTAINER = f"""
exec 3>&1 >&2
export DEBIAN_FRONTEND=noninteractive
apt-mark auto $(sed 's/#.*//' /packages/runtime.txt)
dpkg -i /packages/*.deb
apt-get autoremove -y
for service in {" ".join(SERVICES)}; do
    setpriv --reuid ionwatch-$service --regid ionwatch-$service --clear-groups \\
        ionwatch-$service --config /etc/ionwatch/$service/$service.conf --check
done
cd /tmp
setpriv --reuid nobody sh -ec '{REPLAY}' >&3
tar cf night.tar night && ionwatch report night.tar -o report.html
echo '# edited' >>/etc/ionwatch/agent/agent.conf
dpkg -i /packages/ionwatch-agent_*.deb
grep -q edited /etc/ionwatch/agent/agent.conf
apt-get purge -y ionwatch 'ionwatch-*' 'libionwatch-*'
test ! -e /etc/ionwatch -a ! -e /usr/share/ionwatch
"""


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=3000, check=False, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result


def first_on_path(folder):
    return os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}


@pytest.fixture(scope="module")
def prefix(bin_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", bin_dir.parent, "--prefix", folder)
    return folder


@pytest.mark.parametrize("service", SERVICES)
def test_each_first_configuration_is_good(prefix, tmp_path, service):
    text = (prefix / f"share/ionwatch/config/{service}.conf").read_text()
    (tmp_path / "first.conf").write_text(text.replace(f"/var/lib/ionwatch-{service}", str(tmp_path)))
    run(prefix / f"bin/ionwatch-{service}", "--config", tmp_path / "first.conf", "--check")


@pytest.mark.skipif(shutil.which("scdoc") is None, reason="scdoc is not installed")
@pytest.mark.parametrize(
    "command", ["ionwatch fetch rbmc", "ionwatch analyze", *(f"ionwatch-{one}" for one in SERVICES)]
)
def test_the_manual_pages_list_every_option(prefix, command):
    program, *words = command.split()
    page = (prefix / f"share/man/man1/{program}.1").read_text().replace("\\-", "-").replace("\\&", "")
    options = re.findall(
        r"^ +(?:-\w, )?(--[\w-]+)", run(prefix / "bin" / program, *words, "--help").stdout, re.M
    )
    assert len(options) > 5
    assert [option for option in options[:-2] if not re.search(rf"\\fB(-\w, )?{option}\b", page)] == []


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("ionwatch fe", "fetch"),
        ("ionwatch fetch ''", "rbmc"),
        ("ionwatch fetch rbmc --o", "--output"),
        ("ionwatch analyze night --method ''", "refined paper"),
        ("ionwatch rot ni", ""),
        ("ionwatch-agent --spool", "--spool --spool-limit"),
        ("ionwatch-agent --log-format = j", "json"),
    ],
)
def test_completion(prefix, line, offers):
    script = f"""source {prefix}/share/bash-completion/completions/{line.split()[0]}
        COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _ionwatch "$COMP_WORDS"; echo "${{COMPREPLY[*]}}" """
    assert run("bash", "-c", script, env=first_on_path(prefix / "bin")).stdout.strip() == offers


@pytest.mark.peers
@pytest.mark.skipif(shutil.which("systemd-analyze") is None, reason="systemd is not installed")
def test_systemd_accepts_the_units_and_finds_them_hardened(prefix, tmp_path):
    units = sorted((prefix / "lib/systemd/system").iterdir())
    assert len(units) == len(SERVICES) + 1
    for unit in units:
        copy = tmp_path / unit.name.replace("@", "@POLI")
        text = re.sub(r"^(Exec\w+=)ionwatch", rf"\1{prefix}/bin/ionwatch", unit.read_text(), flags=re.M)
        copy.write_text(text)
        assert "WatchdogSec" in text
        assert "ionwatch" not in run("systemd-analyze", "verify", "--man=no", copy).stderr
        run("systemd-analyze", "security", "--offline=yes", "--threshold=20", copy)


@pytest.fixture(scope="module")
def built_from_clone(tmp_path_factory):
    """The packages and an installation, from the last commit. The clone and its build are gone."""
    work = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, work / "clone")
    run(work / "clone/tools/dev/make-packages", work / "packages")
    run("cmake", "--install", work / "packages/build", "--prefix", work / "prefix")
    for folder in ("clone", "packages/build"):
        shutil.rmtree(work / folder)
    return work


@pytest.mark.long
def test_an_installation_from_a_clone_replays(built_from_clone, tmp_path):
    result = run("sh", "-ec", REPLAY, cwd=tmp_path, env=first_on_path(built_from_clone / "prefix/bin"))
    assert len(messages(result.stdout, "gradient")) == 3 * 240


@pytest.mark.long
@pytest.mark.docker
@pytest.mark.skipif(shutil.which("docker") is None, reason="Docker is not installed")
def test_the_packages_install_and_replay_in_a_clean_container(built_from_clone):
    name = f"ionwatch-test-packages-{os.getpid()}"
    run(ROOT / "tools/dev/make-base-image", name)
    shutil.copy(ROOT / "tools/dev/packages/runtime.txt", built_from_clone / "packages")
    run("docker", "create", "--name", name, "--network=none", name, "sh", "-ec", IN_CONTAINER)
    try:
        run("docker", "cp", built_from_clone / "packages", f"{name}:/packages")
        result = run("docker", "start", "--attach", name)
    finally:
        run("docker", "rm", "--force", name)
        run("docker", "rmi", name)
    assert len(messages(result.stdout, "gradient")) == 3 * 240
