"""Runs compose files on a base image made from this machine's apt sources."""

import contextlib
import os
import shutil
import subprocess

import pytest
from feed_support import ROOT

BASE_IMAGE = "ionwatch-test-base"


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, check=False, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result


@contextlib.contextmanager
def built_project(name):
    """Builds deploy's image, and gives a function that runs compose with more settings."""
    if not shutil.which("docker"):
        pytest.skip("Docker is not installed")
    if not run("docker", "images", "--quiet", BASE_IMAGE).stdout:
        run(ROOT / "tools/dev/make-base-image", BASE_IMAGE)
    program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    project = f"ionwatch-{name}-{os.getpid()}"
    settings = {"IONWATCH_BASE_IMAGE": BASE_IMAGE, "IONWATCH_IMAGE": project, "COMPOSE_HTTP_TIMEOUT": "300"}

    def call(*words, **more_settings):
        environment = os.environ | settings | more_settings
        return run(*program, "--project-name", project, *words, cwd=ROOT / "deploy", env=environment)

    call("build")
    try:
        yield call
    finally:
        run("docker", "rmi", project)
