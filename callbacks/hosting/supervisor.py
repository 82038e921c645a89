"""Keeps one compute worker running. Every web worker stands by; whichever holds the lock is its parent."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

import mtsim
from mtsim.jobs.folders import private_folder
from mtsim.jobs.logs import log
from mtsim.jobs.stores import StoreError

from .managers import FolderManager


class Supervisor:
    def __init__(self, manager: FolderManager) -> None:
        self._manager = manager
        self._started_in: int | None = None
        self._starting = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping = False

    def start(self) -> None:
        """Safe to call again and again, and after a fork."""
        with self._starting:
            if self._started_in != os.getpid():
                self._started_in = os.getpid()
                threading.Thread(target=self._stand_by, daemon=True).start()

    def stop(self) -> None:
        self._stopping = True
        if self._process:
            self._process.kill()
            self._process.wait()
            self._mark_down()

    def _stand_by(self) -> None:
        while not self._stopping:
            try:
                # The system frees this lock when its holder dies, and the compute worker ends when its parent does.
                lock = FileLock(private_folder(self._manager.folder) / "worker.lock")
                with lock.acquire(timeout=0):
                    self._run_worker(Path(lock.lock_file))
            except TimeoutError:
                pass
            except (OSError, ValueError) as error:
                log.error("Cannot start the compute worker: %s", error)
                time.sleep(5)
            time.sleep(0.3)

    def _run_worker(self, lock_file: Path) -> None:
        self._mark_down()
        root = str(Path(mtsim.__file__).parents[1])
        start = f"import sys; sys.path.append({root!r}); "
        start += f"from mtsim._web.callbacks.hosting import worker; worker.serve_folder({os.getpid()})"
        environment = os.environ | {"MALLOC_ARENA_MAX": "2", "OPENBLAS_NUM_THREADS": "1"}
        environment["MTSIM_CACHE_DIR"] = str(self._manager.settings.cache_dir)
        locked_inode = lock_file.stat().st_ino
        command = [sys.executable, "-P", "-c", start]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment) as process:
            self._process = process
            log.info("Started the compute worker, process %d. The cache is in %s.", process.pid, self._manager.folder)
            while process.poll() is None:
                time.sleep(0.2)
                if not (lock_file.exists() and lock_file.stat().st_ino == locked_inode):  # the cache was deleted
                    process.kill()
        self._mark_down()
        if not self._stopping:
            log.warning("The compute worker ended with status %s, and will be started again.", process.returncode)

    def _mark_down(self) -> None:
        with suppress(StoreError):
            self._manager.registry.mark_worker_down()
