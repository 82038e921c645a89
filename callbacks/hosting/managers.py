"""Dash's background-callback managers, changed so that one server can serve a classroom.

Dash's diskcache manager forks a process for every call, without a cap, and ends it with SIGKILL. These make each call a
job (see `mtsim.jobs`), which a long-lived compute worker runs as a thread. A poll waits for news, so that polls can be
both prompt and rare.

Dash gives the page a handle for each call, and the page sends it back with each poll, to any web worker. The handle of
an admitted job is its id, which is also Dash's `key` for its result. The handle of a request that was not admitted is
its status, so a crowd's requests need no storage.
"""

import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cached_property
from typing import Any

import flask
from dash import CeleryManager, DiskcacheManager, ctx

from mtsim import __version__
from mtsim.jobs.admission import Admission
from mtsim.jobs.folders import private_folder
from mtsim.jobs.logs import log
from mtsim.jobs.points import Points
from mtsim.jobs.registry import HEARTBEAT_SECONDS, JobRegistry
from mtsim.jobs.scheduler import RunningJob
from mtsim.jobs.status import JobState, Status
from mtsim.jobs.stores import REDIS_CONNECTIONS, DiskStore, RedisStore, Store, StoreError
from mtsim.jobs.worker import ComputeWorker, Report, Work

from .news import Entry, NewsSender, merged
from .settings import MEGABYTE, ServerSettings

RESULT_SECONDS = 30
STATUS_LINE_PREFIX = "status-"  # of the ids of status lines
_LONGEST_POLL_SECONDS = 2.5  # a poll costs far more than waiting does
_FIRST_SLEEP, _LONGEST_SLEEP = 0.008, 0.2  # seconds between a poll's looks for news
_SLEEP_BEFORE_LEASE_CHECKS = 0.05  # most polls get news sooner, and are spared those reads
_LEAST_FREE_BYTES = MEGABYTE
_LARGEST_SEQUENCE = 2**53 - 1  # JavaScript's largest exact integer
_current: ContextVar[tuple[ComputeWorker, RunningJob]] = ContextVar("the job of this thread")


class NotRunningError(Exception):
    """Raised to a background callback's `on_error` when its job is not running, and has no result."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


def run_job(name: str, work: Work, report: Report) -> Any:
    """From within a background callback: compute when the scheduler allows, and share finished points."""
    worker, job = _current.get()
    return worker.run(name, job, work, report)


def news_sender(heading: Entry) -> NewsSender:
    """From within a background callback."""
    worker, job = _current.get()
    return NewsSender(worker.registry, job.id, heading)


def _handle_of(status: Status) -> str:
    """In hexadecimal, since Dash expects a handle to hold only letters and digits."""
    return status.to_json().encode().hex()


def _status_in(handle: str) -> Status:
    try:
        return Status.from_json(bytes.fromhex(handle))
    except (TypeError, ValueError):  # another version of the server made it
        return Status(JobState.LOST)


def _read_request(args: Any) -> tuple[int, bool]:
    """The request's sequence number, and whether it asks for a job. Only a request made by `Job.ask` says either."""
    if not (isinstance(args, list | tuple) and args and isinstance(args[0], dict)):
        return 0, True
    sequence = args[0].get("sequence")
    if type(sequence) is not int or abs(sequence) > _LARGEST_SEQUENCE:
        sequence = 0
    only_cancels = "asked" in args[0] and args[0]["asked"] is None
    return sequence, not only_cancels


