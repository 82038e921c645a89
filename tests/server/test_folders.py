"""Where the cache goes. The network drives are only entries in a made-up table of mounts."""

import os
from types import SimpleNamespace

import pytest
from mtsim._web.callbacks.hosting.settings import read_settings

from mtsim import ParameterError
from mtsim.cli.serve import _check_cache_folder
from mtsim.jobs.folders import private_folder

pytestmark = pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs users' ids")


@pytest.fixture
def mount(tmp_path, monkeypatch):
    """Adds a mount to a machine whose home and temporary folders are in `tmp_path`."""
    table = [SimpleNamespace(device="/dev/sda1", mountpoint="/", fstype="ext4", opts="rw")]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: table)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda name: str(tmp_path / "home" / ".cache" / name))
    monkeypatch.setattr("tempfile.gettempdir", lambda: str(tmp_path / "scratch"))
    monkeypatch.setattr("mtsim.jobs.folders._SYSTEM_TEMPORARY_FOLDER", tmp_path / "tmp")

    def add(folder, fstype="nfs4", device="server:/export"):
        table.append(SimpleNamespace(device=device, mountpoint=str(tmp_path / folder), fstype=fstype, opts="rw"))

    return add


@pytest.mark.parametrize(
    ("mounts", "place"),
    [
        ([], "home"),
        ([("hom",)], "home"),
        ([("home",)], "scratch"),
        ([("home", "gpfs", "gpfs0")], "scratch"),
        ([("home", "unknown", "//server/share")], "scratch"),
        ([("home", "autofs", "systemd-1"), ("home",)], "scratch"),
        ([("home",), ("home/.cache", "tmpfs", "tmpfs")], "home"),
        ([("home",), ("scratch", "lustre")], "tmp"),
        ([("",)], "home"),
    ],
)
def test_the_default_cache_is_on_a_local_disk_if_there_is_one(mount, tmp_path, mounts, place):
    for entry in mounts:
        mount(*entry)
    assert read_settings({}).cache_dir.is_relative_to(tmp_path / place)


def test_links_are_followed_to_the_network_but_not_out_of_the_temporary_folder(mount, tmp_path):
    mount("net")
    (tmp_path / "home").symlink_to(tmp_path / "net")
    folder = read_settings({}).cache_dir
    assert folder == tmp_path / "scratch" / f"mtsim-cache-{os.geteuid()}"
    folder.parent.mkdir()
    folder.symlink_to(tmp_path)
    with pytest.raises(ParameterError, match="is a link"):
        read_settings({})


@pytest.mark.parametrize(("place", "is_warned_of"), [("home", True), ("local", False)])
def test_a_chosen_folder_is_kept_with_a_warning_if_on_the_network(mount, tmp_path, capsys, place, is_warned_of):
    mount("home")
    folder = read_settings({"MTSIM_CACHE_DIR": str(tmp_path / place)}).cache_dir
    _check_cache_folder(folder)
    assert folder == tmp_path / place and ("network drive" in capsys.readouterr().err) == is_warned_of


def test_a_folder_that_others_can_write_to_is_refused(tmp_path):
    tmp_path.chmod(0o777)
    with pytest.raises(ParameterError, match="private"):
        private_folder(tmp_path)
