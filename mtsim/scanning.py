"""Runs one measurement over a grid, on any executor, and keeps what has finished in a file."""

import inspect
import json
import math
import numbers
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import asdict, dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple

from .formats import exports, files
from .formats.documents import document_of
from .formats.restoring import restored
from .measure.settings import Settings
from .measure.shown import Shown
from .measure.sweep import thread_count
from .measure.tables import Row, Scan
from .model.bundle import BUNDLE_NAMES, Bundle, changed, check_bundle
from .model.load import Load
from .model.parameters import PITCH, ParameterError, quote
from .model.presets import preset
from .progress import CALLED_OFF

_MOST_POINTS = 100_000
_IN_FLIGHT = 2000  # points that an executor holds at a time
_SAVE_EVERY = 1.0  # seconds, or ten times what saving takes
_LOAD_NAMES = tuple(asdict(Load()))


@dataclass(frozen=True)
class Plan:
    measure: Callable[..., Any]
    start: Bundle | str  # or a preset's name
    grid: dict[str, tuple[Any, ...]]
    keywords: dict[str, Any]
    seed: int

    @classmethod
    def checked(cls, measure: Any, start: Any, grid: Any, keywords: dict[str, Any], seed: object) -> "Plan":
        if not callable(measure):
            raise ParameterError(
                f"The first argument must be a function, such as mtsim.stall_force; got {quote(measure)}."
            )
        if not (isinstance(grid, Mapping) and grid):
            raise ParameterError(f"The grid must name lists of values, such as dict(n=[3, 5]); got {quote(grid)}.")
        values = {name: _values(name, given) for name, given in grid.items()}
        plan = cls(measure, start, values, keywords, Settings.checked(seed, None, "auto", None).seed)
        known = [*BUNDLE_NAMES, "pitch", *["concentration"] * isinstance(start, str), *plan.own_names]
        known += _LOAD_NAMES * ("load" in known)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in inspect.signature(measure).parameters.values())
        for name in (*values, *keywords):
            if name in values and name in keywords:
                raise ParameterError(f"{name} is both in the grid and a keyword. Give it once.")
            if name not in known and not takes_any:
                raise ParameterError(f"A scan of {plan.name} can set {', '.join(known)}; got {quote(name)}.")
        if math.prod(map(len, values.values())) > _MOST_POINTS:
            raise ParameterError(f"A grid can have up to {_MOST_POINTS:,} points.")
        if not isinstance(start, Bundle | str):
            raise ParameterError(f"The second argument must be a Bundle or a preset's name; got {quote(start)}.")
        plan.as_parameters()  # an unknown preset is refused now
        return plan

    @property
    def name(self) -> str:
        return str(
            getattr(self.measure, "__name__", None) or getattr(self.measure, "func", type(self.measure)).__name__
        )

    @property
    def own_names(self) -> list[str]:
        return list(inspect.signature(self.measure).parameters)[1:]

    def as_parameters(self) -> dict[str, Any]:
        bundle = preset(self.start) if isinstance(self.start, str) else check_bundle(self.start)
        fixed = bundle.as_dict() | ({"preset": self.start} if isinstance(self.start, str) else {})
        for name, value in self.keywords.items():
            fixed |= asdict(value) if isinstance(value, Load) else {name: value}
        follows = {"concentration": ["k_on"], "pitch": ["h", "offsets"], "offsets": ["h", "n"], "h": ["offsets"]}
        varied = {*self.grid, *(other for name in (*self.grid, *self.keywords) for other in follows.get(name, []))}
        return {name: _plain(value) for name, value in fixed.items() if name not in varied}

    def rows_at(self, place: dict[str, Any]) -> list[Row]:
        """Runs on the worker. Each point uses one thread, and the scan's seed, as a call of its own would."""
        try:
            given, start = self.keywords | place, self.start
            bundle = preset(start, given.pop("concentration", None)) if isinstance(start, str) else start
            pitch = PITCH.check(given.pop("pitch")) if "pitch" in given and "pitch" not in self.own_names else None
            bundle = changed(bundle, {name: given.pop(name) for name in BUNDLE_NAMES if name in given}, pitch)
            if "load" in self.own_names:
                own = {name: given.pop(name) for name in _LOAD_NAMES if name in given}
                given["load"] = replace(given.get("load") or Load(), **own)
            usual = {name: value for name, value in (("seed", self.seed), ("threads", 1)) if name in self.own_names}
            return [row | {"failure": ""} for row in _rows(self.measure(bundle, **usual | given))]
        except Exception as error:
            return [_failure(error)]