class _JobManager:
    """What both managers change. `super()` is Dash's manager, and the public methods are those that Dash calls."""

    worker: ComputeWorker  # only in a compute worker's process
    UNDEFINED: object
    _store_errors: tuple[type[Exception], ...] = (StoreError,)

    def __init__(self, settings: ServerSettings, store: Store, points_store: Store, backend: Any) -> None:
        self.settings, self._points_store = settings, points_store
        self.registry = JobRegistry(store)
        self._admission = Admission(self.registry, settings.max_jobs, settings.cores)
        super().__init__(backend)  # type: ignore[call-arg]

    @cached_property
    def points(self) -> Points:
        return Points(self._points_store, self.settings.cache_bytes)

    def _send_to_worker(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
        raise NotImplementedError

    def is_disk_full(self) -> bool:
        return False

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: str | None = None) -> Any:
        def monitored(*arguments: Any, **keywords: Any) -> Any:
            with self.worker.monitoring(ctx.custom_data["job"], ctx.custom_data["page"]) as job:
                _current.set((self.worker, job))
                return fn(*arguments, **keywords)

        return super().make_job_fn(monitored, progress, key)  # type: ignore[misc]

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        """Dash's is random too, but reads the callback's source each time."""
        return secrets.token_hex(32)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        """Start a job if it is admitted. Returns the handle."""
        page = flask.request.args.get("endId") or key
        client = hashlib.sha256(f"{page}{context['outputs_list']}".encode()).hexdigest()[:16]
        sequence, asks_for_job = _read_request(args)
        try:
            status = self._admission.request(client, sequence, key if asks_for_job else None)
            if status.state is not JobState.RUNNING:
                log.debug("job not admitted: %s", status.state)
                return _handle_of(self._with_its_cause(status))
            # Not the whole context: it holds cookies and passwords.
            kept = {"triggered_inputs": context["triggered_inputs"], "custom_data": {"job": key, "page": page}}
            self._send_to_worker(key, job_fn, args, kept)
        except self._store_errors as error:
            log.error("Cannot start a job: %s", error)
            return _handle_of(self._with_its_cause(Status(JobState.UNAVAILABLE)))
        return key

    def _with_its_cause(self, status: Status) -> Status:
        """On a full disk the compute worker can't write its heartbeat, and so seems to be starting for ever."""
        is_down = status.state in (JobState.STARTING, JobState.UNAVAILABLE)
        return Status(JobState.DISK_FULL) if is_down and self.is_disk_full() else status

    def get_progress(self, key: str) -> Any:
        """The first half of a poll."""
        base: Any = super()
        return self._wait_for(base.get_progress, key)

    def _wait_for(self, take: Callable[[str], Any], key: str) -> Any:
        """Renew the job's lease, and wait until there is something to take. None if the job ends, or after a while."""
        base: Any = super()
        flask.g.has_waited = True
        deadline, sleep = time.monotonic() + _LONGEST_POLL_SECONDS, _FIRST_SLEEP
        with suppress(*self._store_errors):
            if not self.registry.has_lease(key):
                return None
            self.registry.renew_lease(key)
            while not base.result_ready(key):
                if sleep >= _SLEEP_BEFORE_LEASE_CHECKS and not self.registry.has_lease(key):
                    break
                if taken := take(key):
                    return taken
                if time.monotonic() > deadline:
                    flask.g.had_no_news = True
                    break
                sleep = min(sleep * 1.25, _LONGEST_SLEEP)
                time.sleep(sleep)
        return None

    def get_result(self, key: str, handle: str | None) -> Any:
        """The second half of a poll: the result, or UNDEFINED while the job runs. Otherwise raises NotRunningError."""
        base: Any = super()
        if handle and handle != key:
            raise NotRunningError(_status_in(handle))
        if "has_waited" not in flask.g:  # a `Job` has news in place of progress, so Dash has skipped the first half
            flask.g.news = [self._wait_for(self.registry.take_news, key)]
        with suppress(*self._store_errors):
            # In this order. A job writes its result before its heartbeat stops; and one that is cancelled meanwhile
            # has no lease, and may leave a result that says it was lost.
            is_running = self.registry.has_lease(key) and self.registry.is_alive(key)
            has_result = base.result_ready(key)
            if self.registry.was_cancelled(key):
                raise NotRunningError(Status(JobState.CANCELLED))
            if has_result:
                flask.g.setdefault("news", []).append(self.registry.take_news(key))
                return base.get_result(key, handle)
            if is_running:
                return self.UNDEFINED
            self.registry.cancel(key)
        raise NotRunningError(Status(JobState.LOST))

    def job_running(self, handle: str) -> bool:
        return True  # get_result says so itself when a job is over

    def terminate_job(self, handle: str | None) -> None:
        if handle:
            with suppress(*self._store_errors):
                self.registry.cancel(handle)

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        """A `Job`'s news. A poll without any tells its status line so, or it would look like a lost one."""
        base: Any = super()
        outputs = ctx.outputs_list
        first_id = str(outputs[0].get("id")) if isinstance(outputs, list) and outputs else ""
        if first_id.startswith(STATUS_LINE_PREFIX):
            return {first_id: {"data-pulse": time.time()}} if "had_no_news" in flask.g else merged(*flask.g.news)
        with suppress(*self._store_errors):
            return dict(base.get_updated_props(key))
        return {}


class FolderManager(_JobManager, DiskcacheManager):
    def __init__(self, settings: ServerSettings) -> None:
        self.folder = private_folder(private_folder(settings.cache_dir) / f"v{__version__.replace('.', '-')}")
        self.store = DiskStore(self.folder / "jobs", 256 * MEGABYTE)
        points_store = DiskStore(self.folder / "points", settings.cache_bytes)
        super().__init__(settings, self.store, points_store, self.store.cache())
        self.handle = self.store  # it has the methods that Dash uses, and survives damage

    def _send_to_worker(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
        name = next(name for name, function in self.func_registry.items() if function is job_fn)
        self.store.push((name, key, args, context), HEARTBEAT_SECONDS)

    def is_disk_full(self) -> bool:
        with suppress(OSError):
            return shutil.disk_usage(self.folder).free < _LEAST_FREE_BYTES
        return False

    def run(self, name: str, key: str, args: Any, context: dict[str, Any]) -> None:
        """In the compute worker: run a job that a web worker sent."""
        self.func_registry[name](key, self._make_progress_key(key), args, context, expire=RESULT_SECONDS)


class RedisManager(_JobManager, CeleryManager):
    def __init__(self, settings: ServerSettings) -> None:
        import kombu.exceptions
        import redis
        from celery import Celery

        self.store = RedisStore(settings.redis_url)
        self._store_errors = (StoreError, redis.RedisError, kombu.exceptions.KombuError)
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
        super().__init__(settings, self.store, self.store, celery)

    def _send_to_worker(self, key: str, job_fn: Any, args: Any, context: dict[str, Any]) -> None:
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
                    shared = self.store.get("secret")
                    if not shared:
                        self.store.add("secret", str(server.secret_key))
                        shared = self.store.get("secret")  # another web worker may have been first
                    server.secret_key = shared or server.secret_key


Manager = FolderManager | RedisManager


def make_manager(settings: ServerSettings) -> Manager:
    return RedisManager(settings) if settings.redis_url else FolderManager(settings)


def current_manager() -> Manager:
    """From within an ordinary callback."""
    manager: Manager = flask.current_app.extensions["mtsim-manager"]
    return manager
