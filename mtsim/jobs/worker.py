"""The compute worker, be it the server's own or one of Celery's: runs jobs, reports on them, and cancels them."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, Protocol

from ..engines.warm_up import warm_up
from ..model.parameters import ParameterError
from .logs import log
from .points import Points
from .pool import JobPool, TaskRunner
from .registry import JobRegistry
from .scheduler import RunningJob
from .shares import Pages
from .status import JobState, Status
from .stores import StoreError


class Snapshot(Protocol):
    @property
    def is_bare(self) -> bool:
        """It has nothing new to see yet."""


Work = Callable[[JobPool], Iterator[Snapshot]]  # yields ever better snapshots


class Report(Protocol):
    def wants(self, snapshot: Any, /) -> bool:
        """Whether the page should be sent this one now."""

    def send(self, snapshot: Any, status: Status, /) -> None: ...


# All in seconds:
_LEASE_CHECK_INTERVAL, _LEASE_CHECK_INTERVAL_PER_JOB = 0.25, 0.008
_HEARTBEAT_INTERVAL = 2.0
_FIRST_REPORT_AFTER = 0.03  # for the first few points to come
_SHORTEST_REPORT_INTERVAL = 0.4  # a browser draws no faster
_REPORT_INTERVAL_PER_JOB = 0.08
_LONGEST_REPORT_INTERVAL = 3.0
_REPORT_INTERVAL_OVER_COST = 10  # so a job spends at most a tenth of its time on drawing
_IDLE_AFTER = 0.2  # between looks at whether there is a job
_WAITING_AFTER = 0.7  # without a core, until the user is told so


class ComputeWorker:
    def __init__(self, registry: JobRegistry, points: Points, cores: int, job_seconds: float) -> None:
        self.registry = registry
        self.job_seconds = job_seconds
        self.jobs: dict[str, RunningJob] = {}
        self._runner = TaskRunner(points, cores)
        self.scheduler = self._runner.scheduler
        self._pages = Pages()
        self._job_ahead = RunningJob()
        self._is_stopping = False
        self._check_now = threading.Event()

    def start(self) -> None:
        started = time.monotonic()
        log.info("Loading the kernels. The first start compiles them, which takes about a minute.")
        warm_up()
        gc.freeze()
        sys.setswitchinterval(0.0003)  # a kernel that has finished shouldn't wait long for the GIL
        threading.Thread(target=self._monitor, daemon=True).start()
        log.info("The compute worker is ready after %.1f s.", time.monotonic() - started)

    def stop(self) -> None:
        self._is_stopping = True
        self._check_now.set()

    @contextmanager
    def monitoring(self, job_id: str, page: str) -> Iterator[RunningJob]:
        """Within the `with`, the job has a heartbeat, and is cancelled if it loses its lease."""
        job = self.jobs[job_id] = RunningJob(job_id, self._pages.use_of(page))
        self.scheduler.cancel(self._job_ahead)
        with suppress(StoreError):  # the job that this one replaces can end at once
            self._cancel_unwanted([other for other in list(self.jobs.values()) if other.page is job.page])
        try:
            yield job
        finally:
            del self.jobs[job_id]
            with suppress(StoreError):
                self.registry.mark_served(job_id)

    def run(self, name: str, job: RunningJob, work: Work, report: Report) -> Any:
        """Returns the last snapshot. Raises CancelledError if the job is cancelled first."""
        started = time.monotonic()
        reporter = _Reporter(self, job, report)

        def tick() -> None:
            reporter.note_stage()
            self._raise_if_over(job)
            reporter.send_if_due()

        outcome = "failed"
        try:
            with (
                self.scheduler.setting_up(job) as end_setting_up,
                closing(JobPool(self._runner, job, tick, end_setting_up)) as pool,
            ):
                for snapshot in work(pool):
                    end_setting_up()
                    reporter.snapshot = snapshot
                    job.has_first_points |= not snapshot.is_bare
                    tick()
            outcome = "done"
            return reporter.snapshot
        except CancelledError:
            outcome = "cancelled"
            raise
        except ParameterError:
            outcome = "refused"
            raise
        finally:
            log.info(
                "job %s: %s after %.2f s, %d points computed in %.2f s",
                name, outcome, time.monotonic() - started, job.points_computed, job.cpu_seconds,
            )  # fmt: skip

    def run_when_idle(self, work: Work) -> None:
        """Fill the cache with the work's points, while there is no job. A job that comes has all the cores at once."""
        while True:
            time.sleep(_IDLE_AFTER)
            job = self._job_ahead = RunningJob()
            if self.jobs or self._is_stopping:
                continue
            pool = JobPool(self._runner, job, partial(self._raise_if_over, job))
            with closing(pool), suppress(CancelledError):
                for _ in work(pool):
                    self._raise_if_over(job)
                return

    def _raise_if_over(self, job: RunningJob) -> None:
        if job.cancelled:
            raise CancelledError
        if job.cpu_seconds > self.job_seconds:
            raise ParameterError(
                f"This has used the server's limit of {self.job_seconds} s of computing. "
                "What has arrived is shown and saved: Resume goes on from there."
            )

    def _monitor(self) -> None:
        last_heartbeat = 0.0
        had_jobs = False
        while True:
            with suppress(StoreError):
                self._cancel_unwanted(list(self.jobs.values()))
                if time.monotonic() - last_heartbeat > _HEARTBEAT_INTERVAL and not self._is_stopping:
                    self.registry.send_heartbeats(list(self.jobs))
                    self._runner.renew_claims()
                    last_heartbeat = time.monotonic()
                    if had_jobs and not self.jobs:
                        _return_memory()
                    had_jobs = bool(self.jobs)
            self._check_now.wait(max(_LEASE_CHECK_INTERVAL, _LEASE_CHECK_INTERVAL_PER_JOB * len(self.jobs)))
            self._check_now.clear()

    def _cancel_unwanted(self, jobs: list[RunningJob]) -> None:
        for job in jobs:
            if not job.cancelled and (self._is_stopping or not self.registry.has_lease(job.id)):
                self.scheduler.cancel(job)


