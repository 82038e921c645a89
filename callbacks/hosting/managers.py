"""Dash's background-callback managers, changed to hold a class.

Dash's diskcache manager forks a process for every call, without a cap, and ends it with SIGKILL. These put jobs on a
board instead, and a long-lived engine process runs them as threads. A poll waits for news, so it can be both prompt
and rare.
"""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash import CeleryManager, DiskcacheManager

from mtsim.jobs.board import PULSE_SECONDS, Board
from mtsim.jobs.logs import log
from .settings import MEGABYTE, ServerSettings
from mtsim.jobs.stores import DiskStore, RedisStore, StoreError, private_folder

RESULT_SECONDS = 30
_LONGEST_POLL = 0.8
_KEY = re.compile(r"[0-9a-f]{64}")


class _Boarded:
    """A job's handle is "ticket:key", or "ticket:status" if it was turned away: a refusal needs no storage."""

    board: Board
    settings: ServerSettings
    UNDEFINED: object
    _failures: tuple[type[Exception], ...] = (StoreError,)

    def _dispatch(self, key: str, job_fn: Any, request: dict[str, Any]) -> None:
        raise NotImplementedError

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        request = args[0] if isinstance(args[0], dict) else {}
        seat, ticket = request.get("seat"), request.get("ticket")
        if not (
            isinstance(seat, str) and len(seat) <= 80 and seat.isascii() and type(ticket) is int and 0 <= ticket < 2**53
        ):
            return "0:malformed"
        try:
            if refusal := self.board.admit(key, seat, ticket, request.get("stop") is True):
                log.debug("job turned away: %s", refusal)
                return f"{ticket}:{refusal}"
            self._dispatch(key, job_fn, request | {"job": key})  # not the context: it holds cookies and passwords
        except self._failures as error:
            log.error("Cannot queue a job: %s", error)
            return f"{ticket}:unavailable"
        return f"{ticket}:{key}"

    def get_progress(self, key: str) -> Any:
        base: Any = super()
        with suppress(*self._failures):
            if not _KEY.fullmatch(key) or not self.board.is_wanted(key):
                return None
            self.board.renew(key)
            deadline, nap = time.monotonic() + _LONGEST_POLL, 0.008
            while not base.result_ready(key) and time.monotonic() < deadline:
                if progress := base.get_progress(key):
                    return progress
                time.sleep(nap := min(nap * 1.25, 0.1))
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        base: Any = super()
        ticket, _, status = (job or "0:lost").partition(":")
        if _KEY.fullmatch(status):
            status = "lost"
            with suppress(*self._failures):
                # In this order: a job writes its result before it gives up its lease.
                running = self.board.is_wanted(key) and self.board.is_alive(key)
                if (result := base.get_result(key, job)) is not self.UNDEFINED or running:
                    return result
                self.board.end(key)
        return {"ticket": int(ticket), "status": status}

    def job_running(self, job: str) -> bool:
        return True  # get_result says so itself when a job is over

    def terminate_job(self, job: str | None) -> None:
        with suppress(*self._failures):
            self.board.end((job or "").partition(":")[2])

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}


class FolderManager(_Boarded, DiskcacheManager):
    def __init__(self, settings: ServerSettings) -> None:
        from mtsim import __version__

        self.settings = settings
        self.folder = private_folder(private_folder(settings.cache_dir) / f"v{__version__.replace('.', '-')}")
        self.store = DiskStore(self.folder / "jobs", 256 * MEGABYTE)
        self.board = Board(self.store, settings.max_jobs)
        super().__init__(self.store.cache())
        self.handle = self.store  # it has the methods that Dash uses, and survives damage

    def _dispatch(self, key: str, job_fn: Any, request: dict[str, Any]) -> None:
        name = next(name for name, function in self.func_registry.items() if function is job_fn)
        self.store.push((name, key, request), PULSE_SECONDS)

    def run(self, name: str, key: str, request: dict[str, Any]) -> None:
        """In the engine process: run a job that `_dispatch` queued."""
        self.func_registry[name](key, self._make_progress_key(key), [request], {}, expire=RESULT_SECONDS)


class RedisManager(_Boarded, CeleryManager):
    def __init__(self, settings: ServerSettings) -> None:
        import kombu.exceptions
        import redis
        from celery import Celery

        self.settings = settings
        self.store = RedisStore(settings.redis_url)
        self.board = Board(self.store, settings.max_jobs)
        self._failures = (StoreError, redis.RedisError, kombu.exceptions.KombuError)
        celery = Celery("mtsim", broker=settings.redis_url, backend=settings.redis_url)
        celery.conf.update(
            task_default_queue="mtsim",
            task_ignore_result=True,
            task_publish_retry=False,
            result_expires=RESULT_SECONDS,
            result_backend_thread_safe=True,
            redis_socket_timeout=3,
            worker_prefetch_multiplier=1,
            worker_hijack_root_logger=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )
        super().__init__(celery)

    def _dispatch(self, key: str, job_fn: Any, request: dict[str, Any]) -> None:
        job_fn.delay(key, self._make_progress_key(key), [request], {})

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        """Celery's backend would let the secret expire, and web workers started later would then disagree."""
        self.store.add("secret", generate().hex())
        return bytes.fromhex(self.store.get("secret"))


Manager = FolderManager | RedisManager


def make_manager(settings: ServerSettings) -> Manager:
    return RedisManager(settings) if settings.redis_url else FolderManager(settings)
