"""Many measurements at once: a rough version of all of them first, then better ones."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, Protocol

from ..engines.protocol import Budget, OutOfReachError, Workers
from ..model.bundle import Bundle
from ..model.parameters import check
from ..results.stall_force import StallForce
from ..results.status import Status
from ..results.velocity import Velocity
from .cores import available_cores
from .runs import Point
from .stall import StallTask
from .velocity import VelocityTask, bound_only

Task = VelocityTask | StallTask
_ROUGH, _FAIR, _WHOLE = range(3)
_SHARES = (0.3, 0.6)  # of a task, on the progress bar, after its rough and its fair draft
_FIRST_FEW = 3  # results: until then, there is little that is new to see
_MOST_SNAPSHOTS = 500  # in one pass. Each holds all results so far, so one for every point would take quadratic time


class Pool(Protocol):
    """Where tasks run. The server has its own, which shares results and cores between users."""

    def recall(self, task: Any) -> Any:
        """The task's result if it is already known, or None."""

    def keep(self, task: Any, result: Any) -> None:
        """A result that was put together from those of other tasks, so that it can be recalled."""

    def run(self, tasks: Sequence[Any], priority: int) -> Iterator[tuple[int, Any]]:
        """Yield (index, result) as tasks finish. `priority` is 0, 1 or 2, and the lowest goes first."""

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        """Do other computing, whose result is not kept. Like a task, it may be paused or ended at any point."""


def thread_count(threads: object) -> int:
    return available_cores() if threads is None else int(check("threads", threads))


def run_alone(task: Any, threads: object, on_work: Callable[[int], object] = Workers.pause) -> Any:
    """One task on all threads."""
    count = thread_count(threads)
    if count == 1:
        return task.run(Workers(pause=on_work))
    with ThreadPoolExecutor(count) as executor:
        return task.run(Workers(executor.map, on_work))


def run_in_curve(task: Task, workers: Workers) -> Velocity | StallForce:
    """Run a task; a point that its engine refuses becomes a bound, and leaves the rest of its curve standing."""
    try:
        return task.run(workers)
    except OutOfReachError as refusal:
        if isinstance(task, StallTask):
            return StallForce(
                value=math.nan, error=math.nan, resolved=False, interval=(None, None), method=task.settings.method,
                events=0, seconds=0.0, bundle=task.bundle, seed=task.settings.seed, status=Status.UNRESOLVED,
                note=str(refusal), asked=task.settings.as_parameters(),
            )  # fmt: skip
        bound = bound_only(Point(task.bundle, task.force, task.settings, Budget(task.settings.max_events), workers))
        return Velocity(
            value=bound.value, error=bound.error, resolved=False, method=bound.method, events=bound.events, seconds=0.0,
            bundle=task.bundle, force=task.force, seed=task.settings.seed, status=Status.UNRESOLVED,
            note=str(refusal), asked=task.settings.as_parameters(),
        )  # fmt: skip


class Threads:
    """Runs each task on one thread of this process."""

    def __init__(self, threads: object = None) -> None:
        self.count = thread_count(threads)

    def recall(self, task: Any) -> None:
        return None

    def keep(self, task: Any, result: Any) -> None:
        pass

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        return work()

    def run(self, tasks: Sequence[Task], priority: int) -> Iterator[tuple[int, Any]]:
        abandoned = threading.Event()

        def pause(work: int) -> None:
            if abandoned.is_set():
                raise CancelledError

        executor = ThreadPoolExecutor(self.count)
        try:
            futures = {executor.submit(run_in_curve, task, Workers(pause=pause)): k for k, task in enumerate(tasks)}
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        finally:
            abandoned.set()
            executor.shutdown(cancel_futures=True)


class Snapshot(NamedTuple):
    results: dict[Task, Any]  # the best so far
    finished: frozenset[Task]
    progress: float


