"""The engine process. It is a fresh interpreter, never a fork, so it starts the same way on every system."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil

from mtsim.jobs.points import Points
from mtsim.jobs.stores import DiskStore, StoreError
from mtsim.jobs.worker import ComputeWorker

from ..dashboard import build
from .managers import FolderManager, Manager, RedisManager


def _open_host(manager: Manager) -> ComputeWorker:
    if hasattr(os, "nice"):
        os.nice(2)  # pages and polls go before computing
    settings, size = manager.settings, manager.settings.cache_bytes
    store = DiskStore(manager.folder / "points", size) if isinstance(manager, FolderManager) else manager.store
    manager.host = ComputeWorker(manager.registry, Points(store, size), settings.cores, settings.job_seconds)
    manager.host.open()
    return manager.host


def serve_folder(parent_id: int) -> None:
    """Run the jobs that web workers queue, until the one that started this process ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the web worker too

    def follow_parent() -> None:
        # Not by waiting on a pipe: on Windows, a thread that blocks on stdin hangs the loading of scipy.
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(0)  # finished points are saved already

    threading.Thread(target=follow_parent, daemon=True).start()
    _, manager = build()
    assert isinstance(manager, FolderManager)
    _open_host(manager)
    last_job = time.monotonic()
    while True:
        with suppress(StoreError):
            while queued := manager.store.pull():
                threading.Thread(target=manager.run, args=queued, daemon=True).start()
                last_job = time.monotonic()
        time.sleep(0.008 if time.monotonic() - last_job < 300 else 0.05)


def serve_celery() -> None:
    """Run jobs from Redis. Each gets a thread at once; the scheduler, not Celery, decides which of them compute."""
    from celery.signals import worker_shutting_down

    _, manager = build()
    assert isinstance(manager, RedisManager)
    host = _open_host(manager)
    worker_shutting_down.connect(lambda **_: host.close(), weak=False)
    manager.handle.worker_main([
        "--quiet", "worker", "--pool=threads", f"--concurrency={2 * manager.settings.max_jobs}", "--loglevel=warning",
        f"--hostname=mtsim-{os.getpid()}@%h", "--without-gossip", "--without-mingle", "--without-heartbeat",
    ])  # fmt: skip
