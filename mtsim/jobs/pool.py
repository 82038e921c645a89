"""Runs a job's tasks: from the cache if they are there, once if many ask together, and when the scheduler allows."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ..measure.sweep import Task, run_in_curve
from .points import Points
from .scheduler import RunningJob, Scheduler

_MOST_THREADS = 8  # for one job
_EAGER_SECONDS = 1.0  # at its start, a job is looked after more often, so that its first points are sent soon
_EAGER_TICK_SECONDS, _TICK_SECONDS = 0.04, 0.32
_TICK_SECONDS_PER_THREAD = 0.003  # in a crowd, since each tick takes the GIL from a task


@dataclass(eq=False)
class _TaskInProgress:
    job: RunningJob  # the one that started it
    over: threading.Event = field(default_factory=threading.Event)  # finished, failed or cancelled


class TaskRunner:
    """One for all the jobs of a compute worker, so that they share its cores and each other's results."""

    def __init__(self, points: Points, cores: int) -> None:
        self.points = points
        self.scheduler = Scheduler(cores)
        self.threads_per_job = min(cores, _MOST_THREADS)
        self._in_progress: dict[str, _TaskInProgress] = {}
        self._lock = threading.Lock()

    def result(self, task: Task, job: RunningJob, priority: int) -> Any:
        """If another job has started the same task, wait for it; and take over if that job is cancelled."""
        key = self.points.key(task)
        while not job.cancelled:
            ours = _TaskInProgress(job)
            with self._lock:
                first = self._in_progress.setdefault(key, ours)
            if first is not ours:
                result = self._wait_for(first, task, job)
            else:
                try:
                    result = self._load_or_compute(task, key, job, priority)
                finally:
                    with self._lock:
                        del self._in_progress[key]
                    ours.over.set()
            if result is not None:
                return result
        raise CancelledError

    def renew_claims(self) -> None:
        """Tell other machines which points are being computed here. A job without a core lets them take over."""
        with self._lock:
            keys = [key for key, task in self._in_progress.items() if task.job.cores_held]
        for key in keys:
            self.points.renew_claim(key)

    def _wait_for(self, other: _TaskInProgress, task: Task, job: RunningJob) -> Any:
        """The result, or None if there is none after a short wait."""
        is_over = other.over.wait(0.2)
        job.computed_at = max(job.computed_at, other.job.computed_at)  # the other job's work is this one's too
        return self.points.load(task) if is_over else None

    def _load_or_compute(self, task: Task, key: str, job: RunningJob, priority: int) -> Any:
        """The result, or None if another machine is computing it."""
        result = self.points.load(task)
        if result is not None:
            return result
        if not self.points.claim(key):
            time.sleep(0.03)
            return None
        try:
            result = self.points.load(task)  # another machine may have finished just before the claim
            if result is None:
                result = self.scheduler.run(partial(run_in_curve, task), job, priority)
                self.points.save(task, result)
                job.points_computed += 1
            return result
        finally:
            self.points.renew_claim(key, 0.001)  # so it expires at once


class JobPool:
    """The `Pool` on which one job runs its tasks."""

    def __init__(
        self, runner: TaskRunner, job: RunningJob, tick: Callable[[], None], on_tasks: Callable[[], None] = lambda: None
    ) -> None:
        """`on_tasks` is called when the job has handed in tasks, and `tick` often while it waits for their results."""
        self._runner, self._job, self._tick, self._on_tasks = runner, job, tick, on_tasks
        self._executor = ThreadPoolExecutor(runner.threads_per_job)
        self._eager_until = time.monotonic() + _EAGER_SECONDS

    def close(self) -> None:
        self._runner.scheduler.cancel(self._job)  # stops any task that is still running
        self._executor.shutdown(cancel_futures=True)

    def recall(self, task: Task) -> Any:
        return self._runner.points.load(task)

    def keep(self, task: Any, result: Any) -> None:
        self._runner.points.save(task, result)

    def run(self, tasks: Sequence[Task], priority: int) -> Iterator[tuple[int, Any]]:
        return self._as_completed([partial(self._runner.result, task, self._job, priority) for task in tasks])

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        on_a_core = partial(self._runner.scheduler.run, lambda workers: work(), self._job, priority)
        _, result = next(self._as_completed([on_a_core]))
        return result

    def _as_completed(self, calls: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        """Yield (index, result) as the calls finish."""
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        pending = {self._executor.submit(call): index for index, call in enumerate(calls)}
        for future in pending:
            future.add_done_callback(finished.put)
        self._on_tasks()
        while pending:
            is_eager = time.monotonic() < self._eager_until
            tick_seconds = max(_TICK_SECONDS, _TICK_SECONDS_PER_THREAD * threading.active_count())
            try:
                future = finished.get(timeout=_EAGER_TICK_SECONDS if is_eager else tick_seconds)
            except Empty:
                self._tick()
            else:
                yield pending.pop(future), future.result()


class NotInCacheError(Exception):
    """From a `CachedPool`, where it would have to compute."""


class CachedPool:
    """A `Pool` that computes nothing. On it, a job's work comes as far again as the cache allows."""

    def __init__(self, points: Points) -> None:
        self._points = points

    def recall(self, task: Task) -> Any:
        return self._points.load(task)

    def keep(self, task: Any, result: Any) -> None:
        pass

    def run(self, tasks: Sequence[Task], priority: int) -> Iterator[tuple[int, Any]]:
        found = [(index, result) for index, task in enumerate(tasks) if (result := self.recall(task)) is not None]
        yield from found
        if len(found) < len(tasks):
            raise NotInCacheError

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        raise NotInCacheError
