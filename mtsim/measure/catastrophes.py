"""Many runs from a seed, each until its catastrophe."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from ..engines.growth import Stop
from ..engines.protocol import Workers
from ..model.experiment import Experiment
from ..model.parameters import ParameterError, check
from ..results.catastrophes import Catastrophes
from ..results.life import Life
from .experiment import STRETCH, filament_of
from .sweep import Pool

RUN_EVENTS = 10_000_000
_RUNS_IN_A_TASK = 8
_URGENT_TASKS = (2, 6)  # so many give a rough result, and a fair one


@dataclass(frozen=True)
class Batch:
    lives: tuple[Life, ...]
    seconds: float = field(compare=False)


@dataclass(frozen=True)
class BatchTask:
    experiment: Experiment
    drop: float
    max_minutes: float
    numbers: range
    draft: None = None
    result_type: ClassVar = Batch

    def run(self, workers: Workers) -> Batch:
        started = time.perf_counter()
        lives = tuple(self._life(number, workers) for number in self.numbers)
        return Batch(lives, time.perf_counter() - started)

    def _life(self, number: int, workers: Workers) -> Life:
        filament, budget = filament_of(self.experiment, "life", number, self.drop), self.experiment.max_events
        stop = Stop.BUDGET
        while stop is Stop.BUDGET and filament.events < budget:
            before = filament.events
            stop = filament.advance(min(STRETCH, budget - before), self.max_minutes)
            workers.pause(filament.events - before)
        record = filament.record()
        return Life(
            time=record.gone_since if stop is Stop.DISSOLVED else filament.time,
            is_censored=stop in (Stop.BUDGET, Stop.TIME),
            record=record.length,
            record_time=record.time,
            rise=record.rise,
            rise_time=record.rise_time,
            greatest_force=float(self.experiment.load.force_at(record.wall)),
            events=filament.events,
            doubt=filament.doubt,
            has_dissolved=stop is Stop.DISSOLVED,
        )


def check_drop(drop: object, experiment: Experiment) -> float:
    checked, room = float(check("drop", drop)), experiment.load.gap
    if experiment.load.is_rigid and checked > room + experiment.bundle.d:
        raise ParameterError(f"drop must be at most the gap to the barrier, {room:g} nm; got {checked:g}.")
    return checked


class Study(NamedTuple):
    """So many runs of one experiment."""

    experiment: Experiment
    runs: int
    drop: float
    max_minutes: float

    @classmethod
    def checked(cls, experiment: Experiment, runs: object, drop: object, max_minutes: object = None) -> "Study":
        limit = math.inf if max_minutes is None else check("max_minutes", max_minutes)
        return cls(experiment, check("runs", runs), check_drop(drop, experiment), limit)

    @property
    def tasks(self) -> list[BatchTask]:
        numbers = range(self.runs)
        shares = (numbers[first : first + _RUNS_IN_A_TASK] for first in numbers[::_RUNS_IN_A_TASK])
        return [BatchTask(self.experiment, self.drop, self.max_minutes, share) for share in shares]

    def result(self, batches: Sequence[Batch]) -> Catastrophes:
        return Catastrophes(
            lives=tuple(life for batch in batches for life in batch.lives), experiment=self.experiment, runs=self.runs,
            drop=self.drop, max_minutes=self.max_minutes, seconds=sum(batch.seconds for batch in batches),
        )  # fmt: skip


class Progress(NamedTuple):
    progress: float
    result: Catastrophes


def conduct(study: Study, pool: Pool, first_priority: int = 2) -> Iterator[Progress]:
    """The result so far, as the batches come in. Only the first few can be urgent.

    A batch counts only once all before it are in: those that finish first are the short-lived ones.
    """
    tasks, counted, early = study.tasks, list[Batch](), dict[int, Batch]()

    def batches() -> Iterator[tuple[int, Batch]]:
        start = 0
        for priority, end in [*enumerate((*_URGENT_TASKS, len(tasks)))][first_priority:]:
            yield from ((start + place, batch) for place, batch in pool.run(tasks[start:end], priority))
            start = end

    for place, batch in batches():
        early[place] = batch
        if len(counted) in early:
            while len(counted) in early:
                counted.append(early.pop(len(counted)))
            yield Progress(len(counted) / len(tasks), study.result(counted))
