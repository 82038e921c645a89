"""Where the cache is kept: in a private folder, on a disk of this machine."""

import os
import re
import stat
import tempfile
from pathlib import Path

import platformdirs
import psutil

from ..model.parameters import ParameterError

_REMOTE_DEVICE = re.compile(r"//|[^/]+:/")  # as in //server/share and server:/home
_NETWORK_TYPES = {
    "9p", "afpfs", "afs", "beegfs", "ceph", "cifs", "fuse.ceph-fuse", "fuse.glusterfs", "fuse.sshfs", "gpfs", "lustre",
    "nfs", "nfs4", "smb3", "smbfs", "webdav",
}  # fmt: skip
_SYSTEM_TEMPORARY_FOLDER = Path("/tmp")


def is_on_network(path: Path) -> bool:
    """By the table of mounts. The path need not exist yet."""
    real_path = Path(os.path.realpath(path))  # before the table is read, since this may mount a home folder
    try:
        mounts = [mount for mount in psutil.disk_partitions(all=True) if real_path.is_relative_to(mount.mountpoint)]
    except OSError:  # some sandboxes have no table
        return False
    if not mounts:
        return False
    mount = max(reversed(mounts), key=lambda mount: len(mount.mountpoint))  # a later mount hides an earlier one
    is_remote = bool(_REMOTE_DEVICE.match(mount.device)) or "remote" in mount.opts.split(",")
    return is_remote or mount.fstype in _NETWORK_TYPES


def default_cache_folder() -> Path:
    """The user's cache folder, or a temporary one if that is on the network.

    SQLite's write-ahead log needs memory that all its users share, and so a local file. And machines that share a home
    folder would take each other's jobs.
    """
    usual = Path(platformdirs.user_cache_dir("mtsim"))
    if not hasattr(os, "geteuid") or not is_on_network(usual):  # on Windows it is in the profile's local part
        return usual
    for temporary in (Path(tempfile.gettempdir()), _SYSTEM_TEMPORARY_FOLDER):
        if not is_on_network(temporary):
            folder = temporary / f"mtsim-cache-{os.geteuid()}"
            if folder.is_symlink():  # any user may have made it, and may point it elsewhere later
                raise ParameterError(f"The cache's place {str(folder)!r} is a link: remove it, or set MTSIM_CACHE_DIR.")
            return folder
    return usual


def private_folder(path: Path) -> Path:
    """diskcache unpickles what it finds, so nobody else may be able to write to its folder."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        found = path.stat()
        if hasattr(os, "geteuid"):
            if found.st_uid != os.geteuid():
                raise PermissionError(0, "it belongs to another user")
            if found.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
                raise PermissionError(0, "other users can write to it (chmod 700 mends that)")
    except OSError as error:
        raise ParameterError(
            f"MTSIM_CACHE_DIR must be a folder that is private to this user; {str(path)!r}: {error.strerror}."
        ) from None
    return path
