"""Fixtures for tests that run the built programs. IONWATCH_BUILD and IONWATCH_DATA name the folders."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def bin_dir():
    return Path(os.environ.get("IONWATCH_BUILD", ROOT / "build")).resolve() / "bin"


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("IONWATCH_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("IONWATCH_DATA does not name the folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def ionwatch(bin_dir):
    """Runs `ionwatch ARGUMENTS`, checks the exit status, and returns the finished process."""

    def run(*arguments, status=0, **options):
        command = [bin_dir / "ionwatch", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False, **options)
        assert result.returncode == status, result.stderr
        return result

    return run


def pytest_collection_modifyitems(items):
    for item in items:
        if "data_dir" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)
