"""Lets as many threads compute as there are cores, the most deserving first."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, field

_TURN = 0.25  # seconds: jobs at the same stage swap only when one is this far ahead
LAST_PASS = 2
_FIRST_POINTS, _UNDER_WAY, _QUICK_JOB = 0.008, 0.05, 0.8  # seconds of computing
_LONGEST_WAIT = 14.0
_SHARED_FROM = 3  # the class of work from which jobs take turns
_CROWD = 4  # jobs waiting


@dataclass(eq=False)
class Account:
    """A job's share of the cores so far."""

    job: str = ""
    cancelled: bool = False
    seconds: float = 0.0
    computing: int = 0
    stage: int = 0  # the furthest polish that it has begun; a slow job counts as past its rough curves
    arrived: float = field(default_factory=time.monotonic)
    last_turn: float = field(default_factory=time.monotonic)


@dataclass(eq=False)
class _Waiter:
    priority: int
    account: Account
    called: threading.Event = field(default_factory=threading.Event)

    @property
    def rank(self) -> tuple[int, float]:
        """First points, then rough curves, then fair ones: one job after another, so that in a crowd some finish.

        The newest goes first, since the oldest is the likeliest to be dropped for its user's next move; but nobody is
        passed over for long. After those come slow jobs, and then polish: for whoever has had the least.
        """
        seconds = self.account.seconds
        if self.priority >= LAST_PASS or seconds > _QUICK_JOB:
            return _SHARED_FROM + (self.priority >= LAST_PASS), seconds
        age = time.monotonic() - self.account.arrived
        order = -seconds if seconds > _UNDER_WAY else 0.0 if age > _LONGEST_WAIT else age
        return self.priority + (self.priority > 0 or seconds > _FIRST_POINTS), order


class Scheduler:
    def __init__(self, cores: int) -> None:
        self._free = self._cores = cores
        self._polishing = 0
        self._waiting: list[_Waiter] = []
        self._lock = threading.Lock()

    @contextmanager
    def turn(self, account: Account, priority: int) -> Iterator["Turn"]:
        turn = Turn(self, _Waiter(priority, account))
        turn.take()
        try:
            yield turn
        finally:
            turn.give_back()

    def enter(self, waiter: _Waiter) -> bool:
        """Wait for a core. Returns False, without one, if the job is cancelled meanwhile."""
        waiter.called.clear()
        waiter.account.stage = max(waiter.account.stage, waiter.priority, int(waiter.account.seconds > _QUICK_JOB))
        with self._lock:
            self._waiting.append(waiter)
            self._call_next()
        while not waiter.called.wait(0.5):
            with self._lock:
                if waiter.account.cancelled and not waiter.called.is_set():
                    self._waiting.remove(waiter)
                    self._call_next()
                    return False
        return True

    def leave(self, waiter: _Waiter) -> None:
        with self._lock:
            waiter.account.computing -= 1
            self._polishing -= waiter.priority >= LAST_PASS
            self._free += 1
            self._call_next()

    def outranked(self, waiter: _Waiter) -> bool:
        kind, key = waiter.rank
        bar = (kind, key - _TURN) if kind >= _SHARED_FROM else (kind, -math.inf)
        with self._lock:
            return any(other.rank < bar for other in self._waiting)

    def _call_next(self) -> None:
        while self._free and self._waiting:
            best = min(self._waiting, key=lambda waiter: waiter.rank)
            # Polish can't pause inside a long kernel call, so in a crowd it leaves a core for the next rough curve.
            crowded = len({waiter.account for waiter in self._waiting}) >= _CROWD
            if crowded and best.priority >= LAST_PASS and 0 < self._polishing == self._cores - 1:
                return
            self._polishing += best.priority >= LAST_PASS
            self._waiting.remove(best)
            self._free -= 1
            best.account.computing += 1
            best.called.set()


class Turn:
    def __init__(self, scheduler: Scheduler, waiter: _Waiter) -> None:
        self._scheduler, self._waiter, self._account = scheduler, waiter, waiter.account
        self._since: float | None = None

    def take(self) -> None:
        if self._account.cancelled or not self._scheduler.enter(self._waiter):
            raise CancelledError
        self._since = time.thread_time()

    def give_back(self) -> None:
        if self._since is not None:
            self._charge()
            self._since = None
            self._scheduler.leave(self._waiter)

    def pause(self, work: int = 0) -> None:
        """Between stretches of work: stop if cancelled, and step aside for a more deserving job."""
        self._charge()
        if self._account.cancelled or self._scheduler.outranked(self._waiter):
            self.give_back()
            self.take()

    def _charge(self) -> None:
        """By the thread's own clock: time lost to a busy machine must not make a job look slow."""
        now = time.thread_time()
        self._account.seconds += now - (now if self._since is None else self._since)
        self._since, self._account.last_turn = now, time.monotonic()
