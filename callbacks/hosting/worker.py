"""Starts a compute worker. Its process is a fresh interpreter, never a fork, so it starts alike on every system."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil

from mtsim.jobs.stores import StoreError
from mtsim.jobs.worker import ComputeWorker

from ..dashboard import build
from .ahead import compute_ahead
from .managers import FolderManager, Manager, RedisManager

# All in seconds: how often to look for new jobs, and how often once there has been none for a while.
_BUSY_INTERVAL, _IDLE_INTERVAL = 0.008, 0.05
_IDLE_AFTER = 300


def _start_worker(manager: Manager) -> None:
    if hasattr(os, "nice"):
        os.nice(2)  # pages and polls go before computing
    settings = manager.settings
    manager.worker = ComputeWorker(manager.registry, manager.points, settings.cores, settings.job_seconds)
    manager.worker.start()
    threading.Thread(target=compute_ahead, args=(manager.worker, settings.ahead), daemon=True).start()


def _exit_with(parent_id: int) -> None:
    # Not by waiting on a pipe: on Windows, a thread that blocks on stdin hangs the import of scipy.
    with suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(0)  # finished points are saved already


def serve_folder(parent_id: int) -> None:
    """Run the jobs that web workers send through the cache folder, until the one that started this process ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the web worker too
    threading.Thread(target=_exit_with, args=(parent_id,), daemon=True).start()
    _, manager = build()
    assert isinstance(manager, FolderManager)
    _start_worker(manager)
    last_job_at = time.monotonic()
    while True:
        with suppress(StoreError):
            while call := manager.store.pull():
                threading.Thread(target=manager.run, args=call, daemon=True).start()
                last_job_at = time.monotonic()
        is_idle = time.monotonic() - last_job_at >= _IDLE_AFTER
        time.sleep(_IDLE_INTERVAL if is_idle else _BUSY_INTERVAL)


def serve_celery() -> None:
    """Run jobs from Redis. Each gets a thread at once; the scheduler, not Celery, decides which of them compute."""
    from celery.signals import worker_shutting_down

    _, manager = build()
    assert isinstance(manager, RedisManager)
    _start_worker(manager)
    worker_shutting_down.connect(lambda **_: manager.worker.stop(), weak=False)
    manager.handle.worker_main([
        "--quiet", "worker", "--pool=threads", f"--concurrency={2 * manager.settings.max_jobs}", "--loglevel=warning",
        f"--hostname=mtsim-{os.getpid()}@%h", "--without-gossip", "--without-mingle", "--without-heartbeat",
    ])  # fmt: skip