def sweep(groups: Sequence[Sequence[Task]], pool: Pool, drafts: bool = True) -> Iterator[Snapshot]:
    """Snapshots of ever better results. The last one holds each task's own result, whatever was shown before it.

    The groups are in the order in which the eye wants them.
    """
    tasks = list(dict.fromkeys(chain.from_iterable(groups)))
    results = {task: known for task in tasks if (known := pool.recall(task)) is not None}
    finished, shares = set(results), dict.fromkeys(results, 1.0)
    if len(finished) < len(tasks):
        yield Snapshot(dict(results), frozenset(finished), 0.0)

    computed, stride = 0, math.ceil(len(tasks) / _MOST_SNAPSHOTS)
    for group, stage, priority in [*(_draft_passes(groups) if drafts else ()), (tasks, _WHOLE, 2)]:
        versions = {task: (*task.drafts(), task)[stage] for task in group if task not in finished}
        wanted = [(task, v) for task, v in versions.items() if v and _is_worth_it(v, results.get(task))]
        if drafts and stage == _WHOLE:  # the longest first, so that no core waits for it at the end
            wanted.sort(key=lambda pair: -_work_left(pair[0], results.get(pair[0])))
        is_first_to_see = drafts and stage == _ROUGH and computed < _FIRST_FEW
        for index, result in pool.run([version for _, version in wanted], 0 if is_first_to_see else priority):
            (task, version), is_whole = wanted[index], result.status is not Status.DRAFT
            shares[task] = 1.0 if is_whole else _SHARES[stage]
            if is_whole:
                finished.add(task)
            # A draft that saw nothing says nothing about the whole run. A sketch's bound is all that there is for long.
            if is_whole or result.resolved or (version.draft and version.draft.is_sketch):
                results[task] = result
            if computed % stride == 0 and len(finished) < len(tasks):
                yield Snapshot(dict(results), frozenset(finished), sum(shares.values()) / len(tasks))
            computed += 1
    yield Snapshot(results, frozenset(finished), 1.0)


def _draft_passes(groups: Sequence[Sequence[Task]]) -> list[tuple[Sequence[Task], int, int]]:
    """Which tasks to draft, how well, and at what priority. Only the first group gets a second, fair draft."""
    first, second, *rest = *groups, (), ()
    urgent = [*first[:1], *second[:1], *first[1:]]  # a move may have changed only the second, so both start at once
    next_passes = [(first, _FAIR, 1), (second, _ROUGH, 1)]
    rough_draft = first[0].drafts()[0].draft if first else None
    if rough_draft and rough_draft.is_sketch:  # then fair drafts take long, so the second group is sketched first
        next_passes.reverse()
    return [(urgent, _ROUGH, 0), *next_passes, (list(chain(*rest)), _ROUGH, 2)]


def _work_left(task: Task, known: Any) -> float:
    if not (known and known.resolved):
        return math.inf
    return (known.error / known.value / max(task.settings.precision, 1e-9)) ** 2 * known.events


def _is_worth_it(version: Task, known: Any) -> bool:
    """A draft is not, if what is known is as good, or shows that the draft would run out of work."""
    if not (version.draft and known):
        return True
    if not known.resolved:
        return not version.draft.is_sketch
    short = known.error / abs(known.value) / version.draft.precision
    return 1 < short < math.sqrt(3 * version.draft.most_work / known.events)


class Series(NamedTuple):
    """The tasks of one curve, in order. A task may stand for a second bundle with the same kinetics."""

    tasks: list[Task]
    bundles: list[Bundle]
    origin: Bundle
    options: dict[str, Any]  # with `origin`, the arguments of the public function that makes this curve

    def points(self, snapshot: Snapshot) -> tuple[Any, ...]:
        found = ((snapshot.results.get(task), bundle) for task, bundle in zip(self.tasks, self.bundles, strict=True))
        return tuple(r if r.bundle == bundle else replace(r, bundle=bundle) for r, bundle in found if r is not None)
