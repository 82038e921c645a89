"""Lets as many tasks compute as there are cores, the most urgent first.

A task asks with a priority: 0 for a rough draft, 1 for a fair one, and 2 for its final precision. That, and how much
its job has computed, give its `Urgency`. Work that is more urgent than SLOW_JOB runs one job after another, so that in
a crowd some finish. The newest goes first, since the oldest is the likeliest to be cancelled by its user's next move;
but no job is passed over for long. From SLOW_JOB on, pages of the same urgency take turns: the one that has computed
least of late goes next. A job is slow once it has computed for long, or its page is over its share (`shares.py`).
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import partial
from typing import Self

from ..engines.protocol import Workers
from .preemption import Outcome, run_with_pauses
from .shares import PageUse

_REPORT_PRIORITY, _ROUGH_PRIORITY, _FINAL_PRIORITY = -1, 0, 2

# Seconds that a job has computed:
_FIRST_POINTS_SECONDS = 0.2  # if it has nothing to show by now, it no longer goes before all others
_UNDER_WAY_SECONDS = 0.05  # from now on it is finished before a newer job is begun
_SLOW_JOB_SECONDS = 0.8  # from now on it takes turns with other slow jobs
_TIME_SLICE_SECONDS = 0.25  # jobs that take turns swap only when one is this far ahead

_LONGEST_WAIT_SECONDS = 14.0  # a job older than this goes before newer ones
_CROWD = 4  # jobs that wait for a core
_SECONDS_BETWEEN_LOOKS = 0.005  # at who else is waiting


class Urgency(IntEnum):
    NEW_JOB = auto()  # most have their first points before they are under way
    FIRST_POINTS = auto()
    REPORT = auto()  # drawing what a job has, for its page
    ROUGH_CURVE = auto()
    FAIR_CURVE = auto()
    SLOW_JOB = auto()
    FINAL_PRECISION = auto()


@dataclass(eq=False)
class RunningJob:
    """What a compute worker knows of one job."""

    id: str = ""
    page: PageUse = field(default_factory=PageUse)
    cancelled: bool = False  # by `Scheduler.cancel`
    has_first_points: bool = False
    has_reported_points: bool = False
    cpu_seconds: float = 0.0
    cores_held: int = 0
    points_computed: int = 0
    priority: int = 0  # the greatest that it has asked with
    arrived_at: float = field(default_factory=time.monotonic)
    computed_at: float = field(default_factory=time.monotonic)  # when it was last seen computing

    @property
    def is_slow(self) -> bool:
        return self.cpu_seconds > _SLOW_JOB_SECONDS or self.page.is_over_its_share

    @property
    def awaits_first_points(self) -> bool:
        is_young = self.cpu_seconds <= _FIRST_POINTS_SECONDS
        return is_young and not (self.has_first_points or self.page.has_had_many_first_points)


@dataclass(eq=False)
class _Request:
    """A task's request for a core."""

    job: RunningJob
    priority: int
    is_granted: bool = False
    answered: threading.Event = field(default_factory=threading.Event)

    @property
    def is_final(self) -> bool:
        return self.priority >= _FINAL_PRIORITY

    def urgency(self) -> Urgency:
        if self.is_final:
            return Urgency.FINAL_PRECISION
        if self.priority == _REPORT_PRIORITY:
            return Urgency.REPORT if self.job.has_reported_points else Urgency.NEW_JOB
        if self.priority == _ROUGH_PRIORITY and self.job.awaits_first_points:
            return Urgency.FIRST_POINTS if self.job.cpu_seconds > _UNDER_WAY_SECONDS else Urgency.NEW_JOB
        if self.job.is_slow:
            return Urgency.SLOW_JOB
        return Urgency.ROUGH_CURVE if self.priority == _ROUGH_PRIORITY else Urgency.FAIR_CURVE

    def rank(self) -> tuple[Urgency, float]:
        """The lowest goes first."""
        urgency, cpu_seconds = self.urgency(), self.job.cpu_seconds
        if urgency >= Urgency.SLOW_JOB:
            return urgency, self.job.page.total.value
        if cpu_seconds > _UNDER_WAY_SECONDS:
            return urgency, -cpu_seconds
        age = time.monotonic() - self.job.arrived_at
        return urgency, (0.0 if age > _LONGEST_WAIT_SECONDS else age)


