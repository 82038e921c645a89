"""Runs one measurement over a grid, on any executor, and keeps what has finished in a file."""

import json
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..formats import files
from ..formats.documents import document_of
from ..formats.restoring import restored
from ..measure.sweep import thread_count
from ..measure.tables import Row, Scan
from ..model.parameters import ParameterError, quote
from ..progress import CALLED_OFF
from .plan import Plan, failure, plain

_IN_FLIGHT = 2000  # points that an executor holds at a time
_SAVE_EVERY = 1.0  # seconds, or ten times what saving takes


class ScanProgress(NamedTuple):
    progress: float
    result: Callable[[], Scan]


def steps(
    plan: Plan, executor: Any, threads: object, file: object, has_seed: bool
) -> Generator[ScanProgress, None, None]:
    """`has_seed` is false if the seed was drawn: a file's own then takes its place."""
    path = None if file is None else files.checked_target(file, "A scan's file", (".json",))
    earlier = restored(files.read(path)) if path and path.exists() else None
    plan = replace(plan, seed=earlier.seed) if isinstance(earlier, Scan) and not has_seed else plan
    asked, grid = plan.places, {name: tuple(plain(values)) for name, values in plan.grid.items()}
    places = [{name: plain(value) for name, value in place.items()} for place in asked]
    done = {} if earlier is None else _resumed(plan, places, earlier, str(path))

    def result() -> Scan:
        rows = (places[k] | row | places[k] | {"point": k + 1} for k in sorted(done) for row in done[k])
        return Scan(
            measurement=plan.name, grid=grid, rows=tuple(rows), parameters=plan.as_parameters(), seed=plan.seed,
            complete=len(done) == len(places),
        )  # fmt: skip

    save_at, waiting = 0.0, [k for k in range(len(places)) if k not in done]
    try:
        yield ScanProgress(len(done) / len(places), result)
        for k, rows in _finished(plan, {k: asked[k] for k in waiting}, executor, threads):
            done[k] = rows
            if path and (now := time.monotonic()) > save_at:
                _save(path, result())
                save_at = now + max(_SAVE_EVERY, 10 * (time.monotonic() - now))
            yield ScanProgress(len(done) / len(places), result)
    finally:
        if path and done:
            _save(path, result())


def _save(path: Path, scan: Scan) -> None:
    files.write(path, document_of(scan), str)


def _resumed(plan: Plan, places: list[dict[str, Any]], earlier: Any, path: str) -> dict[int, list[Row]]:
    """The points that the file has. The grid may have grown, and failed points are tried again."""
    advice = "Name another file, or delete this one."
    if not isinstance(earlier, Scan) or (earlier.measurement, set(earlier.grid)) != (plan.name, set(plan.grid)):
        raise ParameterError(f"{path!r} holds no scan of {plan.name} over {', '.join(plan.grid)}. {advice}")
    then, now = earlier.parameters | {"seed": earlier.seed}, plan.as_parameters() | {"seed": plan.seed}
    if other := [name for name in then | now if then.get(name) != now.get(name)]:
        what = f"another version of {plan.name}" if other[0] == "code" else f"{other[0]} = {then.get(other[0])}"
        raise ParameterError(f"{path!r} holds a scan with {what}. {advice}")

    def key(place: dict[str, Any]) -> str:
        return json.dumps([float(v) if isinstance(v := place[name], int) else v for name in plan.grid])

    numbered, done = {key(place): k for k, place in enumerate(places)}, dict[int, list[Row]]()
    for row in (row for row in earlier.rows if not row["failure"]):
        if key(row) not in numbered:
            raise ParameterError(f"{path!r} has points that this grid lacks, and they would be lost. {advice}")
        done.setdefault(numbered[key(row)], []).append(row)
    return done


def _finished(plan: Plan, places: dict[int, Any], executor: Any, threads: object) -> Iterator[tuple[int, list[Row]]]:
    called_off, count = threading.Event(), thread_count(threads)
    executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor  # Dask's client
    if executor is not None and not isinstance(executor, Executor):
        raise ParameterError(
            f"executor must be a concurrent.futures executor, or a Dask client; got {quote(executor)}."
        )
    pool = executor or ThreadPoolExecutor(count, initializer=CALLED_OFF.set, initargs=(called_off,))
    lean, left, running = replace(plan, grid={}), deque(places.items()), dict[Future[list[Row]], int]()
    try:
        while left or running:
            while left and len(running) < _IN_FLIGHT:
                k, place = left.popleft()
                try:
                    running[pool.submit(lean.rows_at, place)] = k
                except RuntimeError as error:  # the executor is broken, or shut down
                    yield k, [failure(error)]
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                failed = RuntimeError("cancelled by its executor") if future.cancelled() else future.exception()
                yield running.pop(future), [failure(failed)] if failed else future.result()
    finally:
        called_off.set()
        for future in running:
            future.cancel()
        if executor is None:
            pool.shutdown()