class _Reporter:
    """Sends a job's latest snapshot now and then: less often when the server is full."""

    def __init__(self, worker: ComputeWorker, job: RunningJob, report: Report) -> None:
        self._worker, self._job, self._report = worker, job, report
        self.snapshot: Any = None
        self._sent_snapshot: Any = None
        self._sent_state = JobState.RUNNING
        self._is_served, self._priority = False, 0
        self._started = time.monotonic()
        self._due = self._started + _FIRST_REPORT_AFTER

    def note_stage(self) -> None:
        """A job that goes on to less urgent work has just finished curves that are worth sending at once."""
        if self._job.priority > self._priority:
            self._priority = self._job.priority
            self._due = min(self._due, time.monotonic())
        if not self._is_served and (self._priority or not self._job.awaits_first_points):
            with suppress(StoreError):
                self._worker.registry.mark_served(self._job.id)
                self._is_served = True

    def send_if_due(self) -> None:
        now = time.monotonic()
        is_waiting = not self._job.cores_held and now - self._job.computed_at > _WAITING_AFTER
        state = JobState.WAITING if is_waiting else JobState.RUNNING
        is_news = self.snapshot is not self._sent_snapshot or state is not self._sent_state
        if self.snapshot is None or now < self._due or not is_news:
            return
        with suppress(StoreError):
            if not self._report.wants(self.snapshot):
                return
            with self._worker.scheduler.reporting(self._job):
                before = time.thread_time()
                self._report.send(self.snapshot, Status(state))
                cost = time.thread_time() - before
            self._sent_snapshot, self._sent_state = self.snapshot, state
            self._job.has_reported_points = self._job.has_first_points
            self._due = now + max(self._interval(age=now - self._started), _REPORT_INTERVAL_OVER_COST * cost)

    def _interval(self, age: float) -> float:
        """Seconds until the next report. The first few come up to twice as soon, since they hold the first points."""
        usual = _REPORT_INTERVAL_PER_JOB * len(self._worker.jobs)
        usual = min(max(usual, _SHORTEST_REPORT_INTERVAL), _LONGEST_REPORT_INTERVAL)
        early = (_SHORTEST_REPORT_INTERVAL + age) / 2
        return min(max(early, usual / 2), usual)


def _return_memory() -> None:
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
