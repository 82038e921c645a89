"""Dash's background-callback managers, changed to hold a class.

Dash's diskcache manager forks a process for every call, without a cap, and ends it with SIGKILL. These put jobs on a
registry instead, and a long-lived engine process runs them as threads. A poll waits for news, so it can be both prompt
and rare.
"""

import hashlib
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

import flask
from dash import CeleryManager, DiskcacheManager, ctx

from mtsim import __version__
from mtsim.jobs.logs import log
from mtsim.jobs.registry import PULSE_SECONDS, JobRegistry
from mtsim.jobs.scheduler import Account
from mtsim.jobs.stores import REDIS_CONNECTIONS, DiskStore, RedisStore, StoreError, private_folder
from mtsim.jobs.worker import ComputeWorker, Report, Work

from .settings import MEGABYTE, ServerSettings

RESULT_SECONDS = 30
_LONGEST_POLL = 2.5  # a poll costs far more than waiting does
_REFUSED = "refused:"  # and the reason: the handle of a job that was turned away, which so needs no storage
_running: ContextVar[tuple[ComputeWorker, Account]] = ContextVar("the job of this thread")


class NotRunningError(Exception):
    """Raised to a background callback's `on_error` when its job is not running, and has no result."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason, _, self.place = reason.partition(" ")


def run_in_queue(name: str, work: Work, report: Report) -> Any:
    """From within a background callback: compute in turn with everyone else, and share finished points."""
    host, account = _running.get()
    return host.run(name, account, work, report)


class _Boarded:
    registry: JobRegistry
    settings: ServerSettings
    host: ComputeWorker  # only in an engine process
    UNDEFINED: object
    _failures: tuple[type[Exception], ...] = (StoreError,)

    def _dispatch(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
        raise NotImplementedError

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: str | None = None) -> Any:
        def kept_alive(*arguments: Any, **keywords: Any) -> Any:
            with self.host.keeping(ctx.custom_data["job"]) as account:
                _running.set((self.host, account))
                return fn(*arguments, **keywords)

        return super().make_job_fn(kept_alive, progress, key)  # type: ignore[misc]

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        """Dash's is random too, but reads the callback's source each time."""
        return secrets.token_hex(32)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        """Each callback of each open page has one seat. `Job.ask` describes its request; other callbacks have none."""
        page = flask.request.args.get("endId") or key
        seat = hashlib.sha256(f"{page}{context['outputs_list']}".encode()).hexdigest()[:32]
        request = args[0] if isinstance(args, list | tuple) and args and isinstance(args[0], dict) else {}
        sequence = (
            request["sequence"] if type(request.get("sequence")) is int and abs(request["sequence"]) < 2**53 else 0
        )
        try:
            if refusal := self.registry.admit(key, seat, sequence, stop=request.get("asked", True) is None):
                log.debug("job turned away: %s", refusal)
                return _REFUSED + refusal
            # Not the whole context: it holds cookies and passwords.
            kept = {"triggered_inputs": context["triggered_inputs"], "custom_data": {"job": key}}
            self._dispatch(key, job_fn, args, kept)
        except self._failures as error:
            log.error("Cannot queue a job: %s", error)
            return _REFUSED + "unavailable"
        return key

    def get_progress(self, key: str) -> Any:
        base: Any = super()
        with suppress(*self._failures):
            if not self.registry.is_wanted(key):
                return None
            self.registry.renew(key)
            deadline, nap = time.monotonic() + _LONGEST_POLL, 0.008
            while not base.result_ready(key) and (nap < 0.05 or self.registry.is_wanted(key)):
                if progress := base.get_progress(key):
                    return progress
                if time.monotonic() > deadline:
                    flask.g.had_no_news = True
                    break
                time.sleep(nap := min(nap * 1.25, 0.2))
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        base: Any = super()
        if job and job.startswith(_REFUSED):
            raise NotRunningError(job.removeprefix(_REFUSED))
        with suppress(*self._failures):
            if self.registry.was_ended(key):
                raise NotRunningError("stopped")
            # In this order: a job writes its result before its pulse stops.
            running = self.registry.is_wanted(key) and self.registry.is_alive(key)
            if (result := base.get_result(key, job)) is not self.UNDEFINED or running:
                return result
            self.registry.end(key)
        raise NotRunningError("lost")

    def job_running(self, job: str) -> bool:
        return True  # get_result says so itself when a job is over

    def terminate_job(self, job: str | None) -> None:
        with suppress(*self._failures):
            self.registry.end(job or "")

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        """A poll without news tells a job's status line so, or the page could not tell it from a lost one."""
        base: Any = super()
        first = str(ctx.outputs_list[0].get("id")) if isinstance(ctx.outputs_list, list) and ctx.outputs_list else ""
        if first.startswith("status-"):
            return {first: {"data-pulse": time.time()}} if "had_no_news" in flask.g else {}
        with suppress(*self._failures):
            return dict(base.get_updated_props(key))
        return {}


