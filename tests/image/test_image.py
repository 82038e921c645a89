"""The Dockerfile, built and run by buildah, which needs no Docker engine. Only `make image` runs this."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.harness import ROOT, Process, free_port, wait_until
from support import program, run, streams_curves

CERTIFICATES = Path("etc/ssl/certs/ca-certificates.crt")
USER = 10001


@pytest.fixture
def buildah(tmp_path):
    """The command, with a store of its own."""
    assert os.geteuid() == 0, "debootstrap and chroot need root"
    store = tmp_path / "store"
    yield (program("buildah", "buildah"), "--storage-driver", "vfs", "--root", store, "--runroot", tmp_path / "run")
    shutil.rmtree(store)  # it holds several copies of the image


@pytest.fixture
def base(buildah, tmp_path):
    """In place of python:3.11-slim, so that no image is pulled: a small Debian 12 with its own Python 3.11."""
    folder = tmp_path / "debian"
    debootstrap = program("debootstrap", "debootstrap")
    run(debootstrap, "--variant=minbase", "--include=python3-venv,ca-certificates", "bookworm", folder)
    shutil.copy("/" / CERTIFICATES, folder / CERTIFICATES)  # pip then trusts what this machine trusts
    container = run(*buildah, "from", "scratch").strip()
    run(*buildah, "add", container, folder, "/")
    run(*buildah, "config", "--env", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", container)
    shutil.rmtree(folder)
    return run(*buildah, "commit", "--quiet", "--rm", container).strip()


def on_loopback(command, port):
    """A chroot shares this machine's network."""
    return [word.replace("0.0.0.0", "127.0.0.1").replace("8050", str(port)) for word in command]


def test_the_image_builds_and_serves_as_its_own_user(buildah, base, tmp_path):
    # Only Docker's format has a health check.
    options = ("--isolation", "chroot", "--pull-never", "--from", base, "--format", "docker", "--tag", "mtsim")
    run(*buildah, "bud", *options, ROOT)
    config = json.loads(run(*buildah, "inspect", "--type", "image", "mtsim"))["Docker"]["config"]
    container = run(*buildah, "from", "--pull-never", "mtsim").strip()
    inside = (*buildah, "run", "--isolation", "chroot", container, "--")
    files = Path(run(*buildah, "mount", container).strip())
    variables, port = dict(line.split("=", 1) for line in config["Env"]), free_port()

    assert list(config["Volumes"]) == [variables["MTSIM_CACHE_DIR"]]
    # Celery takes a user whose group has no name for root.
    assert run(*inside, "id").startswith(f"uid={USER}(mtsim) gid={USER}(mtsim)")
    assert run(*inside, "id", "--group", "mtsim").strip() == str(USER)

    def healthy():
        _, *check = config["Healthcheck"]["Test"]
        return subprocess.run([*inside, *on_loopback(check, port)], capture_output=True).returncode == 0

    def kernels():
        folder = files / variables["NUMBA_CACHE_DIR"].lstrip("/")
        return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nbc")}

    compiled = kernels()
    assert any(path.name.startswith("exact.") for path in compiled) and not healthy()
    with Process([*inside, *on_loopback(config["Cmd"], port)], tmp_path / "log") as server:
        wait_until(healthy, 120)
        streams_curves(port)
        programs = [member for member in server.family() if "python" in Path(member.exe()).name]
        assert len(programs) > 1 and {member.uids().effective for member in programs} == {USER}
    assert kernels() == compiled and "Starting gunicorn" in server.log.read_text()