class Scheduler:
    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._free_cores = cores
        self._final_cores = 0  # those that work at the final precision
        self._waiting: list[_Request] = []  # by their ranks when one last came or went
        self._lock = threading.Lock()

    def run(self, work: Callable[[Workers], Outcome], job: RunningJob, priority: int) -> Outcome:
        """The only way to compute. The work is paused for more urgent work, and ended with a CancelledError."""
        with _Core(self, _Request(job, priority)) as core:
            return run_with_pauses(partial(work, Workers(pause=core.pause)), core.pause)

    @contextmanager
    def setting_up(self, job: RunningJob) -> Iterator[Callable[[], None]]:
        """A core on which a job makes its first tasks. It yields the function that gives the core back.

        That is brief, and so is `reporting`. But a crowd that did both at will would spend its time on the GIL.
        """
        with _Core(self, _Request(job, _ROUGH_PRIORITY)) as core:
            yield core.release

    def reporting(self, job: RunningJob) -> AbstractContextManager[object]:
        return _Core(self, _Request(job, _REPORT_PRIORITY))

    def wait_for_core(self, request: _Request) -> None:
        job = request.job
        request.answered.clear()
        with self._lock:
            if job.cancelled:
                raise CancelledError
            job.priority = max(job.priority, request.priority)
            request.is_granted = False
            self._waiting.append(request)
            self._grant_free_cores()
        request.answered.wait()  # without a timeout: hundreds of threads that woke together would jam the GIL
        if not request.is_granted:
            raise CancelledError

    def cancel(self, job: RunningJob) -> None:
        """Its tasks that wait end now, and those that run at their next pause."""
        with self._lock:
            job.cancelled = True
            for request in [each for each in self._waiting if each.job is job]:
                self._waiting.remove(request)
                request.answered.set()
            self._grant_free_cores()

    def free_core(self, request: _Request) -> None:
        with self._lock:
            request.job.cores_held -= 1
            self._free_cores += 1
            if request.is_final:
                self._final_cores -= 1
            self._grant_free_cores()

    def is_outranked(self, request: _Request) -> bool:
        """Whether a running task should give its core to one that waits."""
        urgency, order = request.rank()
        takes_turns = urgency >= Urgency.SLOW_JOB
        rank_to_beat = (urgency, order - _TIME_SLICE_SECONDS if takes_turns else -math.inf)
        with self._lock:
            return bool(self._waiting) and self._waiting[0].rank() < rank_to_beat

    def _grant_free_cores(self) -> None:
        self._waiting.sort(key=_Request.rank)
        while self._free_cores and self._waiting:
            best = self._waiting[0]
            if best.is_final:
                if self._keeps_last_core():
                    return
                self._final_cores += 1
            self._waiting.remove(best)
            self._free_cores -= 1
            best.job.cores_held += 1
            best.is_granted = True
            best.answered.set()

    def _keeps_last_core(self) -> bool:
        """Final work can't pause inside a long kernel call, so in a crowd it leaves a core for the next rough curve."""
        is_crowded = len({request.job for request in self._waiting}) >= _CROWD
        return is_crowded and self._cores > 1 and self._final_cores == self._cores - 1


class _Core:
    """A task's hold on a core. It adds the time that the task computes to its job's."""

    def __init__(self, scheduler: Scheduler, request: _Request) -> None:
        self._scheduler, self._request, self._job = scheduler, request, request.job
        self._is_held = False
        self._counted_until = self._looked_at = 0.0

    def __enter__(self) -> Self:
        self.acquire()
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def acquire(self) -> None:
        self._scheduler.wait_for_core(self._request)
        self._is_held = True
        self._counted_until = time.thread_time()

    def release(self) -> None:
        if self._is_held:
            self._count_time()
            self._is_held = False
            self._scheduler.free_core(self._request)

    def pause(self, work: int = 0) -> None:
        """Between stretches of work: stop if the job is cancelled, and let more urgent work go first."""
        if not self._job.cancelled and time.monotonic() < self._looked_at + _SECONDS_BETWEEN_LOOKS:
            return
        if self._is_held:
            self._count_time()
        if self._job.cancelled or self._scheduler.is_outranked(self._request):
            self.release()
            self.acquire()
        self._looked_at = time.monotonic()

    def _count_time(self) -> None:
        """By the thread's own clock: time lost to a busy machine must not make a job look slow."""
        now = time.thread_time()
        seconds, urgency = now - self._counted_until, self._request.urgency()
        self._job.page.add(seconds, is_urgent=urgency < Urgency.SLOW_JOB)
        if urgency <= Urgency.FIRST_POINTS:
            self._job.page.on_first_points.add(seconds)
        self._counted_until = now
        if self._request.priority != _REPORT_PRIORITY:
            self._job.cpu_seconds += seconds
            self._job.computed_at = time.monotonic()