class FolderManager(_Boarded, DiskcacheManager):
    def __init__(self, settings: ServerSettings) -> None:
        self.settings = settings
        self.folder = private_folder(private_folder(settings.cache_dir) / f"v{__version__.replace('.', '-')}")
        self.store = DiskStore(self.folder / "jobs", 256 * MEGABYTE)
        self.registry = JobRegistry(self.store, settings.max_jobs, settings.cores)
        super().__init__(self.store.cache())
        self.handle = self.store  # it has the methods that Dash uses, and survives damage

    def _dispatch(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
        name = next(name for name, function in self.func_registry.items() if function is job_fn)
        self.store.push((name, key, args, context), PULSE_SECONDS)

    def run(self, name: str, key: str, args: Any, context: dict[str, Any]) -> None:
        """In the engine process: run a job that `_dispatch` queued."""
        self.func_registry[name](key, self._make_progress_key(key), args, context, expire=RESULT_SECONDS)


class RedisManager(_Boarded, CeleryManager):
    def __init__(self, settings: ServerSettings) -> None:
        import kombu.exceptions
        import redis
        from celery import Celery

        self.settings = settings
        self.store = RedisStore(settings.redis_url)
        self.registry = JobRegistry(self.store, settings.max_jobs, settings.cores)
        self._failures = (StoreError, redis.RedisError, kombu.exceptions.KombuError)
        celery = Celery("mtsim", broker=settings.redis_url, backend=settings.redis_url)
        celery.conf.update(
            task_default_queue="mtsim",
            task_ignore_result=True,
            task_publish_retry=False,
            result_expires=RESULT_SECONDS,
            result_backend_thread_safe=True,
            redis_socket_timeout=3,
            redis_max_connections=REDIS_CONNECTIONS,
            worker_prefetch_multiplier=1,
            worker_hijack_root_logger=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )
        super().__init__(celery)

    def _dispatch(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
        job_fn.delay(key, self._make_progress_key(key), args, context)

    def share_secret(self, server: flask.Flask) -> None:
        """Dash signs each job's handle, and any web worker may get its poll.

        Dash would read the secret once, so workers would disagree after Redis was down or had lost it.
        """
        if os.environ.get("DASH_SECRET_KEY"):
            return
        server.secret_key = secrets.token_hex(32)

        @server.before_request
        def agree() -> None:
            if flask.request.path == "/" or flask.g.get("is_for_a_job"):
                with suppress(StoreError):
                    if not (shared := self.store.get("secret")):
                        self.store.add("secret", str(server.secret_key))
                    server.secret_key = shared or self.store.get("secret") or server.secret_key


Manager = FolderManager | RedisManager


def make_manager(settings: ServerSettings) -> Manager:
    return RedisManager(settings) if settings.redis_url else FolderManager(settings)
