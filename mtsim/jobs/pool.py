"""Runs one job's tasks: from the cache if they are there, once if many ask together, and in turn with other jobs."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ..engines.protocol import Workers
from ..measure.sweep import Task, run_in_curve
from .points import Points
from .scheduler import Account, Scheduler

_TICK = 0.04
_MOST_THREADS = 8  # for one job


class Workshop:
    """What the jobs of one engine process share."""

    def __init__(self, points: Points, cores: int) -> None:
        self.points, self.scheduler, self.threads = points, Scheduler(cores), min(cores, _MOST_THREADS)
        self.under_way: dict[str, tuple[threading.Event, Account]] = {}
        self.lock = threading.Lock()


class SharedPool:
    def __init__(self, workshop: Workshop, account: Account, tick: Callable[[], None]) -> None:
        """`tick` is called often while the job waits for results."""
        self._workshop, self._points, self.account, self._tick = workshop, workshop.points, account, tick
        self._executor = ThreadPoolExecutor(workshop.threads)
        self._eager_until = time.monotonic() + 1
        self.computed = 0

    def close(self) -> None:
        self.account.cancelled = True
        self._executor.shutdown(cancel_futures=True)

    def recall(self, task: Task) -> Any:
        return self._points.load(task)

    def run(self, tasks: Sequence[Task], priority: int) -> Iterator[tuple[int, Any]]:
        return self._gather([partial(self._answer, task, priority) for task in tasks])

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        def in_turn() -> Any:
            with self._workshop.scheduler.turn(self.account, priority):
                return work()

        return next(self._gather([in_turn]))[1]

    def _gather(self, works: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        finished: SimpleQueue[Any] = SimpleQueue()
        futures = {self._executor.submit(work): k for k, work in enumerate(works)}
        for future in futures:
            future.add_done_callback(finished.put)
        while futures:
            try:
                future = finished.get(timeout=_TICK if time.monotonic() < self._eager_until else 8 * _TICK)
            except Empty:
                self._tick()
            else:
                yield futures.pop(future), future.result()

    def _answer(self, task: Task, priority: int) -> Any:
        shop, key = self._workshop, self._points.key(task)
        while not self.account.cancelled:
            with shop.lock:
                mine = (threading.Event(), self.account)
                over, owner = entry = shop.under_way.setdefault(key, mine)
            if entry is not mine:
                over.wait(0.2)
                self.account.last_turn = max(self.account.last_turn, owner.last_turn)  # its work is ours too
                if over.is_set() and (known := self.recall(task)) is not None:
                    return known
                continue
            try:
                if (known := self.recall(task)) is not None:
                    return known
                if self._points.claim(key):
                    return self._compute(task, key, priority)
                time.sleep(0.03)
            finally:
                with shop.lock:
                    del shop.under_way[key]
                over.set()
        raise CancelledError

    def _compute(self, task: Task, key: str, priority: int) -> Any:
        try:
            if (result := self.recall(task)) is None:  # another machine may have finished just before the claim
                with self._workshop.scheduler.turn(self.account, priority) as turn:
                    result = run_in_curve(task, Workers(pause=turn.pause))
                self._points.save(task, result)
                self.computed += 1
            return result
        finally:
            self._points.renew_claim(key, 0.001)
