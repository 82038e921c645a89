"""Runs a calibration's simulations on a pool, and keeps count of its progress."""

from collections.abc import Generator, Mapping, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from ..measure.sweep import Pool
from ..results.calibration import Calibration, tubulin_at
from ..results.condition import Condition
from .films import Setup, SimulationTask


class CalibrationProgress(NamedTuple):
    progress: float
    calibration: Calibration | None  # the best so far


Outcome = TypeVar("Outcome")
Steps = Generator[CalibrationProgress, None, Outcome]


class Effort(NamedTuple):
    """For one simulation."""

    catastrophes: int
    max_events: int


class Simulator:
    def __init__(self, seed: int, pool: Pool) -> None:
        self.seed, self.pool, self.rng = seed, pool, np.random.default_rng(seed)
        self.progress = 0.0
        self.draft: Calibration | None = None
        self._numbers = count()

    def task(self, values: Mapping[str, float], setup: Setup, effort: Effort) -> SimulationTask:
        return SimulationTask(
            bundle=tubulin_at(setup.concentration, values),
            setup=setup,
            seed=self.seed,
            number=next(self._numbers),
            catastrophes=effort.catastrophes,
            max_events=effort.max_events,
        )

    def run(self, tasks: Sequence[SimulationTask], priority: int, until: float) -> Steps[list[Condition]]:
        """`until` is the progress once they are done."""
        results, start = {}, self.progress
        for index, result in self.pool.run(tasks, priority):
            results[index] = result
            self.progress = start + (until - start) * len(results) / len(tasks)
            yield CalibrationProgress(self.progress, self.draft)
        return [results[index] for index in range(len(tasks))]
