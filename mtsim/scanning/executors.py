"""Hands a scan's points to an executor, and gets each back: as rows, or as a failure if the executor drops it."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from ..formats.export import Row
from ..measure.sweep import thread_count
from ..model.parameters import ParameterError, quote
from ..progress import CALLED_OFF
from .grid import Place
from .rows import failed_rows

_MOST_SUBMITTED = 2000  # points that an executor holds at a time
_CHECK_EVERY = 0.2  # seconds, whether the executor has closed

MeasureAt = Callable[[Place], list[Row]]
Pending = Future[list[Row]]


class Runner:
    """A user's `concurrent.futures` executor, which stays open after the scan."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, measure_at: MeasureAt, place: Place) -> Pending:
        return self._executor.submit(measure_at, place)

    def has_closed(self) -> bool:
        """Whether its futures will never end. Those of `concurrent.futures` always do."""
        return False

    def stop(self, unfinished: Iterable[Pending]) -> None:
        for future in unfinished:
            future.cancel()


class _OwnThreads(Runner):
    def __init__(self, count: int) -> None:
        self._called_off = threading.Event()
        super().__init__(ThreadPoolExecutor(count, initializer=CALLED_OFF.set, initargs=(self._called_off,)))

    def stop(self, unfinished: Iterable[Pending]) -> None:
        self._called_off.set()
        self._executor.shutdown(cancel_futures=True)


class _Dask(Runner):
    """Awaits each point in the client's event loop.

    Dask's own executor is not used: its future never ends if the task is cancelled while its result is being fetched.
    """

    def __init__(self, client: Any, executor: Any) -> None:
        super().__init__(executor)
        self._client = client
        if self.has_closed():
            raise ParameterError("The Dask client or its executor is closed. Give a scan one that is running.")
        self._options = {"pure": False} | getattr(executor, "_kwargs", {})
        self._loop = client.loop.asyncio_loop
        self._one_at_a_time = asyncio.Lock()

    def submit(self, measure_at: MeasureAt, place: Place) -> Pending:
        return asyncio.run_coroutine_threadsafe(self._measure(measure_at, place), self._loop)

    async def _measure(self, measure_at: MeasureAt, place: Place) -> list[Row]:
        async with self._one_at_a_time:
            task = self._client.submit(measure_at, place, **self._options)
            await asyncio.sleep(0)  # results come in between submissions, which are slow
        try:
            rows: list[Row] = await task
            return rows
        finally:
            task.release()

    def has_closed(self) -> bool:
        return self._client.status != "running" or getattr(self._executor, "_shutdown", False)

    def stop(self, unfinished: Iterable[Pending]) -> None:
        # A client that is closing drops its tasks itself, and its loop may be gone.
        if self._client.status not in ("closing", "closed"):
            super().stop(unfinished)


def checked_runner(executor: Any, threads: object) -> Runner:
    count = thread_count(threads)
    if executor is None:
        return _OwnThreads(count)
    if hasattr(executor, "get_executor"):
        return _Dask(executor, executor.get_executor())
    if not isinstance(executor, Executor):
        raise ParameterError(
            f"executor must be a concurrent.futures executor, or a Dask client; got {quote(executor)}."
        )
    if type(executor).__module__.startswith("distributed.") and hasattr(executor, "_client"):
        return _Dask(executor._client, executor)
    return Runner(executor)


def finished_points(
    runner: Runner, measure_at: MeasureAt, places: dict[int, Place]
) -> Generator[tuple[int, list[Row]], None, None]:
    """The index and the rows of every place, as each ends."""
    waiting = deque(places)
    submitted: dict[int, Pending] = {}
    ended: SimpleQueue[int] = SimpleQueue()

    def submit(index: int) -> None:
        future = runner.submit(measure_at, places[index])
        submitted[index] = future
        # Unlike `concurrent.futures.wait`, a callback also hears of a future that was cancelled before it began.
        future.add_done_callback(lambda _: ended.put(index))

    try:
        while (waiting or submitted) and not runner.has_closed():
            if waiting and len(submitted) < _MOST_SUBMITTED and ended.empty():
                index = waiting.popleft()
                try:
                    submit(index)
                except Exception as error:  # the executor is broken, or shut down
                    yield index, failed_rows(error)
                continue
            try:
                index = ended.get(timeout=_CHECK_EVERY)
            except Empty:
                continue
            yield index, _rows_of(submitted.pop(index))

        closed = ParameterError("The executor closed before this point had finished.")
        for index, future in submitted.items():
            yield index, _rows_of(future) if future.done() else failed_rows(closed)
        for index in waiting:
            yield index, failed_rows(closed)
    finally:
        runner.stop(submitted.values())


def _rows_of(future: Pending) -> list[Row]:
    if future.cancelled():
        return failed_rows(ParameterError("The executor cancelled this point."))
    error = future.exception()
    return future.result() if error is None else failed_rows(error)
