"""Keeps one engine process running. Every web worker stands by; whichever holds the lock is its parent."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

import mtsim
from mtsim.jobs.logs import log
from mtsim.jobs.stores import StoreError, private_folder

from .managers import FolderManager


class Supervisor:
    def __init__(self, manager: FolderManager) -> None:
        self._manager = manager
        self._started_in: int | None = None
        self._starting = threading.Lock()
        self._engine: subprocess.Popen[bytes] | None = None
        self._stopping = False

    def start(self) -> None:
        """Safe to call again and again, and after a fork."""
        with self._starting:
            if self._started_in != os.getpid():
                self._started_in = os.getpid()
                threading.Thread(target=self._stand_by, daemon=True).start()

    def stop(self) -> None:
        self._stopping = True
        if self._engine:
            self._engine.kill()
            self._engine.wait()
            self._mark_down()

    def _stand_by(self) -> None:
        while not self._stopping:
            try:
                # The system frees this lock when its holder dies, and the engine ends when its parent does.
                lock = FileLock(private_folder(self._manager.folder) / "engine.lock")
                with lock.acquire(timeout=0):
                    self._run_engine(Path(lock.lock_file))
            except TimeoutError:
                pass
            except (OSError, ValueError) as error:
                log.error("Cannot start the engine: %s", error)
                time.sleep(5)
            time.sleep(0.3)

    def _run_engine(self, lock_file: Path) -> None:
        self._mark_down()
        root = str(Path(mtsim.__file__).parents[1])
        start = f"import sys; sys.path.append({root!r}); "
        start += f"from mtsim._web.callbacks.hosting import worker; worker.serve_folder({os.getpid()})"
        environment = os.environ | {"MALLOC_ARENA_MAX": "2", "OPENBLAS_NUM_THREADS": "1"}
        environment["MTSIM_CACHE_DIR"] = str(self._manager.settings.cache_dir)
        held = lock_file.stat().st_ino
        with subprocess.Popen([sys.executable, "-P", "-c", start], stdin=subprocess.DEVNULL, env=environment) as engine:
            self._engine = engine
            log.info("Started the engine, process %d.", engine.pid)
            while engine.poll() is None:
                time.sleep(0.2)
                if not (lock_file.exists() and lock_file.stat().st_ino == held):  # the cache was deleted
                    engine.kill()
        self._mark_down()
        if not self._stopping:
            log.warning("The engine ended with status %s, and will be started again.", engine.returncode)

    def _mark_down(self) -> None:
        with suppress(StoreError):
            self._manager.store.delete("engine")