def _values(name: str, given: Any) -> tuple[Any, ...]:
    if isinstance(given, str | bytes) or not hasattr(given, "__iter__") or getattr(given, "ndim", 1) == 0:
        raise ParameterError(f"The grid's {name} must be a list of values; got {quote(given)}.")
    values = tuple(map(_plain, islice(given, _MOST_POINTS + 1)))
    if not values or len(set(map(repr, values))) < len(values):
        raise ParameterError(f"The grid's {name} needs at least one value, and each only once.")
    return values


def _plain(value: Any) -> Any:
    """As JSON would give it back."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise ParameterError(f"A scan takes numbers, text and lists of them; got {quote(value)}.")


def _rows(result: Any) -> list[Row]:
    result = result.result() if hasattr(result, "result") else result
    if isinstance(result, Shown):
        found = document_of(result)
        rows = [exports.summary_of(found)] if found["kind"] == "catastrophes" else exports.rows_of(found)
        return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]  # it would differ
    if isinstance(result, numbers.Real):
        result = {"value": result}
    if not isinstance(result, Mapping):
        raise ParameterError(f"A measurement must give a result, a number or a dict; got {quote(result)}.")
    return [{str(k): exports.finite(v) if isinstance(v, float) else _plain(v) for k, v in result.items()}]


def _failure(error: BaseException) -> Row:
    words = " ".join(str(error).split())
    return {"failure": words if isinstance(error, ParameterError) else f"{type(error).__name__}: {words}"}


class Step(NamedTuple):
    progress: float
    result: Callable[[], Scan]


def steps(plan: Plan, executor: Any, threads: object, file: object, has_seed: bool) -> Generator[Step, None, None]:
    """`has_seed` is false if the seed was drawn: a file's own then takes its place."""
    path = None if file is None else files.checked_target(file, "A scan's file", (".json",))
    earlier = restored(files.read(path)) if path and path.exists() else None
    plan = replace(plan, seed=earlier.seed) if isinstance(earlier, Scan) and not has_seed else plan
    places = [dict(zip(plan.grid, values, strict=True)) for values in product(*plan.grid.values())]
    done = {} if earlier is None else _resumed(plan, places, earlier, str(path))

    def result() -> Scan:
        rows = (places[k] | row | places[k] | {"point": k + 1} for k in sorted(done) for row in done[k])
        return Scan(
            measurement=plan.name, grid=plan.grid, rows=tuple(rows), parameters=plan.as_parameters(), seed=plan.seed,
            complete=len(done) == len(places),
        )  # fmt: skip

    save_at, waiting = 0.0, [k for k in range(len(places)) if k not in done]
    try:
        yield Step(len(done) / len(places), result)
        for k, rows in _finished(plan, {k: places[k] for k in waiting}, executor, threads):
            done[k] = rows
            if path and (now := time.monotonic()) > save_at:
                _save(path, result())
                save_at = now + max(_SAVE_EVERY, 10 * (time.monotonic() - now))
            yield Step(len(done) / len(places), result)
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
        raise ParameterError(f"{path!r} holds a scan with {other[0]} = {then.get(other[0])}. {advice}")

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
                    yield k, [_failure(error)]
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                failed = RuntimeError("cancelled by its executor") if future.cancelled() else future.exception()
                yield running.pop(future), [_failure(failed)] if failed else future.result()
    finally:
        called_off.set()
        for future in running:
            future.cancel()
        if executor is None:
            pool.shutdown()
